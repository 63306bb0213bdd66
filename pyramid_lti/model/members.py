"""The people in a course, and their groups."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field

from .claim_values import Claims, string
from .grades import GradeTarget
from .launch import User
from .roles import Role


@dataclass(frozen=True)
class Member:
    """One person in a roster. `active` is false for one whom the LMS lists as suspended."""

    #: As in that person's own launch.
    user: User
    roles: frozenset[Role]
    raw_roles: tuple[str, ...]
    active: bool
    #: The platform's own record; under LTI 1.1, by the names that LTI 1.3 has.
    claims: Claims
    _: KW_ONLY
    #: For the link that the roster was read for, where the LMS gives one.
    grade_target: GradeTarget | None = field(default=None, repr=False)
    #: The `id` of each `Group` that they are in.
    group_ids: tuple[str, ...] = ()


@dataclass(frozen=True)
class Group:
    """A group within a course, or a set of groups. `hidden` ones are not shown to learners."""

    id: str
    name: str | None = None
    _: KW_ONLY
    tag: str | None = None
    hidden: bool = False
    #: The sets that a group belongs to.
    set_ids: tuple[str, ...] = ()


@dataclass(frozen=True)
class RosterChanges:
    """How many memberships `sync_members` has added, changed the roles of, and removed."""

    added: int = 0
    changed: int = 0
    removed: int = 0


@dataclass(frozen=True)
class Listed:
    """An active member, as far as a membership needs."""

    user_id: str
    #: The id that the LMS's services know.
    subject: str
    roles: str


def subject_of_member(member: Member) -> str:
    """The id that the LMS's services know, which after an upgrade may not be the user's."""
    return string(member.claims.get("user_id")) or member.user.id


def roles_text(roles: Iterable[Role]) -> str:
    """The course roles, as a membership stores them."""
    return joined_roles(role.name for role in roles if role.scope == "course")


def joined_roles(names: Iterable[str]) -> str:
    return " ".join(sorted(set(names)))
