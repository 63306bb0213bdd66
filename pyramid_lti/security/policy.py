from typing import Any

from pyramid.authorization import ACLHelper, Everyone
from pyramid.interfaces import ISecurityPolicy
from pyramid.request import Request
from pyramid.security import Allowed, Denied
from zope.interface import implementer

from ..policies.rules import get_rules
from ..sessions import lifecycle
from ..sessions.carrier import presented
from ..web.cookies import Headers
from .identity import get_identity

ADMIN_PERMISSION = "lti.admin"


@implementer(ISecurityPolicy)
class LTISecurityPolicy:
    """Answers for LTI sessions, and leaves every other request to `fallback`."""

    def __init__(self, fallback: Any = None) -> None:
        self.fallback = fallback

    def identity(self, request: Request) -> Any:
        if self._defers(request):
            return self.fallback.identity(request)
        return get_identity(request)

    def authenticated_userid(self, request: Request) -> Any:
        if self._defers(request):
            return self.fallback.authenticated_userid(request)
        identity = get_identity(request)
        return identity.userid if identity else None

    def permits(self, request: Request, context: object, permission: str) -> Any:
        if self._defers(request):
            return self.fallback.permits(request, context, permission)
        if permission == ADMIN_PERMISSION:
            return Denied("Each customer asserts its own roles, so none grants %s", permission)
        identity = get_identity(request)
        principals = identity.principals if identity else frozenset([Everyone])
        result = ACLHelper().permits(context, principals, permission)
        granted_to = get_rules(request.registry).grants.get(permission)
        if granted_to is None or result.ace != "<default deny>":
            return result
        if held := granted_to & principals:
            return Allowed("add_lti_permission grants %r to %s", permission, min(held))
        return Denied("%r needs one of %s", permission, ", ".join(sorted(granted_to)))

    def remember(self, request: Request, userid: Any, **options: Any) -> Headers:
        if self.fallback is None:
            return []  # only a launch starts an LTI session
        # An LTI session would hide the login that is being made.
        ended = lifecycle.end(request) if presented(request) else []
        return [*ended, *self.fallback.remember(request, userid, **options)]

    def forget(self, request: Request, **options: Any) -> Headers:
        others = [] if self.fallback is None else self.fallback.forget(request, **options)
        return [*lifecycle.end(request), *others]

    def _defers(self, request: Request) -> bool:
        return self.fallback is not None and get_identity(request) is None
