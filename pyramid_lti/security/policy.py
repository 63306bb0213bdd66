import copy
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from pyramid.authorization import ACLHelper, Everyone
from pyramid.interfaces import ISecurityPolicy
from pyramid.request import Request
from pyramid.security import Allowed, Denied
from zope.interface import implementer

from ..model.launch import LTIIdentity
from ..policies.rules import get_rules
from ..sessions import lifecycle
from ..sessions.carrier import presented
from ..web.cookies import Headers
from ..web.state import per_request
from .identity import get_identity

ADMIN_PERMISSION = "lti.admin"
_NO_ENTRY = "<default deny>"


@implementer(ISecurityPolicy)
class LTISecurityPolicy:
    """Answers for LTI sessions, and leaves every other request to `fallback`.

    `load_user(request, identity)` turns an `LTIIdentity` into the application's own user, which
    becomes `request.identity`. That user then also has what `fallback` permits them. If it returns
    None, the request counts as anonymous.
    """

    # For a subclass whose __init__ does not call this one.
    load_user: Callable[[Request, LTIIdentity], Any] | None = None

    def __init__(
        self,
        fallback: Any = None,
        *,
        load_user: Callable[[Request, LTIIdentity], Any] | None = None,
    ) -> None:
        self.fallback = fallback
        if load_user:
            self.load_user = load_user

    def identity(self, request: Request) -> Any:
        """What `load_user` gives, else the `LTIIdentity`; outside a launch, the fallback's."""
        if self._defers(request):
            return self.fallback.identity(request)
        return self._user(request)

    def authenticated_userid(self, request: Request) -> Any:
        """The provisioner's userid, which is text; outside a launch, the fallback's."""
        if self._defers(request):
            return self.fallback.authenticated_userid(request)
        identity = get_identity(request)
        return identity.userid if identity and self._user(request) is not None else None

    def permits(self, request: Request, context: object, permission: str) -> Any:
        """By the context's ACLs, and where no entry matches, by `add_lti_permission`."""
        if self._defers(request):
            return self.fallback.permits(request, context, permission)
        if permission == ADMIN_PERMISSION:
            return Denied("Each customer asserts its own roles, so none grants %s", permission)
        identity, principals, own = get_identity(request), frozenset([Everyone]), None
        if identity and self._user(request) is not None:
            own = self._ask_fallback(request, identity, context, permission)
            # One walk for both kinds of principal, so that the ACL's order decides between them.
            principals = identity.principals | frozenset(getattr(own, "principals", ()))
        result = ACLHelper().permits(context, principals, permission)
        if result.ace != _NO_ENTRY:
            return result
        if own:
            return own
        granted_to = get_rules(request.registry).grants.get(permission)
        if granted_to is None:
            return result
        if held := granted_to & principals:
            return Allowed("add_lti_permission grants %r to %s", permission, min(held))
        return Denied("%r needs one of %s", permission, ", ".join(sorted(granted_to)))

    def remember(self, request: Request, userid: Any, **options: Any) -> Headers:
        """Log the fallback's user in. This ends the LTI session, which would hide that login."""
        if self.fallback is None:
            return []  # only a launch starts an LTI session
        ended = lifecycle.end(request) if presented(request) else []
        return [*ended, *self.fallback.remember(request, userid, **options)]

    def forget(self, request: Request, **options: Any) -> Headers:
        """End the browser's LTI sessions, and the fallback's login."""
        others = [] if self.fallback is None else self.fallback.forget(request, **options)
        return [*lifecycle.end(request), *others]

    def _defers(self, request: Request) -> bool:
        return self.fallback is not None and get_identity(request) is None

    def _user(self, request: Request) -> Any:
        identity = get_identity(request)
        if identity is None or self.load_user is None:
            return identity
        loaded = _loaded_users(request)
        if identity.userid not in loaded:
            loaded[identity.userid] = identity  # while `load_user` asks the request who it is
            try:
                loaded[identity.userid] = self.load_user(request, identity)
            except BaseException:
                del loaded[identity.userid]
                raise
        return loaded[identity.userid]

    def _ask_fallback(
        self, request: Request, identity: LTIIdentity, context: object, permission: str
    ) -> Any:
        if self.fallback is None or self.load_user is None:
            return None
        user = self._user(request)
        # Someone else's login in the same browser must lend this session nothing.
        if self.fallback.identity(request) not in (None, user):
            return None
        # A policy usually asks itself who the user is, so a copy that knows is asked.
        policy = copy.copy(self.fallback)
        with suppress(TypeError):  # with slots, it can still ask the request
            vars(policy).update(
                identity=lambda request: user, authenticated_userid=lambda request: identity.userid
            )
        return policy.permits(request, context, permission)


def lost_its_user(request: Request) -> bool:
    """Whether `load_user` finds nobody for the request's LTI session."""
    policy = request.registry.queryUtility(ISecurityPolicy)
    return isinstance(policy, LTISecurityPolicy) and policy.identity(request) is None


@per_request
def _loaded_users(request: Request) -> dict[str, Any]:
    return {}
