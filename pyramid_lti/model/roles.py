"""The LIS role vocabularies, and the many ways in which LMSs spell them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Literal

Scope = Literal["course", "institution", "system"]

_SUB_ROLES = {
    "Administrator": "Administrator Developer ExternalDeveloper ExternalSupport "
    "ExternalSystemAdministrator Support SystemAdministrator",
    "ContentDeveloper": "ContentDeveloper ContentExpert ExternalContentExpert Librarian",
    "Instructor": "ExternalInstructor Grader GuestInstructor Lecturer PrimaryInstructor "
    "SecondaryInstructor",
    "Learner": "ExternalLearner GuestLearner Instructor Learner NonCreditLearner",
    "Manager": "AreaManager CourseCoordinator ExternalObserver Manager Observer",
    "Member": "Member",
    "Mentor": "Advisor Auditor ExternalAdvisor ExternalAuditor ExternalLearningFacilitator "
    "ExternalMentor ExternalReviewer ExternalTutor LearningFacilitator Mentor Reviewer Tutor",
    "Officer": "Chair Communications Secretary Treasurer Vice-Chair",
    "TeachingAssistant": "Grader TeachingAssistant TeachingAssistantGroup "
    "TeachingAssistantOffering TeachingAssistantSection TeachingAssistantSectionAssociation "
    "TeachingAssistantTemplate",
}
_NAMES: dict[Scope, list[str]] = {
    "course": [
        *_SUB_ROLES,
        *(f"{main}/{sub}" for main, subs in _SUB_ROLES.items() for sub in subs.split()),
    ],
    "institution": [
        *("Administrator", "Alumni", "Faculty", "Guest", "Instructor", "Learner", "Member"),
        *("Mentor", "None", "Observer", "Other", "ProspectiveStudent", "Staff", "Student"),
    ],
    "system": [
        *("AccountAdmin", "Administrator", "Creator", "None", "SysAdmin", "SysSupport"),
        *("TestUser", "User"),
    ],
}
_LIS = r"https?://purl\.imsglobal\.org/vocab/lis/v2"
_LTI = r"https?://purl\.imsglobal\.org/vocab/lti"
_PREFIXES: dict[Scope, str] = {
    "institution": rf"urn:lti:instrole:ims/lis/|{_LIS}/institution/person#",
    "system": rf"urn:lti:sysrole:ims/lis/|({_LIS}/system|{_LIS}|{_LTI}/system)/person#",
    # The last alternative is empty: a bare name is a course role.
    "course": rf"urn:lti:role:ims/lis/|{_LIS}/membership[#/]|",
}


@dataclass(frozen=True, order=True)
class Role:
    """A role in the launch's course, in the institution, or on the LMS as a system.

    Course roles are constants. `Role.course`, `Role.institution` and `Role.system` give the rest.
    """

    scope: Scope
    name: str

    ADMINISTRATOR: ClassVar["Role"]
    CONTENT_DEVELOPER: ClassVar["Role"]
    INSTRUCTOR: ClassVar["Role"]
    LEARNER: ClassVar["Role"]
    MANAGER: ClassVar["Role"]
    MEMBER: ClassVar["Role"]
    MENTOR: ClassVar["Role"]
    OFFICER: ClassVar["Role"]
    TEACHING_ASSISTANT: ClassVar["Role"]

    def __post_init__(self) -> None:
        if self.name not in _NAMES.get(self.scope, ()):
            raise ValueError(f"{self.name!r} is not a {self.scope} role of the LIS vocabulary")

    @classmethod
    def course(cls, name: str) -> "Role":
        """The course role with this name. Raises `ValueError` for an unknown one."""
        return cls("course", name)

    @classmethod
    def institution(cls, name: str) -> "Role":
        """The institution role with this name. Raises `ValueError` for an unknown one."""
        return cls("institution", name)

    @classmethod
    def system(cls, name: str) -> "Role":
        """The system role with this name. Raises `ValueError` for an unknown one."""
        return cls("system", name)

    @property
    def principal(self) -> str:
        """The principal of everyone who has this role, for an ACL."""
        kind = "role" if self.scope == "course" else f"{self.scope}-role"
        return f"lti:{kind}:{self.name}"

    @property
    def urn(self) -> str:
        """As LTI 1.1 writes it."""
        kind = {"course": "role", "institution": "instrole", "system": "sysrole"}[self.scope]
        return f"urn:lti:{kind}:ims/lis/{self.name}"


Role.ADMINISTRATOR = Role.course("Administrator")
Role.CONTENT_DEVELOPER = Role.course("ContentDeveloper")
Role.INSTRUCTOR = Role.course("Instructor")
Role.LEARNER = Role.course("Learner")
Role.MANAGER = Role.course("Manager")
Role.MEMBER = Role.course("Member")
Role.MENTOR = Role.course("Mentor")
Role.OFFICER = Role.course("Officer")
Role.TEACHING_ASSISTANT = Role.course("TeachingAssistant")

_KNOWN = {(s, name.lower()): Role(s, name) for s, names in _NAMES.items() for name in names}


def read_roles(sent: Iterable[str]) -> frozenset[Role]:
    """The roles that these names grant. A name outside the vocabularies grants none."""
    return frozenset(role for name in sent if len(name) < 200 for role in _granted_by(name))


def as_role(role: Role | str) -> Role:
    """One role that a programmer named, in any spelling."""
    if isinstance(role, Role):
        return role
    granted = _granted_by(role) if isinstance(role, str) else ()
    # Falling back to the main role would turn a mistyped sub-role into a wider grant.
    if not granted or granted[-1].name.lower() != _locate(role)[1]:
        raise ValueError(
            f"{role!r} is not a role that a course has. "
            "For the others, use Role.institution(name) or Role.system(name)"
        )
    return granted[-1]


def as_roles(roles: Role | str | Iterable[Role | str]) -> frozenset[Role]:
    return frozenset(map(as_role, [roles] if isinstance(roles, Role | str) else roles))


@lru_cache(maxsize=512)
def _granted_by(sent: str) -> tuple[Role, ...]:
    scope, name = _locate(sent)
    names = dict.fromkeys([name.partition("/")[0], name]) if scope == "course" else [name]
    return tuple(_KNOWN[scope, each] for each in names if (scope, each) in _KNOWN)


def _locate(sent: str) -> tuple[Scope, str]:
    text = sent.strip().lower()
    scope, prefix = next(
        (scope, match) for scope, start in _PREFIXES.items() if (match := re.match(start, text))
    )
    name = text[prefix.end() :]
    if scope != "course":
        return scope, name
    main, _, sub = name.replace("#", "/").partition("/")
    if main == "student":
        main = "learner"
    # Open edX gives this sub-role to learners who help, so it must not imply Instructor.
    if main == "instructor" and sub.startswith("teachingassistant"):
        main, sub = "teachingassistant", "" if sub == "teachingassistant" else sub
    return scope, f"{main}/{sub}" if sub else main
