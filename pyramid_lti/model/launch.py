"""A verified launch, in one shape for every LTI version."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from typing import Any, ClassVar, cast
from uuid import UUID

from .consumer import Consumer
from .grades import GradeTarget
from .params import Params
from .roles import Role
from .text import digest

LTI_11 = "LTI-1p0"
LTI_13 = "1.3.0"


class MessageType(StrEnum):
    """The values are LTI 1.1's names, under LTI 1.3 too."""

    LAUNCH = "basic-lti-launch-request"
    CONTENT_SELECTION = "ContentItemSelectionRequest"
    #: LTI 1.3 only, so this is its name there.
    SUBMISSION_REVIEW = "LtiSubmissionReviewRequest"


@dataclass(frozen=True)
class User:
    """A person, whose `id` is the LMS's. What the LMS did not share is None."""

    id: str
    given_name: str | None = None
    family_name: str | None = None
    full_name: str | None = None
    email: str | None = None
    sourcedid: str | None = None
    image: str | None = None


@dataclass(frozen=True)
class Context:
    """A course, or a group or section of one."""

    id: str
    title: str | None = None
    label: str | None = None
    type: str | None = None
    #: The LMS's ids of what it was copied from, newest first. A teacher can forge them.
    copied_from: tuple[str, ...] = field(default=(), kw_only=True)


@dataclass(frozen=True)
class ResourceLink:
    """One placement of the tool in a course."""

    id: str
    title: str | None = None
    description: str | None = None
    #: The LMS's ids of what it was copied from, newest first. A teacher can forge them.
    copied_from: tuple[str, ...] = field(default=(), kw_only=True)


@dataclass(frozen=True)
class Envelope:
    """How a launch arrived, which a reply to the LMS must match."""

    #: The same for a message that is sent again, and for no other.
    message_id: str
    #: LTI 1.1 only.
    signature_method: str | None = None
    used_previous_secret: bool = False
    #: LTI 1.3 only.
    registration_id: str | None = None
    deployment_id: str | None = None
    #: The platform has shown that it has the consumer's LTI 1.1 secret.
    knows_old_secret: bool = False


@dataclass(frozen=True)
class Launch:
    """What the LMS signed. What it left out is None."""

    consumer: Consumer
    #: "LTI-1p0" or "1.3.0".
    version: str
    message_type: MessageType
    user: User | None
    context: Context | None
    resource_link: ResourceLink | None
    roles: frozenset[Role]
    #: The roles as they were sent, unknown ones too.
    raw_roles: tuple[str, ...]
    custom: Mapping[str, str]
    locale: str | None
    return_url: str | None = field(repr=False)
    grade_target: GradeTarget | None = field(repr=False)
    #: All that was signed, less the `oauth_` fields; under LTI 1.3, by their LTI 1.1 names.
    params: Params = field(repr=False)
    #: The claims of an LTI 1.3 token; empty under LTI 1.1.
    claims: Mapping[str, Any] = field(repr=False)
    envelope: Envelope = field(repr=False)
    #: In a submission review, the person whose work is to be shown.
    for_user: User | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class SignedMessage:
    """A launch whose signature holds and which is current. It may still be a replay."""

    launch: Launch
    nonce: str
    #: Until then the message would pass again, so its nonce must be kept.
    expires: datetime


class _LeftOut:
    def __repr__(self) -> str:
        return "False"


@dataclass(frozen=True)
class Provisioned:
    """A provisioner's answer: whose session this is, and what was new.

    `userid` becomes `request.authenticated_userid`; an `int` or a `UUID` is turned into its text,
    and anything else that is not text is a `TypeError`. `first_launch` says that nobody has
    launched the link before; left out, the plugin works it out. The session gets `principals`
    besides those of the launch.
    """

    userid: str
    new_user: bool = False
    first_launch: bool = cast(bool, _LeftOut())
    principals: Sequence[str] = ()
    #: Not a field, and `first_launch` not None: programs rely on both the fields and the False.
    _says_first_launch: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if isinstance(self.principals, str):
            raise TypeError("principals must be a sequence of str, not one str")
        object.__setattr__(self, "userid", as_userid(self.userid))
        object.__setattr__(self, "principals", tuple(self.principals))
        if isinstance(self.first_launch, _LeftOut):
            object.__setattr__(self, "first_launch", False)
            object.__setattr__(self, "_says_first_launch", False)


def with_first_launch(provisioned: Provisioned, tracked: bool) -> Provisioned:
    """The provisioner's own word stands, if it gave one."""
    if provisioned._says_first_launch:
        return provisioned
    return replace(provisioned, first_launch=tracked)


def as_userid(id: object) -> str:
    if isinstance(id, bool) or not isinstance(id, str | int | UUID) or id == "":
        hint = " A new row has its id only after a flush." if id is None else ""
        raise TypeError(f"userid must be a non-empty str, an int or a UUID, not {id!r}.{hint}")
    return str(id)


@dataclass(frozen=True)
class LTIIdentity:
    """Whose session this is: the provisioner's `userid`, all `principals`, and the `launch`."""

    userid: str
    principals: frozenset[str]
    launch: Launch


def with_link_of_its_course(launch: Launch) -> Launch:
    """The launch with a link id that no other course has. Stored ids depend on the recipe."""
    link, context, target = launch.resource_link, launch.context, launch.grade_target
    if not (link and context):
        return launch
    id = digest("link of course", context.id, link.id)
    return replace(
        launch,
        resource_link=replace(link, id=id),
        grade_target=target and replace(target, resource_link_id=id),
    )
