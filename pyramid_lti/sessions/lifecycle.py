"""Starting and ending sessions."""

from dataclasses import replace
from datetime import timedelta

from pyramid.interfaces import ISessionFactory
from pyramid.request import Request
from pyramid.security import forget

from ..interfaces import INonceChecker, ISessionStore
from ..model.clock import now
from ..model.launch import Launch, Provisioned
from ..model.roles import read_roles
from ..model.session_entry import SessionEntry
from ..model.text import digest
from ..web.attempt import is_launch, send_on_success
from ..web.cookies import Headers, drop_unreadable_cookies
from ..web.state import get_settings, per_request
from ..web.transactions import even_if_aborted
from ..web.urls import is_framed
from . import carrier
from .current import load, read_history, set_current
from .history import TICKET_SECONDS, Event
from .session import Session, freeze, thaw
from .tokens import Credential, Token


def start(request: Request, launch: Launch, provisioned: Provisioned) -> Session:
    token = Token(_owner(launch), launch.envelope.message_id)
    return _take_over_browser(request, Session(launch, provisioned, token))


def was_started(request: Request, launch: Launch) -> bool:
    handle = launch.envelope.message_id
    return read_history(request, _owner(launch), {handle}).launch(handle) is not None


@per_request
def forget_earlier_user(request: Request) -> None:
    """Before provisioning, which should neither see them nor write into their `request.session`."""
    set_current(request, None)
    drop_unreadable_cookies(request)
    send_on_success(request, forget(request))
    if request.registry.queryUtility(ISessionFactory):
        request.session.invalidate()


def resume(request: Request, handle: str) -> Session | None:
    """The session with this handle, if the browser is already that user's."""
    if not (token := carrier.presented_token(request)):
        return None
    session, history = load(request, token, handle)
    if session and history.was_replaced(token):
        # A double click cancelled the response that carried the new cookie.
        return _take_over_browser(request, session)
    set_current(request, session)
    return session


def spend_ticket(request: Request, ticket: Token) -> Session | None:
    """The ticket's session. Only the first caller gets it."""
    history = read_history(request, ticket.owner, {ticket.handle})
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
    if token and read_history(request, token.owner, {token.handle}).proves(token):
        # A logout view that raises its redirect aborts the transaction.
        even_if_aborted(request, lambda request: _end_browser(request, token))
    set_current(request, None)
    return carrier.cookie_headers(request, None)


def owner_of(consumer_key: str, user_id: str) -> str:
    return digest("owner", consumer_key, user_id)


def _owner(launch: Launch) -> str:
    if launch.user is None:
        return digest("guest", launch.envelope.message_id)
    return owner_of(launch.consumer.key, launch.user.id)


def _take_over_browser(request: Request, session: Session) -> Session:
    """Cancel what the browser had, and give it a fresh token for this session."""
    token, earlier = Token(session.token.owner, session.handle), carrier.presented_token(request)
    if earlier and earlier.owner == token.owner:
        token = replace(token, browser=earlier.browser)
    elif earlier:
        _end_browser(request, earlier)
    forget_earlier_user(request)

    may_lose_cookie = carrier.uses_cookie(request) and is_framed(request)
    ticket = Token(token.owner, session.handle) if may_lose_cookie else None
    session = replace(session, token=token, ticket=ticket)
    _record_launch(request, session, earlier)
    send_on_success(request, carrier.cookie_headers(request, token))
    set_current(request, session)
    return session


def _record_launch(request: Request, session: Session, earlier: Credential | None) -> None:
    launch = session.launch
    link_id = launch.resource_link.id if launch.resource_link else None
    roles = read_roles(launch.raw_roles)  # not ext_roles, which only some launches have
    event = Event(
        session.token.browser,
        token_hash=session.token.hash,
        ticket_hash=session.ticket.hash if session.ticket else None,
        replaces=earlier.hash if earlier else None,
        course=digest(launch.context.id) if launch.context else digest(None, link_id),
        course_roles=sorted(role.name for role in roles if role.scope == "course"),
        wider_roles=sorted(role.principal for role in roles if role.scope != "course"),
    )
    data = event.encode(freeze(session))
    _append(request, session.token.owner, session.handle, data, launch.consumer.key)


def _end_browser(request: Request, token: Credential) -> None:
    _append(request, token.owner, "", Event(token.browser).encode(), None)


def _append(request: Request, owner: str, handle: str, data: str, consumer_key: str | None) -> None:
    expires = now() + timedelta(seconds=get_settings(request.registry).session_max_age)
    entry = SessionEntry(owner, handle, expires, data, consumer_key)
    request.registry.getUtility(ISessionStore).append(request, entry)
