"""Starting, finding and ending sessions."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta

from pyramid.interfaces import ISessionFactory
from pyramid.request import Request
from pyramid.security import forget

from ..interfaces import INonceChecker, ISessionStore
from ..model.clock import now
from ..model.launch import Launch, Provisioned
from ..model.records import SessionEntry
from ..model.text import digest
from ..web.cookies import Headers
from ..web.state import get_settings, is_launch, per_request, send_on_success
from ..web.transactions import even_if_aborted
from ..web.urls import is_framed
from . import carrier
from .history import TICKET_SECONDS, Event, History
from .session import Session, freeze, thaw
from .tokens import Token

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
    if not current.known:
        request.add_response_callback(carrier.keep_private)
        current.loading = True
        if token := carrier.presented_token(request):
            handle = carrier.requested_handle(request) or token.handle
            current.session = _load(request, token, handle)[0]
        current.known, current.loading = True, False
    return current.session


def lookup_failed(request: Request) -> bool:
    return _current(request).loading


def set_current(request: Request, session: Session | None) -> Session | None:
    """Use this session for the rest of the request. Returns the one that was in use, if any."""
    current = _current(request)
    earlier, current.session, current.known = current.session, session, True
    return earlier


def start(request: Request, launch: Launch, provisioned: Provisioned) -> Session:
    handle = launch.envelope.message_id
    owner = (
        owner_of(launch.consumer.key, launch.user.id) if launch.user else digest("guest", handle)
    )
    return _take_over_browser(request, Session(launch, provisioned, Token(owner, handle)))


def resume(request: Request, handle: str) -> Session | None:
    """The session with this handle, if the browser is already that user's."""
    if not (token := carrier.presented_token(request)):
        return None
    session, history = _load(request, token, handle)
    if session and history.was_replaced(token):
        # A double click cancelled the response that carried the new cookie.
        return _take_over_browser(request, session)
    set_current(request, session)
    return session


def spend_ticket(request: Request, ticket: Token) -> Session | None:
    """The ticket's session. Only the first caller gets it."""
    history = _history(request, ticket.owner, {ticket.handle})
    stored = history.launch(ticket.handle) if history.issued(ticket) else None
    if not (session := stored and thaw(request, stored, ticket)):
        return None
    expires = now() + timedelta(seconds=TICKET_SECONDS)
    nonces = request.registry.getUtility(INonceChecker)
    unspent = nonces.claim(request, session.launch.consumer.key, f"ticket {ticket.hash}", expires)
    return session if unspent else None


def move_to_window(request: Request, ticket: Token) -> Session | None:
    session = spend_ticket(request, ticket)
    return session and _take_over_browser(request, session)


def end(request: Request) -> Headers:
    """Log the browser out."""
    if is_launch(request):  # a launch decides for itself what becomes of the earlier session
        return []
    token = carrier.presented_token(request)
    if token and _history(request, token.owner, {token.handle}).proves(token):
        # A logout view that raises its redirect aborts the transaction.
        even_if_aborted(request, lambda request: _end_browser(request, token))
    set_current(request, None)
    return carrier.cookie_headers(request, None)


def owner_of(consumer_key: str, user_id: str) -> str:
    return digest("owner", consumer_key, user_id)


def _take_over_browser(request: Request, session: Session) -> Session:
    """Cancel what the browser had, and give it a fresh token for this session."""
    token, earlier = Token(session.token.owner, session.handle), carrier.presented_token(request)
    if earlier and earlier.owner == token.owner:
        token = replace(token, browser=earlier.browser)
    elif earlier:
        _end_browser(request, earlier)
    headers = list(forget(request))  # the application's own login
    if request.registry.queryUtility(ISessionFactory):
        request.session.invalidate()

    may_lose_cookie = carrier.uses_cookie(request) and is_framed(request)
    ticket = Token(token.owner, session.handle) if may_lose_cookie else None
    session = replace(session, token=token, ticket=ticket)
    _record_launch(request, session, earlier)
    send_on_success(request, carrier.cookie_headers(request, token) + headers)
    set_current(request, session)
    return session


def _record_launch(request: Request, session: Session, earlier: Token | None) -> None:
    launch = session.launch
    link_id = launch.resource_link.id if launch.resource_link else None
    event = Event(
        session.token.browser,
        token_hash=session.token.hash,
        ticket_hash=session.ticket.hash if session.ticket else None,
        replaces=earlier.hash if earlier else None,
        course=digest(launch.context.id) if launch.context else digest(None, link_id),
        roles=digest(*sorted(role.principal for role in launch.roles)),
    )
    data = event.encode(freeze(session))
    _append(request, session.token.owner, session.handle, data, launch.consumer.key)


def _end_browser(request: Request, token: Token) -> None:
    _append(request, token.owner, "", Event(token.browser).encode(), None)


def _append(request: Request, owner: str, handle: str, data: str, consumer_key: str | None) -> None:
    expires = now() + timedelta(seconds=get_settings(request.registry).session_max_age)
    entry = SessionEntry(owner, handle, expires, data, consumer_key)
    request.registry.getUtility(ISessionStore).append(request, entry)


def _load(request: Request, token: Token, handle: str) -> tuple[Session | None, History]:
    handles = {token.handle, *filter(_HANDLE_SHAPE.fullmatch, [handle])}
    history = _history(request, token.owner, handles)
    stored = history.launch(handle) if history.proves(token) else None
    return thaw(request, stored, token) if stored else None, history


def _history(request: Request, owner: str, handles: set[str]) -> History:
    entries = request.registry.getUtility(ISessionStore).read(request, owner, handles)
    return History(entries, get_settings(request.registry).session_max_age)
