from collections.abc import Iterator
from dataclasses import dataclass, replace

from pyramid.request import Request

from ..delivery.backends import platform_of
from ..interfaces import IRegistrationStore
from ..lti13.claims import member_params
from ..lti13.migration import is_signed
from ..lti13.names import ROSTER, ROSTER_SCOPE
from ..model.claim_values import Claims, section, string
from ..model.errors import ServiceError
from ..model.launch import Launch, User
from ..model.launch_builder import read_user, split_list
from ..model.params import Params, ReadOnlyDict
from ..model.registration import Registration
from ..model.roles import Role, read_roles
from ..model.text import web_url
from ..policies.role_mapper import with_mapped_roles

_SAME_FOR_ALL = ("lti_", "context_", "resource_link_", "tool_consumer_")
_MEDIA_TYPE = "application/vnd.ims.lti-nrps.v2.membershipcontainer+json"


@dataclass(frozen=True)
class Member:
    #: As in that person's own launch.
    user: User
    roles: frozenset[Role]
    raw_roles: tuple[str, ...]
    active: bool
    #: The platform's own record.
    claims: Claims


def iter_members(request: Request, launch: Launch) -> Iterator[Member]:
    """The members of the launch's course. Each page is fetched when the one before is used up."""
    url = web_url(string(section(launch.claims, ROSTER).get("context_memberships_url")))
    if url is None:
        raise ServiceError(
            "This launch does not offer a roster, which needs LTI 1.3's Names and Roles."
        )
    platform = platform_of(request, launch)
    registration = platform.registration
    # Its word on old ids counts only if it has shown that it has the old secret.
    trusted = is_signed(launch.consumer, registration.client_id, launch.claims)

    def user_id(record: Claims) -> str | None:
        new = string(record.get("user_id"))
        if new and (old := legacy_user_id(request, registration, new)):
            return old
        return (string(record.get("lti11_legacy_user_id")) if trusted else None) or new

    records = platform.listing(url, ROSTER_SCOPE, _MEDIA_TYPE, "members")
    return filter(None, (_member(request, launch, record, user_id(record)) for record in records))


def legacy_user_id(request: Request, registration: Registration, subject: str) -> str | None:
    """The LTI 1.1 id that launches use in place of this `sub`, if there is one."""
    if not registration.may_have_legacy_ids:
        return None
    store, id = request.registry.getUtility(IRegistrationStore), ("user_id", subject)
    old: str | None = store.legacy_ids(request, registration.consumer_key, [id]).get(id)
    return old


def _member(request: Request, launch: Launch, record: Claims, user_id: str | None) -> Member | None:
    params = member_params(record) | {"user_id": user_id or ""}
    if (user := read_user(Params(params.items()))) is None:
        return None
    raw_roles = split_list(params.get("roles"))
    active = (string(record.get("status")) or "Active").lower() == "active"
    # Nothing of the person whose launch this is may count for another.
    shared = {n: v for n, v in launch.params.items() if n.startswith(_SAME_FOR_ALL)}
    theirs = replace(
        launch,
        user=user,
        roles=read_roles(raw_roles),
        raw_roles=raw_roles,
        custom=ReadOnlyDict(),
        grade_target=None,
        params=Params((shared | params).items()),
        claims=ReadOnlyDict(),
    )
    return Member(user, with_mapped_roles(request, theirs).roles, raw_roles, active, record)
