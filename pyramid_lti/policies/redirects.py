import re
from urllib.parse import unquote

from pyramid.interfaces import IRoutesMapper
from pyramid.request import Request
from zope.interface import implementer

from ..interfaces import IRedirectResolver
from ..model.errors import refusal
from ..model.launch import Launch, MessageType, Provisioned
from ..model.text import web_url
from ..web.state import get_settings
from ..web.urls import base_url, path_below
from .rules import get_rules

_UNSUPPORTED = {
    MessageType.CONTENT_SELECTION: "content_selection_unsupported",
    MessageType.SUBMISSION_REVIEW: "submission_review_unsupported",
}


@implementer(IRedirectResolver)
class RuleRedirects:
    """The first `add_lti_redirect` rule that matches, else `lti.landing`."""

    def resolve(self, request: Request, launch: Launch, provisioned: Provisioned) -> str:
        for rule in get_rules(request.registry).redirects:
            if rule.matches(launch, provisioned) and (
                url := _url(request, rule.route_name, launch)
            ):
                return url
        if launch.message_type != MessageType.LAUNCH:
            kind = launch.message_type.name
            detail = f"No add_lti_redirect rule with message_type={kind} matches."
            raise refusal(_UNSUPPORTED[launch.message_type], detail)
        landing = get_settings(request.registry).landing
        return web_url(landing) or base_url(request) + landing


def match_launch_route(request: Request, url: str | None) -> None:
    """Under LTI 1.3 all launches come to one URL. Route this one as if it had come to `url`."""
    if not (path := path_below(base_url(request), url or "")):
        return
    own = get_rules(request.registry).launch_routes
    for route in request.registry.getUtility(IRoutesMapper).get_routes():
        if (
            route.name in own
            and (found := route.match(unquote(path.partition("?")[0]))) is not None
        ):
            request.matched_route, request.matchdict = route, found
            return


def _url(request: Request, route_name: str, launch: Launch) -> str | None:
    """None if the launch has no fitting value for one of the route's placeholders."""
    pattern = request.registry.getUtility(IRoutesMapper).get_route(route_name).pattern
    values: dict[str, object] = dict.fromkeys(re.findall(r"\*(\w+)$", pattern), ())
    for name in re.findall(r"[{*](\w+)", pattern):
        if name in (request.matchdict or ()):  # the launch URL's path is signed too
            values[name] = request.matchdict[name]
        # A slash or dots could lead to another route.
        elif (text := launch.custom.get(name, "")).strip(".") and "/" not in text:
            values[name] = text
    try:
        return str(request.route_url(route_name, **values))
    except KeyError:
        return None
