"""The tool's URLs that an LMS's administrator needs."""

from pyramid.request import Request

from ..web.urls import CARTRIDGE_ROUTE, JWKS_ROUTE, LAUNCH_ROUTE, LOGIN_ROUTE, public_route_url


def lti11_urls(request: Request) -> dict[str, str]:
    routes = {"launch_url": LAUNCH_ROUTE, "cartridge_url": CARTRIDGE_ROUTE}
    return {name: public_route_url(request, route) for name, route in routes.items()}


def lti13_urls(request: Request) -> dict[str, str]:
    routes = {"login_url": LOGIN_ROUTE, "redirect_url": LAUNCH_ROUTE, "key_set_url": JWKS_ROUTE}
    return {name: public_route_url(request, route) for name, route in routes.items()}
