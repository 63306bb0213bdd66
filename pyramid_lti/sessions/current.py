"""Finding the session that a request belongs to."""

from contextlib import nullcontext
from dataclasses import dataclass

from pyramid.request import Request

from ..web.attempt import is_launch
from ..web.reader import get_reader
from ..web.state import per_request
from ..web.transactions import side_request
from . import carrier
from .facts import Reason
from .session import Session
from .validity import Closed, Open, judge


@dataclass
class _Current:
    session: Session | None = None
    reason: Reason = "unknown"
    known: bool = False
    loading: bool = False
    dropped: bool = False


@per_request
def _current(request: Request) -> _Current:
    return _Current()


def current_session(request: Request) -> Session | None:
    """Looked up once, and only when something asks."""
    current = _current(request)
    if current.known:
        return current.session
    managed, routed = request.environ.get("tm.active"), "request_iface" in vars(request)
    if found := carrier.presented(request):
        handle = carrier.requested_handle(request, found.token)
        current.loading = True
        try:
            # A tween or a response subscriber may ask outside the request's transaction.
            with nullcontext(request) if managed and routed else side_request(request) as source:
                verdict = _judge_in_time(source, found, handle)
        except Exception:
            if managed and not routed:  # pyramid_tm asks this early, where no error page can answer
                return None
            raise
        if not is_launch(request):  # which has a language and a course of its own
            address_reader(request, verdict)
        if isinstance(verdict, Open):
            current.session = verdict.session
        else:
            current.reason = verdict.reason
    current.known, current.loading = True, False
    request.add_response_callback(carrier.keep_private)
    return current.session


def _judge_in_time(request: Request, found: carrier.Presented, handle: str) -> Open | Closed:
    reader = get_reader(request)
    was_waiting, reader.is_waiting = reader.is_waiting, True
    try:
        return judge(request, found.token, handle, found.kinds)
    finally:
        reader.is_waiting = was_waiting


def why_no_session(request: Request) -> Reason:
    current_session(request)
    return _current(request).reason


def lookup_failed(request: Request) -> bool:
    return _current(request).loading


def was_dropped(request: Request) -> bool:
    """Whether the request gave its session up, as at a logout."""
    return _current(request).dropped


def set_current(request: Request, session: Session | None) -> Session | None:
    """Use this session for the rest of the request. Returns the one that was in use, if any."""
    current = _current(request)
    earlier, current.session = current.session, session
    current.known, current.dropped = True, session is None
    return earlier


def judge_presented(request: Request, handle: str | None = None) -> Open | Closed:
    """What the request's credential makes of this launch; by default, of the one it asks for."""
    if not (found := carrier.presented(request)):
        return Closed("unknown")
    handle = handle or carrier.requested_handle(request, found.token)
    return judge(request, found.token, handle, found.kinds)


def address_reader(request: Request, verdict: Open | Closed) -> None:
    """Even a launch that has ended tells the language for a page, and the way back."""
    if verdict.started:
        reader, launch = get_reader(request), verdict.started.session["launch"]
        reader.locale, reader.course_url = launch["locale"], launch["return_url"]
