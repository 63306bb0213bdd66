"""The one place that wires the parts together."""

from pyramid.config import PHASE0_CONFIG, Configurator
from pyramid.events import ApplicationCreated

from ..security import request as request_api
from ..web.language import CATALOGUES
from ..web.state import SETTINGS_KEY
from . import defaults, directives, routes, rule_directives, start_up
from .settings import read_settings


def includeme(config: Configurator) -> None:
    """Add the routes, directives, request properties and default policies.

    A bad `lti.` setting, or a schema that does not fit, is a `ConfigurationError`.
    """
    # With it on, pyramid_tm looks the user up for every request, even for a static file.
    config.get_settings().setdefault("tm.annotate_user", "false")
    config.include("pyramid_tm")

    directives.add_to(config)
    rule_directives.add_to(config)
    config.add_request_method(request_api.lti, property=True)
    config.add_request_method(request_api.lti_token, property=True)
    config.add_request_method(request_api.lti_url)
    config.add_request_method(request_api.lti_path)
    config.add_view_predicate("lti_role", request_api.RolePredicate)

    def configure() -> None:
        config.registry[SETTINGS_KEY] = settings = read_settings(config.get_settings())
        routes.add_to(config, settings)
        defaults.add_to(config, settings)
        config.add_translation_dirs(str(CATALOGUES))
        config.add_subscriber(start_up.check, ApplicationCreated)

    # Deferred, so that settings which are added after the include count too.
    config.action(None, configure, order=PHASE0_CONFIG)
