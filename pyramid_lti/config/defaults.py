"""The policies that fill whatever the application has left empty."""

import logging
from contextvars import ContextVar
from typing import Any

from pyramid.config import PHASE2_CONFIG, Configurator
from pyramid.csrf import LegacySessionCSRFStoragePolicy
from pyramid.events import ApplicationCreated
from pyramid.interfaces import ICSRFStoragePolicy, ISecurityPolicy, ISessionFactory
from pyramid.registry import Registry
from sqlalchemy.exc import OperationalError

from .. import interfaces
from ..events import LaunchAccepted
from ..model.settings import Settings
from ..policies.constraints import RuleConstraints
from ..policies.redirects import RuleRedirects
from ..security.csrf import LTICSRFStoragePolicy
from ..security.policy import LTISecurityPolicy
from ..stores import memory, sql
from ..stores.sql.database import SQLStore, describe_failure, get_database
from ..stores.sql.housekeeping import sweep
from ..tool import Tool
from ..web.state import get_settings
from .directives import POLICIES

log = logging.getLogger("pyramid_lti")

#: `plti` turns this off: it has to load an application in order to migrate or check it.
start_up_checks: ContextVar[bool] = ContextVar("start_up_checks", default=True)


def add_to(config: Configurator, settings: Settings) -> None:
    registry = config.registry
    # After the application's set_security_policy, and before views look the policy up.
    config.action(
        None, _fill, (registry, ISecurityPolicy, LTISecurityPolicy()), order=PHASE2_CONFIG + 1
    )
    config.action(None, _fill_policies, (registry, settings), order=1)
    config.add_subscriber(_start, ApplicationCreated)
    config.add_subscriber(sweep, LaunchAccepted)


def _fill(registry: Registry, interface: Any, default: object) -> None:
    if registry.queryUtility(interface) is None:
        registry.registerUtility(default, interface)


def _fill_policies(registry: Registry, settings: Settings) -> None:
    if settings.redis_url:
        from ..stores.redis import RedisNonceChecker, RedisSessionStore

        _fill(registry, interfaces.INonceChecker, RedisNonceChecker(settings.redis_url))
        _fill(registry, interfaces.ISessionStore, RedisSessionStore(settings.redis_url))
    _fill(registry, interfaces.ITool, Tool())
    _fill(registry, interfaces.IConsumerStore, sql.SQLConsumerStore())
    _fill(registry, interfaces.INonceChecker, sql.SQLNonceChecker())
    _fill(registry, interfaces.IParameterConstraints, RuleConstraints())
    _fill(registry, interfaces.IProvisioner, sql.SQLProvisioner())
    _fill(registry, interfaces.IRedirectResolver, RuleRedirects())
    _fill(registry, interfaces.ISessionStore, sql.SQLSessionStore())


def _start(event: ApplicationCreated) -> None:
    """What depends on the final set of policies, after any number of commits."""
    registry, database = event.app.registry, get_database(event.app.registry)
    in_use = [registry.queryUtility(interface) for interface in POLICIES.values()]
    database.required = database.required or any(isinstance(each, SQLStore) for each in in_use)
    # A launch alone must not open a database in an application that has replaced all SQL.
    if database.required:
        _fill(registry, interfaces.ILaunchLog, sql.SQLLaunchLog())
        _fill(registry, interfaces.IGradeTargetStore, sql.SQLGradeTargetStore())
    _fill(registry, interfaces.ILaunchLog, memory.MemoryLaunchLog())
    _fill(registry, interfaces.IGradeTargetStore, memory.MemoryGradeTargetStore())
    _fill(registry, interfaces.IRegistrationStore, sql.SQLRegistrationStore())
    _fill(registry, interfaces.IToolKeyStore, sql.SQLToolKeyStore())

    # Pyramid's own default cannot work without a session factory.
    csrf = registry.queryUtility(ICSRFStoragePolicy)
    if isinstance(csrf, LegacySessionCSRFStoragePolicy) and not registry.queryUtility(
        ISessionFactory
    ):
        registry.registerUtility(LTICSRFStoragePolicy(), ICSRFStoragePolicy)
    if database.required and start_up_checks.get():
        _check_database(registry)


def _check_database(registry: Registry) -> None:
    try:
        get_database(registry).prepare()
    except OperationalError as error:
        log.error("Launches are refused for now. %s", describe_failure(error))
    stores_secrets = isinstance(registry.getUtility(interfaces.IConsumerStore), SQLStore)
    if stores_secrets and not get_settings(registry).secret_keys:
        log.warning("lti.secret_keys is not set, so secrets are stored unencrypted.")
