"""What becomes of a `LaunchError`, from whichever view it is raised."""

import logging
import re
import secrets
from collections.abc import Callable

from pyramid.registry import Registry
from pyramid.request import Request
from pyramid.response import Response

from ..events import LaunchRejected
from ..interfaces import ILaunchLog, IRedirectResolver
from ..model.clock import now
from ..model.errors import LaunchError
from ..model.launch import Launch
from ..model.log_entry import Refusal
from ..model.text import is_listed, one_line, with_query
from ..sessions import lifecycle
from ..sessions.current import current_session
from ..sessions.landing import land
from ..web.attempt import get_attempt, is_launch
from ..web.language import language_of
from ..web.reader import get_reader
from ..web.state import get_settings
from ..web.transactions import afterwards
from ..web.urls import see_other

log = logging.getLogger("pyramid_lti")
View = Callable[[Request], Response]

_SENT_AGAIN = ("replayed", "expired", "bad_state")
_REFERENCE_LETTERS = "23456789ABCDEFGHJKMNPQRSTVWXYZ"
_QUERY_OR_EMAIL = re.compile(r"(?<=[\w/])\?\S+|[^\s@]{1,64}@[^\s@]+\.\w+")


def refusal_tween(handler: View, registry: Registry) -> View:
    """A tween, so that an application's own error view changes the page and nothing else."""

    def answer_refusals(request: Request) -> Response:
        try:
            return handler(request)
        except LaunchError as error:
            if response := _resume(request, error):
                return response
            if not is_launch(request) and error.status < 500:
                current_session(request)  # for its language, and its way back to the course
            if request.environ.get("tm.active"):
                request.tm.doom()
            entry = record(request, error)
            if response := _send_back(request, error, entry):
                return response
            raise

    return answer_refusals


def record(request: Request, error: LaunchError, in_launch_log: bool = True) -> Refusal:
    attempt = get_attempt(request)
    attempt.refused = True
    error.reference = "".join(secrets.choice(_REFERENCE_LETTERS) for _ in range(10))
    detail = _without_personal_data(error.detail, attempt.launch)
    entry = Refusal(error.reference, now(), attempt.consumer_key, one_line(error.code, 60), detail)
    log.warning(
        "Refused %s, consumer %r: %s: %s", entry.reference, entry.consumer_key, entry.code, detail
    )
    if attempt.verified:
        get_reader(request).course_url = attempt.return_url
    error.message = language_of(request).translate(error.message)
    if is_launch(request):
        if in_launch_log:
            afterwards(
                request, lambda later: later.registry.getUtility(ILaunchLog).add(later, entry)
            )
        request.registry.notify(LaunchRejected(request, error, attempt.launch))
    return entry


def _resume(request: Request, error: LaunchError) -> Response | None:
    """A double click or the Back button sends a launch again."""
    launch = get_attempt(request).launch
    if launch is None or error.code not in _SENT_AGAIN:
        return None
    if not (session := lifecycle.resume(request, launch.envelope.message_id)):
        return None
    resolver = request.registry.getUtility(IRedirectResolver)
    return land(request, session, resolver.resolve(request, session.launch, session.provisioned))


def _send_back(request: Request, error: LaunchError, entry: Refusal) -> Response | None:
    attempt = get_attempt(request)
    # An outage gets a page, from which the user can send the same launch again.
    if attempt.return_url is None or error.status >= 500:
        return None
    errorlog = f"{error.code} (reference {error.reference})"
    if attempt.verified:
        errorlog += f": {entry.detail[:500]}"
    elif not is_listed(attempt.return_url, get_settings(request.registry).return_hosts):
        return None
    values = {"lti_errormsg": error.message[:500], "lti_errorlog": errorlog}
    return see_other(with_query(attempt.return_url, values))


def _without_personal_data(detail: str, launch: Launch | None) -> str:
    """The plugin's own details hold none, but an application's may."""
    detail = detail[:2000]
    if user := launch and launch.user:
        for name in filter(None, [user.email, user.full_name, user.given_name, user.family_name]):
            detail = re.sub(rf"(?<!\w){re.escape(name[:200])}(?!\w)", "[removed]", detail)
    return one_line(_QUERY_OR_EMAIL.sub("[removed]", detail))
