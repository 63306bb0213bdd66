"""The policies that an application can replace. These docstrings are their reference.

Each policy is one object, shared by all threads. Stores take the request so that they can join
its transaction.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime

from pyramid.request import Request
from pyramid.response import Response
from zope.interface import Interface

from .model.consumer import Consumer, ConsumerPage, ConsumerQuery
from .model.course import Course, CourseLink
from .model.grades import GradeTarget
from .model.launch import Launch, Provisioned
from .model.log_entry import Refusal
from .model.members import Listed, RosterChanges
from .model.registration import Registration, ToolKey
from .model.roles import Role
from .model.session_entry import SessionEntry, SessionFact

__all__ = [
    "IConsumerStore",
    "IEditableConsumerStore",
    "IGradeTargetStore",
    "ILaunchLog",
    "IListableGradeTargetStore",
    "INonceChecker",
    "IParameterConstraints",
    "IProvisioner",
    "IRedirectResolver",
    "IRegistrationStore",
    "IRoleMapper",
    "ISessionFactStore",
    "ISessionStore",
    "ITool",
    "IToolKeyStore",
]


class ITool(Interface):
    """Handles a launch from start to end."""

    def handle_launch(request: Request) -> Response:
        """Verify the launch, start its session and return the redirect, or raise `LaunchError`."""


class IConsumerStore(Interface):
    """Finds the consumer that a launch names."""

    def get(request: Request, key: str) -> Consumer | None:
        """The consumer with exactly this key, enabled or not. The key is unverified text."""

    def record_launch(request: Request, launch: Launch) -> None:
        """Note what an authentic launch reports of its LMS.

        A protected consumer is pinned by storing its `consumer_guid`. Raise `LaunchError` if
        another launch pinned a different GUID in the meantime.
        """


class IEditableConsumerStore(IConsumerStore):
    """What the admin pages and `plti` need."""

    def save(request: Request, consumer: Consumer) -> None:
        """Create the consumer, or update the one with its key."""

    def delete(request: Request, key: str) -> None:
        """Remove the consumer, if there is one."""

    def search(request: Request, query: ConsumerQuery) -> ConsumerPage:
        """One page of the consumers that match."""


class INonceChecker(Interface):
    """Makes sure that each launch is used only once."""

    def claim(request: Request, consumer_key: str, nonce: str, expires: datetime) -> bool:
        """True for one caller alone, among all workers, until `expires`.

        Best give the claim up if `request.tm` aborts, so that a user can send a launch again
        after an outage.
        """


class IRoleMapper(Interface):
    """Decides which roles a launch gives."""

    def roles(request: Request, launch: Launch) -> Iterable[Role]:
        """All the roles that the launch's user has. Asked once, of a launch that is authentic.

        `launch.roles` holds the LIS roles that the LMS sent. For a member of a roster, the launch
        is one as that member would have made it, as far as the roster tells.
        """


class IParameterConstraints(Interface):
    """Decides whether an authentic launch has all that the application needs."""

    def check(request: Request, launch: Launch) -> None:
        """Raise `LaunchError` if the launch lacks what the application needs."""


class IProvisioner(Interface):
    """Creates or updates the application's user, course and link for a launch."""

    def provision(request: Request, launch: Launch) -> Provisioned:
        """Find or create the account, in the launch's transaction. May raise `LaunchError`.

        Ids are unique only within `launch.consumer.key`. `launch.user` is None for a guest.
        """


class ILaunchTracker(Interface):
    """The plugin's own record of launches, whichever provisioner is in use. Not public."""

    def owns_link_id(request: Request, launch: Launch) -> bool:
        """Whether the launch's course is the first that its link's id was seen in."""

    def wait_for_turn(request: Request, launch: Launch) -> None:
        """Of a user's first launches, let one finish before the others go on."""

    def track(request: Request, launch: Launch) -> bool:
        """Note the link and the grade target. True if nobody has launched the link before."""


class ICourseStore(Interface):
    """What the tracker has noted of courses. Not public."""

    def get(request: Request, consumer_key: str, context_id: str) -> Course | None:
        """The course, as its launches left it."""

    def all(request: Request, consumer_key: str | None) -> Iterator[Course]:
        """One consumer's courses, or everyone's."""

    def link(request: Request, consumer_key: str, link_id: str) -> CourseLink | None:
        """The link that the application knows by this id."""

    def subject(request: Request, consumer_key: str, user_id: str) -> str | None:
        """The user's LTI 1.3 id, where it is not `user_id`."""

    def has_others(request: Request, course: Course, roster: Iterable[Sequence[Listed]]) -> bool:
        """Whether the course has more members than it has in common with all parts of a roster."""

    def note_listed(
        request: Request, course: Course, members: Sequence[Listed], read_at: datetime
    ) -> RosterChanges:
        """Store one part of a roster whose reading began at that time."""

    def remove_unlisted(request: Request, course: Course, read_at: datetime) -> Sequence[str]:
        """Remove some of the members that this roster lacks, and give their ids; none when done."""


class IRedirectResolver(Interface):
    """Chooses the first page after a launch."""

    def resolve(request: Request, launch: Launch, provisioned: Provisioned) -> str:
        """The URL or path of the first page. The launch's handle is added afterwards.

        Raise `LaunchError` for a `launch.message_type` that the application has no page for.
        """


class ISessionStore(Interface):
    """An append-only history for each user. The plugin reads from it which sessions are alive.

    A later entry can end an earlier one, so never drop an entry before those that precede it
    have expired. A page view reads more, the more its user has launched, unless the store is
    an `ISessionFactStore` too.
    """

    def append(request: Request, entry: SessionEntry) -> None:
        """Add the entry to the history of `entry.owner`."""

    def read(request: Request, owner: str, handles: Collection[str]) -> Sequence[SessionEntry]:
        """The owner's entries, oldest first, from the first that has one of the handles.

        Earlier and expired entries may be included.
        """

    def erase(request: Request, owner: str) -> None:
        """Remove the owner's whole history."""


class ISessionFactStore(ISessionStore):
    """A session store that finds facts by key, so that a page view reads only a few.

    The plugin then writes with `put` alone. `erase` must remove the owner's facts too.
    """

    def put(request: Request, facts: Sequence[SessionFact]) -> None:
        """Keep each until it expires, in place of one with its key and no later `time`."""

    def get(request: Request, topics: Collection[tuple[str, str]]) -> Sequence[SessionFact]:
        """All facts under these pairs of owner and topic. Expired ones may be included."""

    def all(request: Request, owner: str) -> Sequence[SessionFact]:
        """The owner's facts, for a person who asks what is held on them."""


class ILaunchLog(Interface):
    """Keeps the reasons why launches were refused, for operators."""

    def add(request: Request, refusal: Refusal) -> None:
        """Keep the refusal. Anyone can cause one, so bound what each consumer may hold."""

    def recent(
        request: Request, consumer_key: str | None, reference: str | None, limit: int
    ) -> Sequence[Refusal]:
        """Newest first. A filter that is None matches all."""


class IGradeTargetStore(Interface):
    """Remembers where each user's grade for each link goes."""

    def save(request: Request, target: GradeTarget) -> None:
        """Keep the target in place of the earlier one for its consumer, user and link."""

    def get(
        request: Request, consumer_key: str, user_id: str, resource_link_id: str
    ) -> GradeTarget | None:
        """The target of that user's latest launch of that link."""

    def erase(request: Request, consumer_key: str, user_id: str) -> None:
        """Remove the user's targets."""


class IListableGradeTargetStore(IGradeTargetStore):
    """What `iter_grade_targets` needs."""

    def for_link(
        request: Request, consumer_key: str, resource_link_id: str
    ) -> Iterable[GradeTarget]:
        """Each user's latest target for that link, in any order."""


class IRegistrationStore(Interface):
    """LTI 1.3 registrations, and the LTI 1.1 ids that their consumers carried over."""

    def find(
        request: Request, issuer: str | None, client_id: str | None, deployment_id: str | None
    ) -> Sequence[Registration]:
        """A filter that is None matches all. The values are unverified text."""

    def for_consumer(request: Request, consumer_key: str) -> Sequence[Registration]:
        """The consumer's registrations."""

    def save(request: Request, registration: Registration) -> None:
        """Create or update. Raise `ValueError` if another consumer has one of its deployments."""

    def delete(request: Request, registration: Registration) -> None:
        """Remove the registration."""

    def legacy_ids(
        request: Request, consumer_key: str, ids: Collection[tuple[str, str]]
    ) -> Mapping[tuple[str, str], str]:
        """The LTI 1.1 id for each `(parameter name, LTI 1.3 id)` that has one."""

    def save_legacy_ids(
        request: Request, consumer_key: str, ids: Mapping[tuple[str, str], str]
    ) -> None:
        """Remember these for `legacy_ids`. One that is known already stays as it is."""


class IToolKeyStore(Interface):
    """The RSA keys with which the tool signs under LTI 1.3."""

    def all(request: Request) -> Sequence[ToolKey]:
        """Oldest first."""

    def save(request: Request, key: ToolKey) -> None:
        """Add the key, or replace the one with its `kid`."""
