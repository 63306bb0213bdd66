"""The `set_lti_` directives: one policy each."""

from collections.abc import Callable
from typing import Any

from pyramid.config import PHASE1_CONFIG, Configurator
from pyramid.exceptions import ConfigurationError
from zope.interface import Invalid
from zope.interface.verify import verifyObject

from .. import interfaces

POLICIES: dict[str, Any] = {
    "set_lti_tool": interfaces.ITool,
    "set_lti_consumer_store": interfaces.IConsumerStore,
    "set_lti_nonce_checker": interfaces.INonceChecker,
    "set_lti_role_mapper": interfaces.IRoleMapper,
    "set_lti_constraints": interfaces.IParameterConstraints,
    "set_lti_provisioner": interfaces.IProvisioner,
    "set_lti_redirect_resolver": interfaces.IRedirectResolver,
    "set_lti_session_store": interfaces.ISessionStore,
    "set_lti_launch_log": interfaces.ILaunchLog,
    "set_lti_grade_target_store": interfaces.IGradeTargetStore,
    "set_lti_registration_store": interfaces.IRegistrationStore,
    "set_lti_tool_key_store": interfaces.IToolKeyStore,
}


def add_to(config: Configurator) -> None:
    for name, interface in POLICIES.items():
        config.add_directive(name, _setter(name, interface))


def _setter(name: str, interface: Any) -> Callable[[Configurator, Any], None]:
    def set_policy(config: Configurator, policy: Any) -> None:
        policy = config.maybe_dotted(policy)
        try:
            policy = policy() if isinstance(policy, type) else policy
            verifyObject(interface, policy, tentative=True)
        except (Invalid, TypeError) as error:
            raise ConfigurationError(f"{name} needs an {interface.__name__}: {error}") from error
        title = config.object_description(policy)
        about = config.introspectable("lti policies", interface.__name__, title, interface.__name__)
        about["policy"] = policy
        config.action(
            interface,
            config.registry.registerUtility,
            (policy, interface),
            order=PHASE1_CONFIG,
            introspectables=[about],
        )

    set_policy.__name__ = name
    set_policy.__doc__ = (
        f"Use `policy` as the `{interface.__name__}`. It is an object, a class or a dotted name.\n"
        "One that lacks a method of the interface is a `ConfigurationError`."
    )
    return set_policy
