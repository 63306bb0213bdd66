"""All that is recorded about sessions. `validity.py` judges by it.

Each fact lies under a topic that a request can name beforehand, so nothing has to be searched.
Class and field names are part of the stored format.
"""

from dataclasses import dataclass, field
from typing import Any, Literal

from ..model.clock import stamp
from ..model.text import digest
from .access import Access

Kind = Literal["cookie", "url", "ticket"]
#: Why a request has no session.
Reason = Literal["expired", "logout", "other_user", "changed", "withdrawn", "unknown"]
ACCOUNT = digest("account")


@dataclass(frozen=True)
class Fact:
    #: Stands for one user of one consumer; see `owner_of`.
    owner: str
    topic: str
    at: int = field(default_factory=stamp, kw_only=True)

    @property
    def name(self) -> str:
        """Within a topic, a fact takes the place of an earlier one of its name."""
        return type(self).__name__


@dataclass(frozen=True)
class Roles:
    course: list[str]
    #: Institution and system roles.
    wider: list[str]

    def outdate(self, earlier: "Roles") -> bool:
        return self.course != earlier.course or not set(earlier.wider) <= set(self.wider)


@dataclass(frozen=True)
class Started(Fact):
    """A launch began a session. The topic is its handle."""

    access: Access
    #: Each browser that was given the session, and the `stamp` of when.
    browsers: dict[str, int]
    #: The topic of `RolesSeen`.
    course: str
    roles: Roles
    session: dict[str, Any] = field(repr=False)
    #: The hash of each credential that came with the launch. They need no rows of their own.
    credentials: dict[str, Kind] = field(default_factory=dict, repr=False)

    def issued(self) -> "list[Issued]":
        owner, access = self.owner, self.access
        return [
            Issued(owner, credential_topic(hash), hash, kind, access, at=access.began)
            for hash, kind in self.credentials.items()
        ]


@dataclass(frozen=True)
class Issued(Fact):
    """A credential was handed out. The topic is the start of its hash."""

    hash: str
    kind: Kind
    access: Access


@dataclass(frozen=True)
class Replaced(Fact):
    """The launch with this handle set a new cookie. The topic is that of the old one."""

    handle: str

    @property
    def name(self) -> str:
        # With the time, so that a launch which is sent again does not start the grace anew.
        return digest(self.handle, str(self.at))


@dataclass(frozen=True)
class RolesSeen(Fact):
    """When the user last had exactly these roles. The topic stands for the course."""

    roles: Roles

    @property
    def name(self) -> str:
        return digest(*self.roles.course, None, *self.roles.wider)


@dataclass(frozen=True)
class Linked(Fact):
    """The user was tied to this account. The topic is `ACCOUNT`."""

    userid: str

    @property
    def name(self) -> str:
        return digest(self.userid)


@dataclass(frozen=True)
class TookOver(Fact):
    """The browser, whose id is the topic, was another user's just before."""


@dataclass(frozen=True)
class Ended(Fact):
    """All that a browser or a deployment, which the topic names, had until then is over."""

    reason: Reason


@dataclass(frozen=True)
class NeighboursEnded(Fact):
    """The browsers that began along with this one end too. The topic is their `neighbourhood`."""

    browser: str
    reason: Reason

    @property
    def name(self) -> str:
        return digest(self.browser, self.reason)


def owner_of(consumer_key: str, user_id: str) -> str:
    return digest("owner", consumer_key, user_id)


def operator_of(consumer_key: str) -> str:
    """The owner of facts that concern all of a consumer's users."""
    return digest("operator", consumer_key)


def credential_topic(hash: str) -> str:
    return hash[:32]


def course_topic(context_id: str | None, link_id: str | None = None) -> str:
    return digest(context_id) if context_id else digest(None, link_id)
