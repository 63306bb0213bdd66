"""Cookies that come back inside a cross-site iframe."""

import re
from urllib.parse import urlsplit

from pyramid.request import Request

from .state import get_settings
from .urls import base_url

Headers = list[tuple[str, str]]
_PLAIN = "_http"


def frame_cookie(request: Request, name: str, value: str, max_age: int) -> Headers:
    """Headers that set the cookie, or with a `max_age` of 0 remove it. The value is URL-safe."""
    # Written by hand, because WebOb does not know Partitioned.
    common = f"={value}; Path={cookie_path(request)}; Max-Age={max_age}; HttpOnly"
    headers = [("Set-Cookie", f"{name}{common}; Secure; SameSite=None; Partitioned")]
    if not is_https(request):
        # Chromium takes a Secure cookie from http://localhost; Safari and WebTest do not.
        headers.insert(0, ("Set-Cookie", f"{name}{_PLAIN}{common}; SameSite=Lax"))
    return headers


def read_frame_cookie(request: Request, name: str) -> str | None:
    value = read_cookie(request, name)
    if value is None and not is_https(request):
        return read_cookie(request, name + _PLAIN)
    return value


def read_cookie(request: Request, name: str) -> str | None:
    """The first of its name, which has the longest path: another tool may share the host."""
    header = request.environ.get("HTTP_COOKIE", "")
    match = re.search(rf"(?:^|;)\s*{name}=([!-:<-~]*)", header) if name in header else None
    return match[1].strip('"') if match else None


def drop_unreadable_cookies(request: Request) -> None:
    """One that is not UTF-8 makes WebOb raise for all, as in the application's session factory."""
    header = request.environ.get("HTTP_COOKIE", "")
    if header.isascii() and "\\" not in header:
        return
    try:
        dict(request.cookies)
    except UnicodeError:
        readable = (each for each in header.split(";") if each.isascii() and "\\" not in each)
        request.environ["HTTP_COOKIE"] = ";".join(readable)


def cookie_path(request: Request) -> str:
    return urlsplit(base_url(request)).path.partition(";")[0] or "/"


def is_https(request: Request) -> bool:
    return (get_settings(request.registry).public_url or str(request.scheme)).startswith("https")
