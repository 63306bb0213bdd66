"""Taking a session to where the launch's cookie does not reach: a frame, a window or a tab."""

from pyramid.request import Request
from pyramid.response import Response

from ..model.errors import LaunchError, refusal
from ..model.params import Params
from ..model.text import with_query
from ..sessions import carrier, lifecycle, tickets
from ..sessions.current import current_session, judge_presented
from ..sessions.landing import land
from ..sessions.tokens import Token
from ..sessions.validity import Closed, Open
from ..web.form import read_fields
from ..web.pages import render_page
from ..web.urls import (
    CONTINUE_ROUTE,
    base_url,
    comes_from_other_site,
    comes_from_own_page,
    is_framed,
    is_window,
    public_route_url,
    see_other,
)


def check_cookie(request: Request) -> Response:
    """Where a launch in a frame goes first."""
    fields = read_fields(request)
    token, destination = _read(request, fields)
    ticket = tickets.examine(request, token)
    if session := current_session(request):
        if ticket:
            tickets.spend(request, ticket)  # it was in a URL, so it must not stay usable
        return land(request, session, destination)
    if ticket is None:
        raise _bad_ticket("has expired")
    if _is_other_user(request, token):
        raise _bad_ticket("is not that of the user whose cookie the browser has")
    stays = carrier.carrier_of(request) == "auto" and not is_window(request)
    if not stays or carrier.presented(request):  # a cookie would hide the URL's token
        return _ask(request, "new_window.html", ticket, fields)
    if not tickets.spend(request, ticket):
        raise _bad_ticket("was already used")
    return land(request, tickets.exchange_for_url_token(request, ticket), destination)


def open_window(request: Request) -> Response:
    """The user pressed the button."""
    token, destination = _read(request, fields := read_fields(request))
    if comes_from_other_site(request):
        raise _bad_ticket("was sent from another site")
    ticket = tickets.examine(request, token, fields.get("seal", ""))
    if ticket and tickets.spend(request, ticket):
        return land(request, tickets.exchange_for_cookie(request, ticket), destination)
    if session := lifecycle.resume(request, token.handle):  # a second press
        return land(request, session, destination)
    raise _bad_ticket("has expired or was already used")


def issue_tab_ticket(request: Request) -> Response:
    """For frame.js. Under the URL carrier a link works in any tab as it is."""
    ticket = None
    if comes_from_own_page(request) and carrier.carrier_of(request) != "url":
        verdict = judge_presented(request)
        # A bearer token is for one launch, and must not turn into a cookie for all.
        if isinstance(verdict, Open) and isinstance(verdict.session.token, Token):
            ticket = tickets.issue(request, verdict).text
    return Response(json={"ticket": ticket}, cache_control="no-store")


def open_tab(request: Request) -> Response:
    token, destination = _read(request, fields := read_fields(request))
    if is_framed(request):  # the browser opened no tab after all
        query = {**fields, carrier.HANDLE: token.handle}
        return see_other(public_route_url(request, CONTINUE_ROUTE, _query=query))
    # A link that was copied, or put on another site, leads to its page and signs nobody in.
    ticket = tickets.examine(request, token) if comes_from_own_page(request) else None
    if ticket and (_is_other_user(request, token) or _has_other_login(request, ticket)):
        return _ask(request, "other_user.html", ticket, fields)
    if ticket and request.method == "GET" and tickets.spend(request, ticket):
        return land(request, tickets.exchange_for_cookie(request, ticket), destination)
    return see_other(with_query(destination, {carrier.HANDLE: token.handle}))


def _read(request: Request, fields: Params) -> tuple[Token, str]:
    ticket, path = Token.parse(fields.get("ticket")), fields.get("next", "")
    if ticket is None or not path.startswith("/"):
        raise _bad_ticket("is malformed")
    return ticket, base_url(request) + path


def _is_other_user(request: Request, ticket: Token) -> bool:
    found = carrier.presented(request)
    if found is None or found.token.owner == ticket.owner:
        return False
    verdict = judge_presented(request, found.token.handle)
    return not isinstance(verdict, Closed) or verdict.credential is not None


def _has_other_login(request: Request, ticket: Open) -> bool:
    """The application's own, which the ticket would end."""
    userid = None if current_session(request) else request.authenticated_userid
    return userid is not None and str(userid) != ticket.session.provisioned.userid


def _ask(request: Request, template: str, ticket: Open, fields: Params) -> Response:
    hidden = {"ticket": fields["ticket"], "seal": tickets.seal_of(ticket), "next": fields["next"]}
    action = public_route_url(request, CONTINUE_ROUTE)
    return render_page(request, template, action=action, fields=hidden)


def _bad_ticket(reason: str) -> LaunchError:
    return refusal("bad_ticket", f"The ticket {reason}.")
