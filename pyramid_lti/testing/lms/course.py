"""The sample course, and what the LMS knows of the tool."""

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any

from ...model.clock import now
from ...model.roles import Role

COURSE = {"id": "sample-course", "title": "Introduction to Science", "label": "SCI 101"}
FIRST_ACTIVITY = "week-1"
FAULTS = {
    "": "Nothing",
    "secret": "Wrong secret or key",
    "expired": "Expired",
    "replayed": "Replayed",
    "missing": "Parameter missing",
}


@dataclass(frozen=True)
class Person:
    title: str
    role: Role
    #: None for a guest.
    id: str | None

    @property
    def name(self) -> str:
        return f"Sample {self.title}"


PEOPLE = {
    "instructor": Person("Instructor", Role.INSTRUCTOR, "sample-instructor"),
    "assistant": Person("Teaching Assistant", Role.TEACHING_ASSISTANT, "sample-assistant"),
    "learner": Person("Learner", Role.LEARNER, "sample-learner"),
    "guest": Person("Guest", Role.LEARNER, None),
}
GROUP_SETS = [{"id": "labs", "name": "Lab groups"}]
#: Each group, with the ids of its members.
GROUPS: list[tuple[dict[str, Any], set[str]]] = [
    ({"id": "lab-a", "name": "Lab A", "set_ids": ["labs"]}, {"sample-learner", "sample-assistant"}),
    ({"id": "lab-b", "name": "Lab B", "set_id": "labs", "hidden": True}, {"sample-assistant"}),
]


@dataclass(frozen=True)
class Activity:
    id: str
    title: str
    url: str
    custom: dict[str, str] = field(default_factory=dict)
    #: Its ids in earlier courses, newest first.
    copied_from: tuple[str, ...] = ()


@dataclass(frozen=True)
class Click:
    """What the user asked for on the course page."""

    person: Person
    #: None to pick content.
    activity: Activity | None
    fault: str
    #: They opened the learner's work from the gradebook.
    reviews: bool = False


@dataclass
class Entry:
    """What the gradebook knows of one user in one column, besides the score."""

    changed: datetime | None = None
    comments: list[str] = field(default_factory=list)
    attempts: int = 0
    submitted_at: datetime | None = None
    needs_review: bool = False
    last_message: dict[str, Any] = field(default_factory=dict)


@dataclass
class Course:
    url: str
    launch_url: str
    login_url: str
    key: str
    secret: str = field(repr=False)
    tool_keys: Callable[[], Any]
    issuer: str
    #: The name of the character that launches.
    like: str
    about: dict[str, str] = field(default_factory=COURSE.copy)
    #: The ids of the courses that it was copied from, newest first.
    copied_from: tuple[str, ...] = ()
    #: Who is enrolled, by id.
    members: dict[str, Person] = field(
        default_factory=lambda: {p.id: p for p in PEOPLE.values() if p.id}
    )
    activities: dict[str, Activity] = field(default_factory=dict)
    #: Gradebook columns by id, as line items. An activity's column has the activity's id.
    columns: dict[str, dict[str, Any]] = field(default_factory=dict)
    #: Fractions, by column and user id.
    scores: dict[tuple[str, str], float] = field(default_factory=dict)
    entries: dict[tuple[str, str], Entry] = field(default_factory=dict)
    #: The ids of those who can have a grade.
    learners: set[str | None] = field(default_factory=lambda: {PEOPLE["learner"].id})
    #: Held while a score is compared with the gradebook and applied.
    lock: threading.Lock = field(default_factory=threading.Lock)

    grades_down: bool = False
    throttled: bool = False
    #: False for a tool that has Basic Outcomes as its only service, where the LMS allows that.
    offers_advantage: bool = True
    offers_roster: bool = True
    allowed_attempts: int | None = None
    clock_lead: timedelta = timedelta(0)
    token_key: bytes = field(default_factory=secrets.token_bytes, repr=False)

    def now(self) -> datetime:
        return now() + self.clock_lead

    def restart(self) -> None:
        """Forget the access tokens."""
        self.token_key = secrets.token_bytes()

    def entry(self, column: str, user_id: str) -> Entry:
        return self.entries.setdefault((column, user_id), Entry())

    def add_activity(
        self,
        title: str,
        url: str | None,
        custom: dict[str, str],
        points: float | None,
        id: str = "",
        **more_of_column: object,
    ) -> None:
        id = id or secrets.token_hex(4)
        self.activities[id] = Activity(id, title, url or self.launch_url, custom)
        if points:
            self.columns[id] = {"label": title, "scoreMaximum": points, "resourceLinkId": id}
            self.columns[id] |= more_of_column

    def copy(self, keeps_link_ids: bool) -> dict[str, str]:
        """Become next term's course, with no grades. Returns each activity's new id by its old."""
        new_ids = {id: id if keeps_link_ids else secrets.token_hex(4) for id in self.activities}
        self.copied_from = (self.about["id"], *self.copied_from)
        term = len(self.copied_from) + 1
        self.about = COURSE | {
            "id": f"{COURSE['id']}-{term}",
            "label": f"{COURSE['label']}, term {term}",
        }
        self.columns = {
            new: self.columns[old] | {"resourceLinkId": new}
            for old, new in new_ids.items()
            if old in self.columns
        }
        self.activities = {
            new_ids[old]: replace(each, id=new_ids[old], copied_from=(old, *each.copied_from))
            for old, each in self.activities.items()
        }
        self.scores, self.entries = {}, {}
        return new_ids

    def set_score(self, column: str, user_id: str, fraction: float | None) -> None:
        self.entry(column, user_id).changed = self.now()
        if fraction is None:
            self.scores.pop((column, user_id), None)
        else:
            self.scores[column, user_id] = fraction

    def is_graded(self, click: Click) -> bool:
        return click.activity is not None and click.activity.id in self.columns
