from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from enum import Enum, auto


class Meaning(Enum):
    """What an LMS means by a refusal, where its HTTP status does not say."""

    THROTTLED = auto()
    #: The access token is no longer good.
    STALE_TOKEN = auto()
    #: The gradebook changed after the score's timestamp.
    OUTDATED = auto()
    #: The learner may not submit again.
    NO_ATTEMPTS = auto()


@dataclass(frozen=True)
class Product:
    """The defaults describe an LMS that follows the specifications."""

    #: Its `tool_consumer_info_product_family_code`, in lower case.
    family: str
    #: Parts of its grade services' URLs, for an LMS that sends no family code of its own.
    url_marks: tuple[str, ...] = ()
    #: Whether a launch's user id is one that all guests share.
    is_shared_guest: Callable[[Mapping[str, str]], bool] = lambda params: False

    #: Words in its refusals, and what they mean.
    refusals: Mapping[str, Meaning] = field(default_factory=dict)
    #: Words in its refusals, and the cause that they leave out.
    hints: Mapping[str, str] = field(default_factory=dict)

    #: It refuses a score whose timestamp is before the gradebook's last change.
    compares_timestamps: bool = True
    #: By how much two timestamps must differ.
    timestamp_step: timedelta = timedelta(seconds=1)
    #: It marks work as late by the time of arrival, unless a score says when it was submitted.
    marks_late: bool = False
    #: The member of a score under which it takes options for the submission.
    submission_options: str | None = None
    #: It shows a score that still waits for a teacher, and does not take it as "no score".
    takes_provisional_scores: bool = True
    #: Its gradebook takes no notice of a zero, or of a deletion.
    ignores_empty_scores: bool = False
    needs_comment: bool = False
    #: The line item scope is enough for scores and results.
    line_item_scope_grades: bool = False
    #: One user's result is at `results/USER`, and all are at `results/`.
    results_by_path: bool = False
    #: It leaves the comment out of results that are filtered by user.
    filter_drops_comment: bool = False

    #: Under LTI 1.1 it is known to answer `readResult`.
    reads_outcomes: bool = False
    #: Under LTI 1.1 it takes work without a score, and a request for a teacher's review.
    reviews_outcomes: bool = False
    #: The launch parameter that has the points of the link's column.
    points_parameter: str | None = None

    #: The name under which it reads placements and the privacy level from a cartridge.
    extension_platform: str | None = None
    #: At registration it wants to be told where each message is offered.
    lists_placements: bool = False
    #: The member of a registration under which it takes the privacy level.
    privacy_option: str | None = None
    #: Its registration names an `authorization_server` that not all versions take as audience.
    token_url_is_audience: bool = False
    #: For an issuer that is only a name, the origins at which it publishes its configuration.
    configuration_origins: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    #: Where to turn on "names", "emails", "grades", "line_items", "roster", "groups", "picker".
    switches: Mapping[str, str] = field(default_factory=dict)
    #: It sends a whole roster in one reply, unless it is asked for pages of this size.
    roster_page_size: int | None = None
    #: A launch's course role, and another under which the roster may list the same person.
    listed_as: Mapping[str, str] = field(default_factory=dict)
    #: The query parameter that narrows line items to one link.
    link_filter: str = "resource_link_id"
    #: A line item needs a whole maximum and a resource id.
    strict_line_items: bool = False
    #: A picked link needs a whole maximum.
    whole_link_maximum: bool = False
    #: The highest maximum of a link that is picked under LTI 1.1.
    highest_link_maximum: int | None = None
    #: A picked URL's frame and icon need both a width and a height.
    needs_sizes: bool = False
