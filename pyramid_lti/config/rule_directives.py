"""The `add_lti_` directives: many rules each."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager

from pyramid.authorization import Authenticated
from pyramid.config import Configurator
from pyramid.exceptions import ConfigurationError
from pyramid.interfaces import IRoutesMapper

from ..model.launch import MessageType
from ..model.roles import Role, as_role, as_roles
from ..policies.rules import Constraint, Redirect, get_rules
from ..security.policy import ADMIN_PERMISSION
from ..views.launch import launch_view
from .routes import OWN_ROOT, add_open_view


def add_to(config: Configurator) -> None:
    for each in (add_lti_constraint, add_lti_permission, add_lti_redirect, add_lti_launch_route):
        config.add_directive(each.__name__, each)


def add_lti_constraint(
    config: Configurator,
    name: str,
    required: bool = True,
    max_length: int | None = None,
    *,
    message_type: MessageType | str | None = None,
    check: Callable[[str], object] | str | None = None,
) -> None:
    """Refuse a launch whose parameter `name` does not meet these conditions.

    It must be there if `required`, have at most `max_length` characters, and make `check(value)`
    true. With `message_type`, the rule is only for such messages. A bad argument is a
    `ConfigurationError`.
    """
    function = config.maybe_dotted(check)
    with _as_configuration_error("add_lti_constraint"):
        if max_length is not None and max_length < 1:
            raise ValueError("max_length must be above 0")
        if function is not None and not callable(function):
            raise ValueError("check must be callable")
        only = MessageType(message_type) if message_type else None
    rule = Constraint(name, required, max_length, only, function)
    _add_rule(config, "lti constraints", name, rule, get_rules(config.registry).constraints.append)


def add_lti_permission(config: Configurator, permission: str, *roles: Role | str) -> None:
    """Grant the permission to these roles; `Authenticated` stands for every LTI session.

    No role, an unknown role, or the permission `lti.admin` is a `ConfigurationError`.
    """
    with _as_configuration_error("add_lti_permission"):
        if permission == ADMIN_PERMISSION:
            raise ValueError(f"no LTI role can have {permission}: customers assert their own")
        if not roles:
            raise ValueError(f"name at least one role for {permission!r}")
        principals = {r if r == Authenticated else as_role(r).principal for r in roles}
    granted = get_rules(config.registry).grants.setdefault(permission, set())
    config.add_permission(permission)
    _add_rule(config, "lti permissions", permission, principals, granted.update)


def add_lti_redirect(
    config: Configurator,
    route_name: str,
    *,
    role: Role | str | Iterable[Role | str] | None = None,
    first_launch: bool | None = None,
    consumer_key: str | None = None,
    resource_link_id: str | None = None,
    custom: Mapping[str, str | bool] | None = None,
    message_type: MessageType | str = MessageType.LAUNCH,
) -> None:
    """Send launches that meet every condition to `route_name`. The first matching rule wins.

    `role` is one role, or several of which any will do. `first_launch` says whether the link is
    new. `consumer_key`, `resource_link_id` and `message_type` must be the launch's. `custom` maps a
    parameter's name to its value, or to True for any value and False for none. An unknown route or
    role is a `ConfigurationError`.
    """
    with _as_configuration_error("add_lti_redirect"):
        if not all(isinstance(value, str | bool) for value in (custom or {}).values()):
            raise ValueError("custom takes a str to compare with, or True or False for any or none")
        roles = None if role is None else as_roles(role)
        kind = MessageType(message_type)
    rule = Redirect(
        route_name, kind, roles, first_launch, consumer_key, resource_link_id, dict(custom or {})
    )

    def check_route() -> None:
        mapper = config.registry.queryUtility(IRoutesMapper)
        if not config.autocommit and not mapper.get_route(route_name):
            raise ConfigurationError(f"add_lti_redirect: there is no route {route_name!r}")

    _add_rule(
        config, "lti redirects", route_name, rule, get_rules(config.registry).redirects.append
    )
    config.action(None, check_route, order=1)


def add_lti_launch_route(config: Configurator, name: str, pattern: str) -> None:
    """Take launches at a further route, with this `name` and `pattern`.

    Its placeholders can fill those of a redirect.
    """
    config.add_route(name, pattern, **OWN_ROOT)
    add_open_view(config, launch_view, name)
    _add_rule(config, "lti launch routes", name, name, get_rules(config.registry).launch_routes.add)


def _add_rule(
    config: Configurator, category: str, title: str, rule: object, register: Callable[..., None]
) -> None:
    about = config.introspectable(category, (title, id(rule)), title, category.removesuffix("s"))
    about["rule"] = rule
    config.action(None, register, (rule,), introspectables=[about])


@contextmanager
def _as_configuration_error(directive: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise ConfigurationError(f"{directive}: {error}") from None
