"""What all admin pages share."""

import secrets
from dataclasses import dataclass
from functools import partial
from typing import Any

from pyramid.request import Request
from pyramid.response import Response

from ..model.consumer import Consumer
from ..model.text import digest, without_origin
from ..operations import consumers
from ..web.cookies import is_https, read_cookie
from ..web.language import ENGLISH
from ..web.pages import render_page
from ..web.state import per_request
from ..web.urls import public_route_url, see_other

SESSION_COOKIE = "lti_admin"
PAGE_SIZE = 50
_CSRF_COOKIE = "lti_admin_csrf"


@dataclass(frozen=True)
class Paging:
    number: int

    @classmethod
    def of(cls, request: Request) -> "Paging":
        return cls(max(1, small_number(request.GET.get("page"))))

    @property
    def offset(self) -> int:
        return (self.number - 1) * PAGE_SIZE

    def last(self, total: int) -> int:
        return max(1, -(-total // PAGE_SIZE))


def chosen_consumer(request: Request) -> Consumer:
    """In the query, because a key can hold slashes and dots."""
    return consumers.get(request, request.GET.get("key", ""))


def posted(request: Request) -> Any:
    return request.POST if request.method == "POST" else None


def small_number(text: str | None) -> int:
    return int(text) if text and text.isdecimal() and len(text) < 6 else 0


def admin_path(request: Request, page: str, /, **query: object) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return without_origin(public_route_url(request, f"lti.admin.{page}", _query=given))


def render(request: Request, template: str, status: int = 200, /, **values: Any) -> Response:
    if status >= 400 and request.method == "POST":
        request.tm.doom()  # a form that comes back with an error has changed nothing
    response = render_page(
        request,
        f"admin/{template}.html",
        status,
        language=ENGLISH,
        path=partial(admin_path, request),
        csrf_token=csrf_token(request),
        signed_in_by_link=read_cookie(request, SESSION_COOKIE) is not None,
        **values,
    )
    response.headers["Content-Security-Policy"] += "; frame-ancestors 'none'; form-action 'self'"
    response.headers["X-Frame-Options"] = "DENY"
    if read_cookie(request, _CSRF_COOKIE) != _csrf_seed(request):
        set_cookie(request, response, _CSRF_COOKIE, _csrf_seed(request))
    return response


def notice(request: Request, status: int, title: str, text: str) -> Response:
    return render(request, "notice", status, title=title, text=text, status=status)


def redirect(request: Request, page: str, /, **query: object) -> Response:
    return see_other(public_route_url(request, f"lti.admin.{page}", _query=query))


def csrf_token(request: Request) -> str:
    return digest(_csrf_seed(request), read_cookie(request, SESSION_COOKIE))


def set_cookie(request: Request, response: Response, name: str, value: str | None) -> None:
    path, secure = admin_path(request, "consumers"), is_https(request)
    response.set_cookie(name, value, path=path, secure=secure, httponly=True, samesite="Lax")


@per_request
def _csrf_seed(request: Request) -> str:
    return read_cookie(request, _CSRF_COOKIE) or secrets.token_urlsafe(24)
