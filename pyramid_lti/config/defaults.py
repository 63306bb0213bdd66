"""The policies that fill whatever the application has left empty."""

from typing import Any

from pyramid.config import PHASE2_CONFIG, Configurator
from pyramid.csrf import LegacySessionCSRFStoragePolicy
from pyramid.events import ApplicationCreated, NewRequest
from pyramid.interfaces import ICSRFStoragePolicy, ISecurityPolicy, ISessionFactory
from pyramid.registry import Registry

from .. import interfaces
from ..events import LaunchAccepted, LaunchRejected
from ..model.settings import Settings
from ..monitoring import tally
from ..policies.constraints import RuleConstraints
from ..policies.redirects import RuleRedirects
from ..policies.role_mapper import RoleMapper
from ..policies.tracker import TargetTracker
from ..security.csrf import LTICSRFStoragePolicy
from ..security.policy import LTISecurityPolicy
from ..stores import memory, sql
from ..stores.sql.courses import SQLCourseStore
from ..stores.sql.database import SQLStore, get_database
from ..stores.sql.housekeeping import sweep
from ..stores.sql.tracker import SQLTracker
from ..tool import Tool
from ..views.keys import make_key_after_launch
from ..web.state import get_settings
from .directives import POLICIES


def add_to(config: Configurator, settings: Settings) -> None:
    registry = config.registry
    # After the application's set_security_policy, and before views look the policy up.
    config.action(
        None, _fill, (registry, ISecurityPolicy, LTISecurityPolicy()), order=PHASE2_CONFIG + 1
    )
    config.action(None, _fill_policies, (registry, settings), order=1)
    config.add_subscriber(_fill_the_rest, ApplicationCreated)
    config.add_subscriber(sweep, LaunchAccepted)
    config.add_subscriber(tally.count_accepted, LaunchAccepted)
    config.add_subscriber(tally.count_refused, LaunchRejected)
    config.add_subscriber(tally.store_when_due, NewRequest)
    config.add_subscriber(make_key_after_launch, LaunchAccepted)


def _fill(registry: Registry, interface: Any, default: object) -> None:
    if registry.queryUtility(interface) is None:
        registry.registerUtility(default, interface)


def _fill_policies(registry: Registry, settings: Settings) -> None:
    if settings.redis_url:
        from ..stores.redis import RedisNonceChecker, RedisSessionStore

        _fill(registry, interfaces.INonceChecker, RedisNonceChecker(settings.redis_url))
        _fill(registry, interfaces.ISessionStore, RedisSessionStore(settings.redis_url))
    _fill(registry, interfaces.ITool, Tool())
    # Under the narrower interface, which a look-up of either finds and a later store replaces.
    if registry.queryUtility(interfaces.IConsumerStore) is None:
        registry.registerUtility(sql.SQLConsumerStore(), interfaces.IEditableConsumerStore)
    _fill(registry, interfaces.INonceChecker, sql.SQLNonceChecker())
    _fill(registry, interfaces.IRoleMapper, RoleMapper())
    _fill(registry, interfaces.IParameterConstraints, RuleConstraints())
    _fill(registry, interfaces.IProvisioner, sql.SQLProvisioner())
    _fill(registry, interfaces.IRedirectResolver, RuleRedirects())
    _fill(registry, interfaces.ISessionStore, sql.SQLSessionStore())


def _fill_the_rest(event: ApplicationCreated) -> None:
    """What depends on the final set of policies, after any number of commits."""
    registry, database = event.app.registry, get_database(event.app.registry)
    _offer_editable_store(registry)
    in_use = [registry.queryUtility(interface) for interface in POLICIES.values()]
    database.required = any(isinstance(each, SQLStore) for each in in_use)
    # A launch alone must not open a database in an application that has replaced all SQL.
    if database.required:
        _fill(registry, interfaces.ILaunchTracker, SQLTracker())
        _fill(registry, interfaces.ICourseStore, SQLCourseStore())
        _fill(registry, interfaces.ILaunchLog, sql.SQLLaunchLog())
        _fill(registry, interfaces.IGradeTargetStore, sql.SQLGradeTargetStore())
    _fill(registry, interfaces.ILaunchTracker, TargetTracker())
    _fill(registry, interfaces.ILaunchLog, memory.MemoryLaunchLog())
    _fill(registry, interfaces.IGradeTargetStore, memory.MemoryGradeTargetStore())
    _fill(registry, interfaces.IRegistrationStore, sql.SQLRegistrationStore())
    _fill(registry, interfaces.IToolKeyStore, sql.SQLToolKeyStore())
    _fill_csrf_storage(registry)


def _fill_csrf_storage(registry: Registry) -> None:
    own = registry.queryUtility(ICSRFStoragePolicy)
    if isinstance(own, LTICSRFStoragePolicy):
        return
    # Either of these says that the application's own pages and forms are shown in launches.
    security = registry.queryUtility(ISecurityPolicy)
    loads_users = isinstance(security, LTISecurityPolicy) and security.load_user is not None
    is_adopted = loads_users or get_settings(registry).sticky_urls
    # Pyramid's own default cannot work without a session factory.
    has_sessions = registry.queryUtility(ISessionFactory) is not None
    if isinstance(own, LegacySessionCSRFStoragePolicy) and not has_sessions:
        registry.registerUtility(LTICSRFStoragePolicy(), ICSRFStoragePolicy)
    elif is_adopted:
        registry.registerUtility(LTICSRFStoragePolicy(own), ICSRFStoragePolicy)


def _offer_editable_store(registry: Registry) -> None:
    """`IEditableConsumerStore` is the store in use, if that is editable, and never another."""
    store = registry.getUtility(interfaces.IConsumerStore)
    registry.unregisterUtility(provided=interfaces.IEditableConsumerStore)
    if all(hasattr(store, name) for name in interfaces.IEditableConsumerStore):
        registry.registerUtility(store, interfaces.IEditableConsumerStore)
