"""Building an application takes longer than most tests, so the usual ones are only restarted."""

import os
from collections import defaultdict
from contextlib import contextmanager

from pyramid.events import ApplicationCreated

from pyramid_lti.delivery.courier import get_courier
from pyramid_lti.policies.rules import get_rules
from pyramid_lti.stores.sql.database import get_database
from pyramid_lti.web.state import SETTINGS_KEY

from .app import build_app

#: Nothing reads these until the application starts.
_READ_LATE = ("sqlalchemy.url", "lti.auto_migrate", "lti.allow_private_hosts")
_stopped = defaultdict(list)


def with_admin(config):
    config.include("pyramid_lti.admin")


@contextmanager
def running_app(settings, configure=None):
    """The sample application, which remembers nothing of an earlier test."""
    is_usual = (
        configure in (None, with_admin)
        and settings.keys() <= set(_READ_LATE)
        and not any(name.startswith("LTI_") for name in os.environ)
    )
    if is_usual and _stopped[configure]:
        _restart(app := _stopped[configure].pop(), settings)
    else:
        app = build_app(settings, configure)
    as_started = _registrations(app.registry)
    try:
        yield app
    finally:
        get_courier(app.registry).stop()
        if engine := get_database(app.registry)._engine:  # asking for it would open one
            engine.dispose()
    if is_usual and _registrations(app.registry) == as_started:
        _stopped[configure].append(app)


def _restart(app, settings):
    registry = app.registry
    configured = {
        key: value
        for key, value in registry.items()
        if key == SETTINGS_KEY or value is get_rules(registry)
    }
    registry.clear()
    registry.update(configured)
    for name in _READ_LATE:
        registry.settings.pop(name, None)
    registry.settings.update(settings)
    registry.notify(ApplicationCreated(app))


def _registrations(registry):
    """Differs once a test has added or replaced anything."""
    return registry.utilities._generation, registry.adapters._generation, dict(registry.settings)
