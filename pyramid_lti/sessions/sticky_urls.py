"""`lti.sticky_urls`: Pyramid's own URL methods, and redirects, keep the launch."""

import re
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote, urljoin

from pyramid.events import NewRequest
from pyramid.interfaces import IRoutesMapper, IStaticURLInfo
from pyramid.registry import Registry
from pyramid.request import Request
from pyramid.response import Response

from ..model.text import with_query
from ..policies.rules import get_rules
from ..web.attempt import is_launch
from ..web.state import per_application
from ..web.urls import LAUNCH_ROUTE, base_url, path_below
from .carrier import presented, url_values, without_session
from .current import current_session, lookup_failed, was_dropped

_HAS_HOST = re.compile(r"[a-zA-Z][\w+.-]*:|//")
#: What a browser would read otherwise than Python does.
_MISLEADING = re.compile(r"^ |[\x00-\x1f\\]")
_CLIMBS = re.compile(r"/(\.|%2e){2}(/|$)", re.IGNORECASE)


def make_sticky(event: NewRequest) -> None:
    """The other URL methods, such as `route_path` and `current_route_url`, call these two."""
    request = event.request
    if presented(request) is None:
        return
    route_url: Callable[..., str] = request.route_url
    resource_url: Callable[..., str] = request.resource_url

    def sticky_route_url(route_name: str, *elements: Any, **values: Any) -> str:
        wanted = values.pop("_lti", True) and route_name not in _bare_routes(request.registry)
        return _stick(request, route_url(route_name, *elements, **values), wanted)

    def sticky_resource_url(resource: object, *elements: Any, **values: Any) -> str:
        wanted = values.pop("_lti", True)
        return _stick(request, resource_url(resource, *elements, **values), wanted)

    request.route_url, request.resource_url = sticky_route_url, sticky_resource_url
    request.add_response_callback(_stick_redirect)


def _stick_redirect(request: Request, response: Response) -> None:
    if 300 <= response.status_int < 400 and (location := response.headers.get("Location")):
        response.headers["Location"] = _stick(request, location, _is_page(request, location))


def _stick(request: Request, url: str, wanted: bool) -> str:
    if is_launch(request) or lookup_failed(request):  # a launch adds the handle by itself
        return url
    if not wanted or _path_in_tool(request, url) is None:
        return without_session(url)  # `current_route_url` copies the request's query
    if session := current_session(request):
        return with_query(url, url_values(session))
    # A view may have made the URL before it logged out.
    return without_session(url) if was_dropped(request) else url


def _path_in_tool(request: Request, url: str) -> str | None:
    if _MISLEADING.search(url):
        return None
    if not _HAS_HOST.match(url):
        url = urljoin(request.path_url, url)
    if _CLIMBS.search(re.split("[?#]", url)[0]):
        return None
    return path_below(request.application_url, url) or path_below(base_url(request), url)


def _is_page(request: Request, url: str) -> bool:
    path = unquote(re.split("[?#]", _path_in_tool(request, url) or "")[0])
    for route in request.registry.getUtility(IRoutesMapper).get_routes():
        # The launch route takes only POSTs, and its path may be a page too.
        if route.name != LAUNCH_ROUTE and route.match(path) is not None:
            return route.name not in _bare_routes(request.registry)
    return True


@per_application
def _bare_routes(registry: Registry) -> set[str]:
    """Static assets, and the addresses that an LMS is given."""
    static = registry.queryUtility(IStaticURLInfo)
    names = [route.name for route in registry.getUtility(IRoutesMapper).get_routes(True)]
    return {
        *(name for _, _, name in (static.registrations if static else ())),
        *(name for name in names if name.startswith("lti.")),
        *get_rules(registry).launch_routes,
    }
