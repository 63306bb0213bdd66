import json

from pyramid.request import Request

from ..lti13.registering import canvas_configuration
from ..web.urls import CARTRIDGE_ROUTE, JWKS_ROUTE, LAUNCH_ROUTE, LOGIN_ROUTE, public_route_url


def connection_details(request: Request) -> dict[str, str]:
    """What an LMS's administrator pastes."""
    routes = {
        "launch": LAUNCH_ROUTE,
        "cartridge": CARTRIDGE_ROUTE,
        "login": LOGIN_ROUTE,
        "jwks": JWKS_ROUTE,
    }
    urls = {name: public_route_url(request, route) for name, route in routes.items()}
    return urls | {"canvas": json.dumps(canvas_configuration(request), indent=2)}
