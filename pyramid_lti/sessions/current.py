"""Finding the session that a request belongs to."""

import re
from contextlib import nullcontext
from dataclasses import dataclass

from pyramid.request import Request

from ..interfaces import ISessionStore
from ..web.state import get_settings, per_request
from ..web.transactions import side_request
from . import carrier
from .history import History
from .session import Session, thaw
from .tokens import Credential

_HANDLE_SHAPE = re.compile(r"[0-9a-f]{32}")


@dataclass
class _Current:
    session: Session | None = None
    known: bool = False
    loading: bool = False


@per_request
def _current(request: Request) -> _Current:
    return _Current()


def current_session(request: Request) -> Session | None:
    """Looked up once, and only when something asks."""
    current = _current(request)
    if current.known:
        return current.session
    managed, routed = request.environ.get("tm.active"), "request_iface" in vars(request)
    if token := carrier.presented_token(request):
        current.loading = True
        try:
            # A tween or a response subscriber may ask outside the request's transaction.
            with nullcontext(request) if managed and routed else side_request(request) as reader:
                current.session = load(reader, token, carrier.requested_handle(request, token))[0]
        except Exception:
            if managed and not routed:  # pyramid_tm asks this early, where no error page can answer
                return None
            raise
    current.known, current.loading = True, False
    request.add_response_callback(carrier.keep_private)
    return current.session


def lookup_failed(request: Request) -> bool:
    return _current(request).loading


def set_current(request: Request, session: Session | None) -> Session | None:
    """Use this session for the rest of the request. Returns the one that was in use, if any."""
    current = _current(request)
    earlier, current.session, current.known = current.session, session, True
    return earlier


def load(request: Request, token: Credential, handle: str) -> tuple[Session | None, History]:
    handles = {token.handle, *filter(_HANDLE_SHAPE.fullmatch, [handle])}
    history = read_history(request, token.owner, handles)
    stored = history.launch(handle) if history.proves(token) else None
    return thaw(request, stored, token) if stored else None, history


def read_history(request: Request, owner: str, handles: set[str]) -> History:
    entries = request.registry.getUtility(ISessionStore).read(request, owner, handles)
    return History(entries, get_settings(request.registry).session_max_age)
