"""What the include adds to a request, and the `lti_role` view predicate."""

from collections.abc import Iterable
from typing import Any

from pyramid.exceptions import ConfigurationError
from pyramid.request import Request

from ..model.launch import Launch
from ..model.roles import Role, as_roles
from ..model.text import with_query, without_origin
from ..sessions.carrier import url_values
from ..sessions.current import current_session
from ..web.urls import public_route_url
from .policy import lost_its_user


def lti(request: Request) -> Launch | None:
    session = current_session(request)
    return session.launch if session else None


def lti_token(request: Request) -> str | None:
    session = current_session(request)
    return session.bearer.text if session else None


def lti_url(request: Request, route_name: str, /, *elements: Any, **values: Any) -> str:
    """Like `route_url`, at the tool's public address and within this launch."""
    url = public_route_url(request, route_name, *elements, **values)
    session = current_session(request)
    return with_query(url, url_values(session)) if session else url


def lti_path(request: Request, route_name: str, /, *elements: Any, **values: Any) -> str:
    return without_origin(lti_url(request, route_name, *elements, **values))


class RolePredicate:
    """Matches when the launch has the role, or any of several."""

    def __init__(self, roles: Role | str | Iterable[Role | str], info: object) -> None:
        try:
            self.roles = as_roles(roles)
        except ValueError as error:
            raise ConfigurationError(f"lti_role: {error}") from None

    def text(self) -> str:
        return f"lti_role = {' or '.join(sorted(role.principal for role in self.roles))}"

    phash = text

    def __call__(self, context: object, request: Request) -> bool:
        launch = lti(request)
        if launch is None or self.roles.isdisjoint(launch.roles):
            return False
        return not lost_its_user(request)
