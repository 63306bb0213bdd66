"""The redirect that takes a new session to its first page."""

from pyramid.request import Request
from pyramid.response import Response

from ..model.text import with_query
from ..web.urls import CONTINUE_ROUTE, base_url, path_below, public_route_url, public_url, see_other
from .carrier import HANDLE, url_values
from .session import Session


def land(request: Request, session: Session, destination: str) -> Response:
    url = public_url(request, destination)
    path = path_below(base_url(request), url)
    if path is None:  # another site never gets the token
        return see_other(with_query(url, {HANDLE: session.handle}))
    if session.ticket:  # in a frame, first see whether the cookie comes back
        query = {HANDLE: session.handle, "ticket": session.ticket.text, "next": path}
        return see_other(public_route_url(request, CONTINUE_ROUTE, _query=query))
    return see_other(with_query(url, url_values(session)))
