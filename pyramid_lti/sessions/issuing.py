"""Giving a browser a credential, in place of the one that it had."""

from pyramid.interfaces import ISessionFactory
from pyramid.request import Request
from pyramid.security import forget

from ..web.attempt import send_on_success
from ..web.cookies import drop_unreadable_cookies
from ..web.state import per_request
from . import browsers, carrier
from .access import Access, seconds_left
from .current import set_current
from .facts import Fact, Issued, Kind, Reason, Replaced, TookOver, credential_topic
from .tokens import Credential, Token
from .validity import was_issued

#: The new token, and the facts that the caller must record with its own.
Handover = tuple[Token, list[Fact]]


def issued(token: Token, kind: Kind, access: Access) -> Issued:
    return Issued(token.owner, credential_topic(token.hash), token.hash, kind, access)


def give_url_token(request: Request, owner: str, handle: str, access: Access) -> Handover:
    token = Token(owner, handle, browsers.without_cookies(request))
    return token, [issued(token, "url", access)]


def give_cookie(
    request: Request, owner: str, handle: str, access: Access, browser: str | None = None
) -> Handover:
    """`browser` is the id to use unless the browser already has one for this user."""
    found, facts = carrier.presented(request), list[Fact]()
    earlier = found.token if found else None
    if earlier and earlier.owner == owner:
        browser = earlier.browser
        facts.append(Replaced(owner, credential_topic(earlier.hash), handle))
    elif browser is None:
        browser = browsers.new_browser(request)
    if earlier and earlier.owner != owner:
        facts += endings(request, earlier, "other_user")
        facts.append(TookOver(owner, browser))
    token = Token(owner, handle, browser)
    send_on_success(request, carrier.set_cookie(request, token, seconds_left(request, access)))
    return token, [*facts, issued(token, "cookie", access)]


def endings(request: Request, token: Credential, reason: Reason) -> list[Fact]:
    """What ends the token's browser; nothing unless the token is genuine."""
    credential = was_issued(request, token)
    if credential is None or credential.kind == "ticket":
        return []
    return browsers.end_browser(token.owner, token.browser, reason)


@per_request
def forget_earlier_user(request: Request) -> None:
    """Before provisioning, which should neither see them nor write into their `request.session`."""
    set_current(request, None)
    drop_unreadable_cookies(request)
    send_on_success(request, forget(request))
    if request.registry.queryUtility(ISessionFactory):
        request.session.invalidate()
