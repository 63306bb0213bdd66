import hmac
from typing import Any

from pyramid.csrf import CookieCSRFStoragePolicy
from pyramid.interfaces import ICSRFStoragePolicy
from pyramid.request import Request
from zope.interface import implementer

from ..sessions.carrier import presented
from ..sessions.current import current_session


@implementer(ICSRFStoragePolicy)
class LTICSRFStoragePolicy:
    """One CSRF token a launch, kept in its session, so that no second cookie has to reach a frame.

    `fallback` serves requests outside an LTI session; by default, Pyramid's cookie policy does.
    """

    def __init__(self, fallback: Any = None) -> None:
        self.fallback = fallback or CookieCSRFStoragePolicy()

    def new_csrf_token(self, request: Request) -> str:
        session = current_session(request)
        return session.csrf_token if session else str(self.fallback.new_csrf_token(request))

    def get_csrf_token(self, request: Request) -> str:
        session = current_session(request)
        return session.csrf_token if session else str(self.fallback.get_csrf_token(request))

    def check_csrf_token(self, request: Request, token: str) -> bool:
        """A request that a bearer token authenticates needs no CSRF token."""
        if session := current_session(request):
            if (found := presented(request)) and found.in_header:
                return True
            return hmac.compare_digest(session.csrf_token.encode(), token.encode(errors="replace"))
        return bool(self.fallback.check_csrf_token(request, token))
