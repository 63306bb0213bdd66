"""Who gets into the admin pages. It relies on no session or CSRF set-up of the application."""

import hmac
from collections.abc import Callable
from datetime import timedelta

from pyramid.interfaces import ISecurityPolicy
from pyramid.request import Request
from pyramid.response import Response
from sqlalchemy.exc import IntegrityError

from ..operations.errors import OperatorError
from ..security.policy import ADMIN_PERMISSION, LTISecurityPolicy
from ..sessions.current import set_current
from ..stores.sql import passes
from ..web.cookies import read_cookie
from ..web.form import FORM_TYPE, query_value
from ..web.urls import comes_from_other_site
from .pages import SESSION_COOKIE, csrf_token, notice, redirect, set_cookie

View = Callable[[Request], Response]
SESSION_LIFETIME = timedelta(hours=2)


def guarded(view: View) -> View:
    def guarded_view(request: Request) -> Response:
        if not (_has_link_session(request) or _has_permission(request)):
            return _closed(request)
        if not _is_readable(request):
            return notice(request, 400, "This request cannot be read", "It is not a UTF-8 form.")
        if request.method == "POST" and not _passes_csrf(request):
            return notice(
                request, 403, "This form has expired", "Go back, reload it and try again."
            )
        try:
            return view(request)
        except OperatorError as error:
            return notice(request, 404, "Not found", str(error))
        except IntegrityError:
            request.tm.doom()
            return notice(
                request, 409, "Nothing was changed", "The application's rows depend on it."
            )

    return guarded_view


def sign_in(request: Request) -> Response:
    token = query_value(request.query_string, "token") or ""
    # A link checker's HEAD must not spend the link.
    if request.method != "GET" or not passes.spend(request, passes.ADMIN_LINK, token):
        return redirect(request, "consumers") if _has_link_session(request) else _closed(request)
    response = redirect(request, "consumers")
    session = passes.issue(request, passes.ADMIN_SESSION, SESSION_LIFETIME)
    set_cookie(request, response, SESSION_COOKIE, session)
    return response


def sign_out(request: Request) -> Response:
    passes.spend(request, passes.ADMIN_SESSION, read_cookie(request, SESSION_COOKIE) or "")
    response = notice(request, 200, "Signed out", "To come back, make a new link with plti.")
    set_cookie(request, response, SESSION_COOKIE, None)
    return response


def _has_link_session(request: Request) -> bool:
    token = read_cookie(request, SESSION_COOKIE)
    return bool(token and passes.is_valid(request, passes.ADMIN_SESSION, token))


def _has_permission(request: Request) -> bool:
    """Asked as if the browser had no LTI session, so that no ACL can let one in."""
    policy = request.registry.queryUtility(ISecurityPolicy)
    already_seen = set_current(request, None)
    # A policy of the application's may have cached what it saw.
    if policy is None or (already_seen and not isinstance(policy, LTISecurityPolicy)):
        return False
    return bool(request.has_permission(ADMIN_PERMISSION))


def _is_readable(request: Request) -> bool:
    if request.method == "POST" and (request.content_type, request.charset) != (FORM_TYPE, "UTF-8"):
        return False
    try:
        return request.params is not None
    except UnicodeDecodeError:
        return False


def _passes_csrf(request: Request) -> bool:
    sent = request.POST.get("csrf_token", "").encode()
    return hmac.compare_digest(sent, csrf_token(request).encode()) and not comes_from_other_site(
        request
    )


def _closed(request: Request) -> Response:
    return notice(
        request,
        403,
        "The admin pages are closed",
        "Sign in to the application as an administrator, or run plti admin-link "
        "for a link. Each link works once, within ten minutes.",
    )
