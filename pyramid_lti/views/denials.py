"""The answer to a request that lacks a session, a permission or its CSRF token."""

from dataclasses import dataclass

from pyramid.exceptions import BadCSRFOrigin, BadCSRFToken, PredicateMismatch
from pyramid.httpexceptions import HTTPForbidden
from pyramid.request import Request
from pyramid.response import Response

from ..model.message import Message, _, sentences
from ..security.policy import lost_its_user
from ..sessions import carrier
from ..sessions.current import address_reader, current_session, judge_presented, why_no_session
from ..sessions.facts import Reason
from ..web.pages import json_error, render_page, wants_json
from .typed_text import is_own_form, read_typed

_REOPEN = _("Please open the link from your course again.")
_WHY_ENDED: dict[Reason, Message] = {
    "expired": _("Your session has ended, because its time ran out."),
    "logout": _("Your session has ended, because you signed out."),
    "other_user": _(
        "Your session has ended, because someone else opened this tool in this browser, "
        "as happens with “student view”."
    ),
    "changed": _("Your session has ended, because your role or your account has changed."),
    "withdrawn": _("Your session has ended, because your institution's access has changed."),
    "unknown": _("You are not signed in here, or your session's time ran out."),
}


@dataclass(frozen=True)
class Denial:
    code: str
    status: int
    title: Message
    message: Message


_NOT_ALLOWED = _("Not allowed")
_WRONG_ROLE = Denial(
    "not_allowed",
    403,
    _("You cannot open this page"),
    _("Your role in this course does not give you access to it."),
)
_WRONG_ACCOUNT = Denial(
    "not_allowed", 403, _NOT_ALLOWED, _("Your account is not allowed to open this page.")
)
_STALE_FORM = _(
    "The form belongs to an earlier session, or someone else has since opened this tool in this "
    "browser. Please open the page again."
)


def is_denial(error: Exception, request: Request) -> bool:
    if isinstance(error, HTTPForbidden):  # unless the application gave it a text of its own
        return error.result is not None or not (error.detail or error.has_body)
    if isinstance(error, BadCSRFToken | BadCSRFOrigin):
        return _is_in_launch(request) and (is_own_form(request) or wants_json(request))
    # No view matched for want of a session, as where all ask for an `lti_role`.
    if isinstance(error, PredicateMismatch) and is_own_form(request):
        return _is_in_launch(request) and current_session(request) is None
    return False


def denial_page(error: Exception, request: Request) -> Response:
    """The plugin's answer to `error`, for a forbidden view of your own to return.

    It says why the request was denied, and shows a form's text back. A client that prefers
    `application/json` gets `{"code": ..., "message": ...}`.
    """
    denial = _explain(error, request)
    if wants_json(request):
        return json_error(request, denial.status, denial.code, denial.message)
    if is_own_form(request):
        typed = read_typed(request)
        return render_page(request, "unsaved.html", denial.status, denial=denial, typed=typed)
    session = current_session(request)  # an override that was copied from release 0.1 uses it
    return render_page(request, "forbidden.html", denial.status, denial=denial, session=session)


def _explain(error: Exception, request: Request) -> Denial:
    is_csrf = isinstance(error, BadCSRFToken | BadCSRFOrigin)
    status = 400 if is_csrf else 403
    if current_session(request):
        if lost_its_user(request):
            return _WRONG_ACCOUNT
        return (
            Denial("bad_csrf_token", status, _NOT_ALLOWED, _STALE_FORM) if is_csrf else _WRONG_ROLE
        )
    reason, found = why_no_session(request), carrier.presented(request)
    # A handle alone, as in a bookmark, does not show that this browser ever had the launch.
    lost_a_launch = carrier.named_handle(request) and (reason != "unknown" or is_own_form(request))
    if not (is_csrf or lost_a_launch) and request.authenticated_userid is not None:
        return _WRONG_ACCOUNT
    if reason == "other_user" and found:  # the way back is that of whoever is signed in now
        address_reader(request, judge_presented(request, found.token.handle))
    why = sentences(_WHY_ENDED[reason], _REOPEN)
    return Denial("no_session", status, _("Open this from your course"), why)


def _is_in_launch(request: Request) -> bool:
    return bool(carrier.named_handle(request) or carrier.presented(request))
