"""How a session's token and handle travel between the browser and the tool."""

from pyramid.events import NewResponse
from pyramid.request import Request
from pyramid.response import Response

from ..web.cookies import Headers, drop_unreadable_cookies, frame_cookie, read_frame_cookie
from ..web.form import query_value
from ..web.state import get_settings, per_request
from ..web.urls import is_own_url
from .session import Session
from .tokens import Bearer, Credential, Token

HANDLE = "lti_launch"
TOKEN = "lti_session"


def uses_cookie(request: Request) -> bool:
    return get_settings(request.registry).session_carrier == "cookie"


@per_request
def presented_token(request: Request) -> Credential | None:
    drop_unreadable_cookies(request)
    scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer" and (token := _parse(bearer.strip())):
        return token
    if uses_cookie(request):
        return Token.parse(read_frame_cookie(request, TOKEN))
    return _parse(query_value(request.query_string, TOKEN))


def _parse(text: str | None) -> Credential | None:
    return Bearer.parse(text) or Token.parse(text)


def requested_handle(request: Request, token: Credential) -> str:
    if handle := query_value(request.query_string, HANDLE):
        return handle
    if isinstance(token, Bearer):
        return token.launch
    referer = request.headers.get("Referer", "")
    handle = query_value(referer.partition("?")[2], HANDLE)
    return handle if handle and is_own_url(request, referer) else token.handle


def url_values(request: Request, session: Session) -> dict[str, str]:
    """What a link within the tool must carry."""
    if uses_cookie(request):
        return {HANDLE: session.handle}
    return {HANDLE: session.handle, TOKEN: session.token.text}


def cookie_headers(request: Request, token: Token | None) -> Headers:
    """Headers that set the cookie, or for None remove it."""
    if not uses_cookie(request):
        return []
    if token is None:
        return frame_cookie(request, TOKEN, "", 0)
    return frame_cookie(request, TOKEN, token.text, get_settings(request.registry).session_max_age)


def keep_private(request: Request, response: Response) -> None:
    """For a response that depends on the session."""
    response.vary = sorted({*(response.vary or ()), "Authorization", "Cookie", "Referer"})
    if presented_token(request) is None:
        return
    chosen = [part.strip() for part in response.headers.get("Cache-Control", "no-store").split(",")]
    kept = [part for part in chosen if not part.startswith(("public", "private", "s-maxage"))]
    response.headers["Cache-Control"] = ", ".join(["private", *kept])


def hide_referrer(event: NewResponse) -> None:
    """With the token in the URL, no other site may see a page's address."""
    headers = event.response.headers
    # Not no-referrer, under which a form's Origin is "null" and fails the CSRF check.
    if headers.get("Referrer-Policy") != "no-referrer":
        headers["Referrer-Policy"] = "same-origin"
