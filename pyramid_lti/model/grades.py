"""Scores, and where they go."""

import json
import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, asdict, dataclass, field
from datetime import datetime
from decimal import Decimal
from numbers import Real
from types import UnionType
from typing import Any, Literal, get_args

from ..lms import find_product
from ..lms.canvas import CANVAS
from ..lms.product import Product
from .text import digest

Progress = Literal["started", "submitted", "graded"]
_encode = json.JSONEncoder(separators=(",", ":")).encode
#: Left out of the JSON while they have these values, so that older programs can still read it.
_LATER_TARGET_FIELDS = {"context_id": None, "family": None, "points": None}
_LATER_SCORE_FIELDS = {"progress": "graded", "regrade": False, "extra_credit": False}
_TARGET_TYPES: dict[str, type | UnionType] = {
    **dict.fromkeys(["consumer_key", "url", "result_id"], str),
    **dict.fromkeys(["accepts", "scopes"], tuple),
    **dict.fromkeys(["registration_id", "family"], str | None),
}
#: The share of the maximum by which adding up floats can miss it.
_FLOAT_ERROR = 1e-9


@dataclass(frozen=True)
class GradeTarget:
    """Where one user's score in one gradebook column goes.

    A launch makes it. It holds no secret, so it can be stored or passed to a job.
    """

    consumer_key: str
    #: The outcome service, or under LTI 1.3 most often the line item.
    url: str
    #: The sourcedid for an outcome service; the user's `sub` for a line item.
    result_id: str
    _: KW_ONLY
    user_id: str | None = None
    resource_link_id: str | None = None
    #: What the LMS takes besides the number: "text", "url", "submitted_at", "points".
    accepts: tuple[str, ...] = ()
    signature_method: str | None = None
    registration_id: str | None = None
    scopes: tuple[str, ...] = field(default=(), repr=False)
    context_id: str | None = None
    #: Which LMS it is, if it is one whose ways the plugin knows.
    family: str | None = None
    #: What the column is worth, if the launch said so.
    points: float | None = None

    def to_json(self) -> str:
        """Text that `from_json` turns back into this target."""
        return _encode(_without(vars(self), _LATER_TARGET_FIELDS))

    @classmethod
    def from_json(cls, text: str) -> "GradeTarget":
        """The target that `to_json` gave this text for. Other text is a `ValueError`."""
        try:
            fields = json.loads(text)
            target = cls(**fields | {n: tuple(v) for n, v in fields.items() if isinstance(v, list)})
        except (ValueError, TypeError, AttributeError, RecursionError) as error:
            raise ValueError(f"Not the JSON of a GradeTarget: {error}") from None
        for name, kind in _TARGET_TYPES.items():
            if not isinstance(getattr(target, name), kind):
                raise ValueError(f"Not the JSON of a GradeTarget: its {name} has the wrong type")
        return target


def product_at(target: GradeTarget) -> Product:
    # Stored targets without a family mark this one LMS by what it accepts under LTI 1.3.
    if not target.family and target.registration_id and "text" in target.accepts:
        return CANVAS
    return find_product(target.family, target.url)


def user_link_of(target: GradeTarget) -> str:
    return user_link_id(target.consumer_key, target.user_id, target.resource_link_id)


def user_link_id(consumer_key: str, user_id: str | None, resource_link_id: str | None) -> str:
    """One id for this user at this link. Stored rows depend on the recipe."""
    return digest("slot", consumer_key, user_id, resource_link_id)


@dataclass(frozen=True)
class Score:
    """`value` out of `maximum`. The other fields are sent where the LMS takes them.

    Raises `ValueError` for a number that is not finite, a value below 0, a value above `maximum`
    without `extra_credit`, a graded score with no value, and a time without a zone.
    """

    #: None only for work that is not graded yet.
    value: float | None
    maximum: float = 1
    _: KW_ONLY
    comment: str | None = None
    #: The learner's work, or a link to it.
    text: str | None = None
    url: str | None = None
    submitted_at: datetime | None = None
    #: "started", "submitted" for work that waits for a teacher, or "graded".
    progress: Progress = "graded"
    #: It changes the grade of work that was already submitted, and spends no attempt.
    regrade: bool = False
    #: The value may be above the maximum. It is full marks where the LMS takes no more.
    extra_credit: bool = False

    def __post_init__(self) -> None:
        if self.progress not in get_args(Progress):
            raise ValueError(
                f"A score's progress is one of {get_args(Progress)}, not {self.progress!r}"
            )
        object.__setattr__(self, "maximum", _finite("maximum", self.maximum))
        if self.maximum <= 0:
            raise ValueError(f"A score's maximum must be above 0, not {self.maximum:g}")
        if self.value is not None or self.progress == "graded":
            object.__setattr__(self, "value", self._in_range(_finite("value", self.value)))
        if self.submitted_at and self.submitted_at.tzinfo is None:
            raise ValueError("A score's submitted_at needs a time zone")

    @property
    def fraction(self) -> float | None:
        """The value as a share of the maximum, or None where there is no value."""
        return None if self.value is None else self.value / self.maximum

    def _in_range(self, value: float) -> float:
        highest, slack = self.maximum, self.maximum * _FLOAT_ERROR
        if self.extra_credit and value > highest + slack:
            return value
        if not -slack <= value <= highest + slack:
            raise ValueError(f"The score {value:.12g} is outside 0 to {highest:.12g}")
        return min(max(value, 0.0), highest)


def _finite(name: str, number: object) -> float:
    if not isinstance(number, Real | Decimal) or not math.isfinite(number):
        raise ValueError(f"A score's {name} must be a finite number, not {number!r}")
    return float(number) + 0.0  # adding turns -0.0 into 0.0


def sets_grade(score: Score | None) -> bool:
    """Whether it replaces all that came before it. None stands for a deletion."""
    return score is None or score.progress == "graded"


def is_submission(score: Score | None) -> bool:
    """Whether it hands work in, which spends an attempt."""
    return score is not None and score.progress != "started" and not score.regrade


@dataclass(frozen=True)
class Result:
    """What a gradebook holds for one user."""

    score: Score | None
    #: By the LMS's clock, if it says.
    changed: datetime | None = None


def check_max_score(max_score: float) -> None:
    if not 0 < max_score < math.inf:
        raise ValueError(f"max_score must be above 0, not {max_score}")


def reported_score(value: float, maximum: float, comment: str | None = None) -> Score:
    """A score that an LMS holds, which a teacher may have set above its maximum."""
    score = Score(0, maximum, comment=comment)
    if not math.isfinite(value):
        raise ValueError(f"{value} is not a score")
    object.__setattr__(score, "value", float(value))
    return score


def score_to_json(score: Score) -> str:
    return json.dumps(_without(asdict(score), _LATER_SCORE_FIELDS), default=datetime.isoformat)


def score_from_json(text: str) -> Score:
    try:
        fields = json.loads(text)
        if fields.get("submitted_at"):
            fields["submitted_at"] = datetime.fromisoformat(fields["submitted_at"])
        return Score(**fields)
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"Not the JSON of a Score: {error}") from None


def _without(fields: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    return {n: value for n, value in fields.items() if n not in defaults or value != defaults[n]}


@dataclass(frozen=True)
class LineItem:
    """A column of an LMS's gradebook (LTI 1.3), named `label` and worth `max_score`.

    `resource_id` and `tag` are the tool's own marks, by which it can find the column again.
    """

    label: str
    max_score: float
    _: KW_ONLY
    #: Its URL, which the LMS assigns.
    id: str | None = None
    resource_id: str | None = None
    resource_link_id: str | None = None
    tag: str | None = None
    starts_at: datetime | None = None
    ends_at: datetime | None = None
    #: The gradebook offers to open a learner's work in the tool, by a submission review.
    reviewable: bool = False
    #: The LMS's other members, such as `gradesReleased`. They are sent back as they are.
    extra: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
