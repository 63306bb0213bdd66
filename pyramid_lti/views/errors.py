"""The error pages. An application's own exception views take precedence over each of them."""

from pyramid.request import Request
from pyramid.response import Response
from sqlalchemy.exc import SQLAlchemyError

from ..interfaces import ILaunchLog
from ..model.errors import LaunchError, refusal
from ..sessions.current import lookup_failed
from ..stores.sql.database import SQLStore, describe_failure, is_from_a_pooler, is_unreachable
from ..web.attempt import is_launch
from ..web.pages import json_error, render_page, wants_json
from .refusals import record


def refusal_page(error: LaunchError, request: Request) -> Response:
    if wants_json(request):
        response = json_error(
            request, error.status, error.code, error.message, reference=error.reference
        )
    else:
        response = render_page(request, "refused.html", error.status, error=error)
    if error.status == 405:
        response.allow = ["POST"]
    elif error.status == 503:
        response.retry_after = 30
    return response


def interrupted_login(error: Exception, request: Request) -> bool:
    """Database errors elsewhere are the application's to answer."""
    return is_launch(request) or lookup_failed(request)


def pooler_interrupted_login(error: Exception, request: Request) -> bool:
    return is_from_a_pooler(error) and interrupted_login(error, request)


def outage_page(outage: SQLAlchemyError, request: Request) -> Response:
    """An exception view, because the commit can fail after every tween of ours has returned."""
    error = refusal("unavailable", describe_failure(outage))
    if not _will_be_retried(request, outage):
        log_store = request.registry.getUtility(ILaunchLog)
        # A second wait for the same database would only hold the answer up.
        record(
            request,
            error,
            in_launch_log=not (is_unreachable(outage) and isinstance(log_store, SQLStore)),
        )
    return request.invoke_exception_view((LaunchError, error, None))


def _will_be_retried(request: Request, error: Exception) -> bool:
    environ = request.environ
    attempts_left = environ.get("retry.attempts", 1) - environ.get("retry.attempt", 0) - 1
    return bool(
        attempts_left and environ.get("tm.active") and request.tm.get().isRetryableError(error)
    )
