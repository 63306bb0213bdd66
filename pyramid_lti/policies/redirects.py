from urllib.parse import unquote

from pyramid.interfaces import IRoutesMapper
from pyramid.request import Request
from zope.interface import implementer

from ..interfaces import IRedirectResolver
from ..model.errors import LaunchError, refusal
from ..model.launch import Launch, MessageType, Provisioned
from ..model.text import web_url
from ..web.state import get_settings
from ..web.urls import base_url, path_below, public_route_url
from .rules import get_rules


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
            raise no_content_destination()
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


def no_content_destination() -> LaunchError:
    return refusal(
        "content_selection_unsupported",
        "No add_lti_redirect rule with message_type=MessageType.CONTENT_SELECTION matches.",
    )


def _url(request: Request, route_name: str, launch: Launch) -> str | None:
    """None if the launch has no fitting value for one of the route's placeholders."""
    route = request.registry.getUtility(IRoutesMapper).get_route(route_name)
    # The launch URL's path is signed, as the custom parameters are.
    offered = {**launch.custom, **(request.matchdict or {})}
    try:
        path = unquote(route.generate(offered))
    except KeyError:
        return None
    # A value with a slash or dots must not lead to another route.
    if (values := route.match(path)) is None or {".", ".."} & set(path.split("/")):
        return None
    return public_route_url(request, route_name, **{name: offered[name] for name in values})
