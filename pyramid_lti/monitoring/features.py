"""What a launch shows of its LMS's settings. None of it is personal."""

from collections.abc import Iterator

from ..model.course import offers_roster
from ..model.launch import Launch, MessageType
from ..model.roles import Role

ROLE = "role "
#: Launches that would have a grade target, if their links were graded.
LEARNERS = "learners"
FEATURES = {
    "names": "Names",
    "emails": "Email addresses",
    "grades": "Grades",
    "roster": "Roster",
    "picker": "Content picker",
}


def features_of(launch: Launch) -> Iterator[str]:
    user = launch.user
    if user and user.full_name:
        yield "names"
    if user and user.email:
        yield "emails"
    if user and Role.LEARNER in launch.roles and launch.message_type == MessageType.LAUNCH:
        yield LEARNERS
        if launch.grade_target:
            yield "grades"
    if offers_roster(launch):
        yield "roster"
    if launch.message_type == MessageType.CONTENT_SELECTION:
        yield "picker"
    # Only from the vocabulary, so that no LMS can fill the table with names of its own.
    yield from [ROLE + r.name for r in launch.roles if r.scope == "course"] or [ROLE]
