"""How a session's token and handle travel between the browser and the tool."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass

from pyramid.events import NewResponse
from pyramid.request import Request
from pyramid.response import Response

from ..web.cookies import Headers, drop_unreadable_cookies, frame_cookie, read_frame_cookie
from ..web.form import query_value
from ..web.state import get_settings, per_request
from ..web.urls import comes_from_own_page, is_own_url, is_window
from .facts import Kind
from .session import Session
from .tokens import Bearer, Credential, Token

HANDLE = "lti_launch"
TOKEN = "lti_session"


def _session_fields(start: str, separator: str, equals: str) -> re.Pattern[str]:
    field = rf"(?:{HANDLE}|{TOKEN}){equals}[\w.-]*"
    return re.compile(rf"(?i)({start}|{separator}){field}(?:{separator}{field})*({separator})?")


#: In a URL as it is, and in one that is a value in another's query, or in two.
_SESSION_FIELDS = [
    _session_fields(r"\?", "&(?:amp;)?", "="),
    _session_fields("%3F", "%26", "%3D"),
    _session_fields("%253F", "%2526", "%253D"),
]


@dataclass(frozen=True)
class Presented:
    token: Credential
    #: The credentials that count where this one was found.
    kinds: Collection[Kind] = ("cookie", "url")
    #: No other site can make a browser send it so.
    in_header: bool = False


def carrier_of(request: Request) -> str:
    return get_settings(request.registry).session_carrier


@per_request
def presented(request: Request) -> Presented | None:
    drop_unreadable_cookies(request)
    scheme, _, bearer = request.environ.get("HTTP_AUTHORIZATION", "").partition(" ")
    if scheme.lower() == "bearer" and (token := _parse(bearer.strip())):
        return Presented(token, in_header=True)
    carrier = carrier_of(request)
    # The cookie comes first, so that someone else's link cannot take its place.
    if carrier != "url" and (token := Token.parse(read_frame_cookie(request, TOKEN))):
        return Presented(token)
    if carrier == "cookie" or not (token := _parse(query_value(request.query_string, TOKEN))):
        return None
    if carrier == "url":
        return Presented(token)
    # It was made for a frame. Pasted into a window, or linked to from elsewhere, it is void.
    if is_window(request) and not comes_from_own_page(request):
        return None
    return Presented(token, ["url"])


def _parse(text: str | None) -> Credential | None:
    return Bearer.parse(text) or Token.parse(text)


def named_handle(request: Request) -> str | None:
    """The launch that the URL names, or else the tool's page that the request comes from."""
    if handle := query_value(request.query_string, HANDLE):
        return handle
    referer = request.headers.get("Referer", "")
    handle = query_value(referer.partition("?")[2], HANDLE)
    return handle if handle and is_own_url(request, referer) else None


def requested_handle(request: Request, token: Credential) -> str:
    if isinstance(token, Bearer):
        return query_value(request.query_string, HANDLE) or token.launch
    return named_handle(request) or token.handle


def url_values(session: Session) -> dict[str, str]:
    """What a link within the tool must carry."""
    if session.in_url:
        return {HANDLE: session.handle, TOKEN: session.token.text}
    return {HANDLE: session.handle}


def without_session(text: str) -> str:
    """A URL, or HTML with URLs in it, fit to be given to an LMS or another site."""
    for fields in _SESSION_FIELDS:
        text = fields.sub(lambda found: found[1] if found[2] else "", text)
    return text


def set_cookie(request: Request, token: Token, seconds: float) -> Headers:
    return frame_cookie(request, TOKEN, token.text, math.ceil(seconds))


def remove_cookie(request: Request) -> Headers:
    return [] if carrier_of(request) == "url" else frame_cookie(request, TOKEN, "", 0)


def keep_private(request: Request, response: Response) -> None:
    """For a response that depends on the session."""
    response.vary = sorted({*(response.vary or ()), "Authorization", "Cookie", "Referer"})
    if presented(request) is None:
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
