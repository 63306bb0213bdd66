"""Where a frame does not keep the cookie, the session moves to a window of its own."""

from pyramid.request import Request
from pyramid.response import Response

from ..model.errors import LaunchError, refusal
from ..model.params import Params
from ..sessions import lifecycle
from ..sessions.current import current_session
from ..sessions.landing import land
from ..sessions.tokens import Token
from ..web.form import read_fields
from ..web.pages import render_page
from ..web.urls import CONTINUE_ROUTE, base_url, comes_from_other_site, public_route_url


def check_cookie(request: Request) -> Response:
    fields = read_fields(request)
    ticket, destination = _read(request, fields)
    if session := current_session(request):
        lifecycle.spend_ticket(request, ticket)  # it was in a URL, so it must not stay usable
        return land(request, session, destination)
    return render_page(
        request,
        "new_window.html",
        action=public_route_url(request, CONTINUE_ROUTE),
        fields={"ticket": ticket.text, "next": fields["next"]},
    )


def open_window(request: Request) -> Response:
    ticket, destination = _read(request, read_fields(request))
    if comes_from_other_site(request):
        raise _bad_ticket("was sent from another site")
    session = lifecycle.move_to_window(request, ticket) or lifecycle.resume(request, ticket.handle)
    if session is None:
        raise _bad_ticket("has expired or was already used")
    return land(request, session, destination)


def _read(request: Request, fields: Params) -> tuple[Token, str]:
    ticket, path = Token.parse(fields.get("ticket")), fields.get("next", "")
    if ticket is None or not path.startswith("/"):
        raise _bad_ticket("is malformed")
    return ticket, base_url(request) + path


def _bad_ticket(reason: str) -> LaunchError:
    return refusal("bad_ticket", f"The ticket for a new window {reason}.")
