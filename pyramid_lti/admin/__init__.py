"""The operator's pages: `config.include("pyramid_lti.admin")`."""

from pyramid.config import Configurator

from ..config.routes import add_first_route, add_open_view
from ..web.urls import ADMIN_LOGIN_ROUTE
from . import access, activity, consumers, registrations

__all__ = ["includeme"]

#: Each route's name, its path below /lti/admin, its view and its methods.
_PAGES = [
    ("consumers", "", consumers.list_page, "GET"),
    ("index", "/", consumers.list_page, "GET"),
    ("new", "/new", consumers.new_page, ("GET", "POST")),
    ("consumer", "/consumer", consumers.consumer_page, "GET"),
    ("edit", "/consumer/edit", consumers.edit_page, ("GET", "POST")),
    ("change", "/consumer/change", consumers.change, "POST"),
    ("rotate", "/consumer/rotate", consumers.rotate_page, ("GET", "POST")),
    ("delete", "/consumer/delete", consumers.delete_page, ("GET", "POST")),
    ("registration", "/consumer/registration", registrations.edit_page, ("GET", "POST")),
    ("unregister", "/consumer/unregister", registrations.delete_page, ("GET", "POST")),
    ("invite", "/consumer/invite", registrations.invite_page, "POST"),
    ("log", "/log", activity.log_page, "GET"),
    ("scores", "/scores", activity.scores_page, ("GET", "POST")),
    ("logout", "/logout", access.sign_out, "POST"),
]


def includeme(config: Configurator) -> None:
    """Add the admin pages at `/lti/admin`, and the plugin itself if it is not included yet."""
    config.include("pyramid_lti")
    add_first_route(config, ADMIN_LOGIN_ROUTE, "/lti/admin/login")
    add_open_view(config, access.sign_in, ADMIN_LOGIN_ROUTE, request_method="GET")
    # With the application's root, whose ACL may grant lti.admin.
    for name, path, view, methods in _PAGES:
        add_first_route(config, f"lti.admin.{name}", f"/lti/admin{path}", factory=None)
        add_open_view(config, access.guarded(view), f"lti.admin.{name}", request_method=methods)
