"""One-use tickets, which carry a session to where its cookie does not reach."""

import hmac
from dataclasses import replace
from datetime import UTC, datetime

from pyramid.request import Request

from ..interfaces import INonceChecker
from ..model.clock import NANOSECONDS, stamp
from .current import address_reader, judge_presented, set_current
from .issuing import Handover, forget_earlier_user, give_cookie, give_url_token, issued
from .session import Session
from .storage import record
from .tokens import Token
from .validity import Open, judge

#: A ticket is in a URL, and so in logs. After this time it counts only with its seal.
TICKET_SECONDS = 120


def issue(request: Request, holder: Open) -> Token:
    started = holder.started
    ticket = Token(started.owner, started.topic, holder.session.token.browser)
    record(request, [issued(ticket, "ticket", holder.credential.access)])
    return ticket


def examine(request: Request, ticket: Token, seal: str = "") -> Open | None:
    """What the ticket would open, unless it is spent."""
    verdict = judge(request, ticket, ticket.handle, ["ticket"])
    address_reader(request, verdict)
    if not isinstance(verdict, Open):
        return None
    is_fresh = stamp() < verdict.credential.at + TICKET_SECONDS * NANOSECONDS
    is_sealed = hmac.compare_digest(seal.encode(), seal_of(verdict).encode())
    return verdict if is_fresh or is_sealed else None


def seal_of(ticket: Open) -> str:
    """For a page's form, and never for a URL. With it, the ticket lasts as long as its launch."""
    text = f"ticket {ticket.session.token.text}"
    return hmac.digest(ticket.session.bearer_key.encode(), text.encode(), "sha256").hex()


def spend(request: Request, ticket: Open) -> bool:
    """True for one caller alone."""
    access, nonces = ticket.credential.access, request.registry.getUtility(INonceChecker)
    nonce, expires = f"ticket {ticket.credential.hash}", datetime.fromtimestamp(access.ends, UTC)
    return bool(nonces.claim(request, access.consumer_key, nonce, expires))


def exchange_for_cookie(request: Request, ticket: Open) -> Session:
    started, access = ticket.started, ticket.credential.access
    present = judge_presented(request, started.topic)
    if isinstance(present, Open) and present.credential.kind == "cookie":
        # The window's other tabs must not lose time by an older launch that joins them.
        access = max(access, present.credential.access, key=lambda each: each.ends)
    if not (isinstance(present, Open) and present.session.token.browser in started.browsers):
        forget_earlier_user(request)
    browser = ticket.session.token.browser
    handover = give_cookie(request, started.owner, started.topic, access, browser)
    return _admit(request, ticket, handover, in_url=False)


def exchange_for_url_token(request: Request, ticket: Open) -> Session:
    started = ticket.started
    handover = give_url_token(request, started.owner, started.topic, ticket.credential.access)
    return _admit(request, ticket, handover, in_url=True)


def _admit(request: Request, ticket: Open, handover: Handover, in_url: bool) -> Session:
    (token, facts), started = handover, ticket.started
    if token.browser not in started.browsers:
        at = stamp()
        facts.append(replace(started, browsers=started.browsers | {token.browser: at}, at=at))
    record(request, facts)
    session = replace(ticket.session, token=token, in_url=in_url)
    set_current(request, session)
    return session
