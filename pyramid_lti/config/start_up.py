"""What is checked once the application is complete."""

import logging
from contextvars import ContextVar

from pyramid.events import ApplicationCreated
from pyramid.exceptions import ConfigurationError
from pyramid.interfaces import ISecurityPolicy, ITweens
from pyramid.registry import Registry
from sqlalchemy.exc import OperationalError

from ..interfaces import IConsumerStore, IParameterConstraints, IRedirectResolver
from ..policies.constraints import RuleConstraints
from ..policies.redirects import RuleRedirects
from ..policies.rules import get_rules
from ..security.policy import LTISecurityPolicy
from ..stores.sql.database import SQLStore, describe_failure, get_database
from ..web.state import SETTINGS_KEY, get_settings
from .routes import TWEENS
from .settings import read_settings

log = logging.getLogger("pyramid_lti")

#: `plti` turns this off: it has to load an application in order to migrate or check it.
prepares_database: ContextVar[bool] = ContextVar("prepares_database", default=True)
_WIRED_IN = ("launch_path", "redis_url", "session_carrier", "sticky_urls")


def check(event: ApplicationCreated) -> None:
    registry = event.app.registry
    _take_late_settings(registry)
    listed = [name for name, _ in registry.getUtility(ITweens).explicit]
    if listed and (missing := [name for name in TWEENS if name not in listed]):
        raise ConfigurationError(f"pyramid.tweens lacks {' and '.join(missing)}.")
    for warning in get_settings(registry).warnings:
        log.warning("%s", warning)
    _warn_of_unused_rules(registry)
    if get_database(registry).required and prepares_database.get():
        _prepare_database(registry)


def _take_late_settings(registry: Registry) -> None:
    """Those that were added after a commit."""
    early, late = get_settings(registry), read_settings(registry.settings)
    if any(getattr(early, name) != getattr(late, name) for name in _WIRED_IN):
        raise ConfigurationError(
            "Set lti.launch_path, lti.redis.url, lti.session.carrier and lti.sticky_urls before "
            "the configuration first commits."
        )
    registry[SETTINGS_KEY] = late


def _warn_of_unused_rules(registry: Registry) -> None:
    rules = get_rules(registry)
    for added, adder, interface, follows_them, setter in [
        (
            rules.constraints,
            "add_lti_constraint",
            IParameterConstraints,
            RuleConstraints,
            "set_lti_constraints",
        ),
        (
            rules.redirects,
            "add_lti_redirect",
            IRedirectResolver,
            RuleRedirects,
            "set_lti_redirect_resolver",
        ),
        (
            rules.grants,
            "add_lti_permission",
            ISecurityPolicy,
            LTISecurityPolicy,
            "set_security_policy",
        ),
    ]:
        if added and not isinstance(registry.queryUtility(interface), follows_them):
            log.warning(
                "%s replaced the policy that follows the %s rules, so they are not applied.",
                setter,
                adder,
            )


def _prepare_database(registry: Registry) -> None:
    try:
        get_database(registry).prepare()
    except OperationalError as error:
        log.error("Launches are refused for now. %s", describe_failure(error))
    stores_secrets = isinstance(registry.getUtility(IConsumerStore), SQLStore)
    if stores_secrets and not get_settings(registry).secret_keys:
        log.warning("lti.secret_keys is not set, so secrets are stored unencrypted.")
