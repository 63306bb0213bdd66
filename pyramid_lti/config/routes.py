"""The plugin's routes, views and error pages."""

from collections.abc import Callable
from typing import Any

from pyramid.config import Configurator
from pyramid.events import NewRequest, NewResponse
from pyramid.interfaces import IExceptionResponse, IRoutesMapper
from pyramid.request import Request
from pyramid.security import NO_PERMISSION_REQUIRED
from pyramid.traversal import DefaultRootFactory
from pyramid.tweens import EXCVIEW
from sqlalchemy import exc

from ..model.errors import BaseLaunchError
from ..model.settings import Settings
from ..sessions.carrier import hide_referrer
from ..sessions.sticky_urls import make_sticky
from ..views import denials, errors, keys, login, setup, window
from ..views.frame_script import frame_script
from ..views.launch import launch_view
from ..web.urls import (
    CARTRIDGE_ROUTE,
    CONTINUE_ROUTE,
    FRAME_SCRIPT_ROUTE,
    JWKS_ROUTE,
    LAUNCH_ROUTE,
    LOGIN_ROUTE,
    REGISTER_ROUTE,
    TAB_ROUTE,
)

#: The application's root factory may need the session that a launch is yet to start.
OWN_ROOT = {"factory": DefaultRootFactory}
TWEENS = ("pyramid_tm.tm_tween_factory", "pyramid_lti.views.refusals.refusal_tween")


class _WhenPredicate:
    def __init__(self, test: Callable[[Any, Request], bool], info: object) -> None:
        self._test = test

    def text(self) -> str:
        return f"lti_when = {self._test.__name__}"

    phash = text

    def __call__(self, context: object, request: Request) -> bool:
        return self._test(context, request)


def add_to(config: Configurator, settings: Settings) -> None:
    add_first_route(config, CONTINUE_ROUTE, "/lti/continue")
    add_open_view(config, window.check_cookie, CONTINUE_ROUTE, request_method="GET")
    add_open_view(config, window.open_window, CONTINUE_ROUTE, request_method="POST")
    add_first_route(config, TAB_ROUTE, "/lti/tab")
    add_open_view(config, window.open_tab, TAB_ROUTE, request_method="GET")
    add_open_view(config, window.issue_tab_ticket, TAB_ROUTE, request_method="POST")
    for name, pattern, view, methods in [
        (FRAME_SCRIPT_ROUTE, "/lti/frame.js", frame_script, "GET"),
        (CARTRIDGE_ROUTE, "/lti/config.xml", setup.cartridge_view, "GET"),
        (LOGIN_ROUTE, "/lti/login", login.login_view, ("GET", "POST")),
        (JWKS_ROUTE, "/lti/jwks", keys.jwks_view, "GET"),
        (REGISTER_ROUTE, "/lti/register", setup.register_view, "GET"),
    ]:
        add_first_route(config, name, pattern)
        add_open_view(config, view, name, request_method=methods)

    # Only POST comes first, because the launch path may be a page of the application's too.
    add_first_route(config, LAUNCH_ROUTE, settings.launch_path, request_method="POST")
    add_open_view(config, launch_view, LAUNCH_ROUTE)
    if settings.launch_path not in ("/", settings.landing):
        config.add_route("lti.not_post", settings.launch_path, **OWN_ROOT)
        add_open_view(config, launch_view, "lti.not_post")

    if settings.session_carrier != "cookie":
        config.add_subscriber(hide_referrer, NewResponse)
    if settings.sticky_urls:
        config.add_subscriber(make_sticky, NewRequest)
    _add_error_pages(config)


def add_open_view(config: Configurator, view: Any, route_name: str, **options: Any) -> None:
    """A view that guards itself, whatever the application's default permission and CSRF."""
    config.add_view(
        view,
        route_name=route_name,
        permission=NO_PERMISSION_REQUIRED,
        require_csrf=False,
        **options,
    )


def add_first_route(config: Configurator, name: str, pattern: str, **options: Any) -> None:
    """A route that an application's catch-all cannot hide, whatever the order of includes."""

    def move_to_front() -> None:
        routes = config.registry.getUtility(IRoutesMapper).get_routes()
        routes.sort(key=lambda route: route.name != name)

    config.add_route(name, pattern, **OWN_ROOT | options)
    config.action(None, move_to_front, order=1)


def _add_error_pages(config: Configurator) -> None:
    config.add_tween(TWEENS[1], under=EXCVIEW)
    config.add_view_predicate("lti_when", _WhenPredicate)
    config.add_exception_view(errors.refusal_page, BaseLaunchError)
    config.add_exception_view(denials.denial_page, IExceptionResponse, lti_when=denials.is_denial)
    for outage in (exc.OperationalError, exc.InterfaceError, exc.TimeoutError):
        config.add_exception_view(errors.outage_page, outage, lti_when=errors.interrupted_login)
    config.add_exception_view(
        errors.outage_page, exc.ProgrammingError, lti_when=errors.pooler_interrupted_login
    )
