"""The tool's address as the outside world knows it. No forwarded header is believed."""

from typing import Any
from urllib.parse import quote, urljoin, urlsplit

from pyramid.request import Request
from pyramid.response import Response

from ..model.errors import refusal
from ..model.text import origin, quoted, web_url
from .state import get_settings, per_request

LAUNCH_ROUTE = "lti.launch"
CONTINUE_ROUTE = "lti.continue"
TAB_ROUTE = "lti.tab"
FRAME_SCRIPT_ROUTE = "lti.frame_script"
CARTRIDGE_ROUTE = "lti.cartridge"
LOGIN_ROUTE = "lti.login"
JWKS_ROUTE = "lti.jwks"
REGISTER_ROUTE = "lti.register"
ADMIN_LOGIN_ROUTE = "lti.admin.login"
_URL_CHARACTERS = "%/:?#[]@!$&'()*+,;=~"


@per_request
def base_url(request: Request) -> str:
    """Scheme, host and path prefix, without a final slash."""
    url = get_settings(request.registry).public_url or web_url(request.application_url)
    if url is None:
        raise refusal("bad_host", f"The Host header {quoted(request.host)} is not a host name.")
    return url.rstrip("/")


def public_route_url(request: Request, route_name: str, *elements: Any, **values: Any) -> str:
    url: str = request.route_url(route_name, *elements, _app_url=base_url(request), **values)
    return url


def public_url(request: Request, destination: str) -> str:
    """A URL or path that the application made, as a browser can reach it."""
    base = base_url(request)
    if path_below(base, destination):
        return destination
    private, prefix = request.application_url, urlsplit(base).path
    if prefix and destination.startswith(prefix + "/"):
        return origin(base) + destination
    url: str = urljoin(private + "/", destination)
    path = path_below(private, url)
    return base + path if path else url


def path_below(base: str, url: str) -> str | None:
    """The rest of the URL, from a slash on, if it lies under `base`."""
    rest = url.removeprefix(base)
    if rest == url or rest[:1] not in ("", "/", "?", "#"):
        return None
    return rest if rest.startswith("/") else "/" + rest


def is_own_url(request: Request, url: str | None) -> bool:
    url = web_url(url)
    return url is not None and origin(url) == origin(base_url(request))


def is_framed(request: Request) -> bool:
    return request.headers.get("Sec-Fetch-Dest") in ("iframe", "frame", "object", "embed")


def may_be_framed(request: Request) -> bool:
    """Safari before 16.4 does not say, and over plain http no browser does."""
    if "HTTP_SEC_FETCH_DEST" in request.environ:
        return is_framed(request)
    return bool((request.user_agent or "").startswith("Mozilla/"))


def is_window(request: Request) -> bool:
    return bool(request.headers.get("Sec-Fetch-Dest") == "document")


def comes_from_own_page(request: Request) -> bool:
    """Browsers set these headers themselves, so another site cannot forge them."""
    headers = request.headers
    if headers.get("Sec-Fetch-Site") == "same-origin":
        return True
    # WebKit says "cross-site" of a window that the tool's own page opens from inside a frame.
    return is_own_url(request, headers.get("Origin") or headers.get("Referer"))


def comes_from_other_site(request: Request) -> bool:
    told = any(name in request.headers for name in ("Sec-Fetch-Site", "Origin", "Referer"))
    return told and not comes_from_own_page(request)


def see_other(url: str) -> Response:
    if not url.isascii():
        host = urlsplit(url).netloc
        url = url.replace(host, host.encode("idna").decode(), 1)
    location = quote(url, safe=_URL_CHARACTERS, errors="replace")
    headers = [
        ("Location", location),
        ("Cache-Control", "no-store"),
        ("Content-Type", "text/plain"),
    ]
    return Response(b"", 303, headers)
