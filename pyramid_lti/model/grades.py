"""Scores, and where they go."""

import json
import math
from dataclasses import KW_ONLY, asdict, dataclass, field
from datetime import datetime
from decimal import Decimal
from numbers import Real

from .text import digest


@dataclass(frozen=True)
class GradeTarget:
    """One cell of an LMS's gradebook. It holds no secret, so it can be stored or queued."""

    consumer_key: str
    #: The outcome service under LTI 1.1; the line item under LTI 1.3.
    url: str
    #: The sourcedid under LTI 1.1; the user's `sub` under LTI 1.3.
    result_id: str
    _: KW_ONLY
    user_id: str | None = None
    resource_link_id: str | None = None
    #: What the LMS takes besides the number: "text", "url", "submitted_at".
    accepts: tuple[str, ...] = ()
    signature_method: str | None = None
    registration_id: str | None = None
    scopes: tuple[str, ...] = field(default=(), repr=False)

    def to_json(self) -> str:
        return json.dumps(vars(self), separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "GradeTarget":
        try:
            fields = json.loads(text)
            return cls(**fields | {n: tuple(v) for n, v in fields.items() if isinstance(v, list)})
        except (ValueError, TypeError, AttributeError) as error:
            raise ValueError(f"Not the JSON of a GradeTarget: {error}") from None


def cell_of(target: GradeTarget) -> str:
    """The same for all targets that lead to one place in a gradebook."""
    # Under LTI 1.1 that is the user and link: Moodle's sourcedid changes at each launch.
    if target.user_id and target.resource_link_id and not target.registration_id:
        return slot_of(target)
    return digest("result", target.consumer_key, target.url, target.result_id)


def slot_of(target: GradeTarget) -> str:
    return slot_for(target.consumer_key, target.user_id, target.resource_link_id)


def slot_for(consumer_key: str, user_id: str | None, resource_link_id: str | None) -> str:
    """Where the latest target of this user and link is kept."""
    return digest("slot", consumer_key, user_id, resource_link_id)


@dataclass(frozen=True)
class Score:
    """`value` out of `maximum`. The other fields are sent where the LMS takes them."""

    value: float
    maximum: float = 1
    _: KW_ONLY
    comment: str | None = None
    text: str | None = None
    url: str | None = None
    submitted_at: datetime | None = None

    def __post_init__(self) -> None:
        for name in ("value", "maximum"):
            number = getattr(self, name)
            if not isinstance(number, Real | Decimal) or not math.isfinite(number):
                raise ValueError(f"A score's {name} must be a finite number, not {number!r}")
            object.__setattr__(self, name, float(number) + 0.0)  # adding turns -0.0 into 0.0
        if self.maximum <= 0:
            raise ValueError(f"A score's maximum must be above 0, not {self.maximum:g}")
        if not 0 <= self.value <= self.maximum:
            raise ValueError(f"The score {self.value:g} is outside 0 to {self.maximum:g}")
        if self.submitted_at and self.submitted_at.tzinfo is None:
            raise ValueError("A score's submitted_at needs a time zone")

    @property
    def fraction(self) -> float:
        return self.value / self.maximum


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
    return json.dumps(asdict(score), default=datetime.isoformat)


def score_from_json(text: str) -> Score:
    fields = json.loads(text)
    if fields["submitted_at"]:
        fields["submitted_at"] = datetime.fromisoformat(fields["submitted_at"])
    return Score(**fields)


@dataclass(frozen=True)
class LineItem:
    """A column of an LMS's gradebook (LTI 1.3)."""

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
