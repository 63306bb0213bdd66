"""The sample course, and what the LMS knows of the tool."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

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


@dataclass(frozen=True)
class Activity:
    id: str
    title: str
    url: str
    custom: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Click:
    """What the user asked for on the course page."""

    person: Person
    #: None to pick content.
    activity: Activity | None
    fault: str


@dataclass
class Course:
    url: str
    launch_url: str
    login_url: str
    key: str
    secret: str = field(repr=False)
    tool_keys: Callable[[], Any]
    activities: dict[str, Activity] = field(default_factory=dict)
    #: Gradebook columns by id, as line items. An activity's column has the activity's id.
    columns: dict[str, dict[str, Any]] = field(default_factory=dict)
    #: Fractions, by column and user id.
    scores: dict[tuple[str, str], float] = field(default_factory=dict)
    grades_down: bool = False

    def add_activity(
        self,
        title: str,
        url: str | None,
        custom: dict[str, str],
        points: float | None,
        id: str = "",
    ) -> None:
        id = id or secrets.token_hex(4)
        self.activities[id] = Activity(id, title, url or self.launch_url, custom)
        if points:
            self.columns[id] = {"label": title, "scoreMaximum": points, "resourceLinkId": id}

    def set_score(self, column: str, user_id: str, fraction: float | None) -> None:
        if fraction is None:
            self.scores.pop((column, user_id), None)
        else:
            self.scores[column, user_id] = fraction

    def is_graded(self, click: Click) -> bool:
        has_column = click.activity is not None and click.activity.id in self.columns
        return has_column and click.person.id is not None and click.person.role == Role.LEARNER
