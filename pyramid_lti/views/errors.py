"""The error pages. An application's own exception views take precedence over each of them."""

from pyramid.httpexceptions import HTTPForbidden
from pyramid.request import Request
from pyramid.response import Response
from sqlalchemy.exc import SQLAlchemyError

from ..model.errors import LaunchError, refusal
from ..sessions.current import current_session, lookup_failed
from ..stores.sql.database import describe_failure
from ..web.attempt import is_launch
from ..web.pages import render_page
from .refusals import record


def refusal_page(error: LaunchError, request: Request) -> Response:
    response = render_page(request, "refused.html", error.status, error=error)
    if error.status == 405:
        response.allow = ["POST"]
    elif error.status == 503:
        response.retry_after = 30
    return response


def is_plain_denial(error: Exception, request: Request) -> bool:
    """Not one to which the application gave a text of its own."""
    if not isinstance(error, HTTPForbidden):
        return False
    return error.result is not None or not (error.detail or error.has_body)


def forbidden_page(request: Request) -> Response:
    return render_page(request, "forbidden.html", 403, session=current_session(request))


def interrupted_login(error: Exception, request: Request) -> bool:
    """Database errors elsewhere are the application's to answer."""
    return is_launch(request) or lookup_failed(request)


def outage_page(outage: SQLAlchemyError, request: Request) -> Response:
    """An exception view, because the commit can fail after every tween of ours has returned."""
    error = refusal("unavailable", describe_failure(outage))
    if not _will_be_retried(request, outage):
        record(request, error)
    return request.invoke_exception_view((LaunchError, error, None))


def _will_be_retried(request: Request, error: Exception) -> bool:
    environ = request.environ
    attempts_left = environ.get("retry.attempts", 1) - environ.get("retry.attempt", 0) - 1
    return bool(
        attempts_left and environ.get("tm.active") and request.tm.get().isRetryableError(error)
    )
