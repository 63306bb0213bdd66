"""Events tell; they decide nothing. Subscribe with `config.add_subscriber(callable, Event)`."""

from dataclasses import dataclass

from pyramid.request import Request

from .model.errors import LaunchError
from .model.grades import GradeTarget, Score
from .model.launch import Launch, Provisioned

__all__ = [
    "ConsumerDeleted",
    "LaunchAccepted",
    "LaunchRejected",
    "ResourceLinkProvisioned",
    "ScoreDelivered",
    "ScoreFailed",
    "UserErased",
    "UserProvisioned",
]


@dataclass(frozen=True)
class _ProvisionedLaunch:
    request: Request
    launch: Launch
    provisioned: Provisioned


class UserProvisioned(_ProvisionedLaunch):
    """The provisioner reported a new user."""


class ResourceLinkProvisioned(_ProvisionedLaunch):
    """The provisioner reported a link's first launch."""


class LaunchAccepted(_ProvisionedLaunch):
    """All five steps passed. The transaction has not committed yet."""


@dataclass(frozen=True)
class LaunchRejected:
    """A launch was refused. Its transaction will abort; `launch` is None unless it was signed."""

    request: Request
    error: LaunchError
    launch: Launch | None


@dataclass(frozen=True)
class ScoreDelivered:
    """The LMS has taken a score, or with `score` None a deletion. `answer` is what it said.

    For a queued score, `request` is a worker's: it has a transaction of its own and no launch.
    """

    request: Request
    target: GradeTarget
    score: Score | None
    answer: str


@dataclass(frozen=True)
class ScoreFailed:
    """A queued score has failed for good, for `reason`. `request` is as in `ScoreDelivered`."""

    request: Request
    target: GradeTarget
    score: Score | None
    reason: str


@dataclass(frozen=True)
class UserErased:
    """An operator is erasing a user. Remove the application's data in the same transaction."""

    request: Request
    consumer_key: str
    user_id: str


@dataclass(frozen=True)
class ConsumerDeleted:
    """An operator is deleting a consumer. Remove the application's data in the same transaction."""

    request: Request
    consumer_key: str
