"""Logging a WebTest `TestApp` in, through a real launch."""

import secrets
from contextlib import AbstractContextManager
from typing import Any
from urllib.parse import urlsplit

from pyramid.config import global_registries
from pyramid.registry import Registry
from pyramid.request import Request

from ..interfaces import IConsumerStore
from ..model.consumer import Consumer
from ..model.roles import Role
from ..web.state import get_settings
from ..web.transactions import transaction_request
from ..web.urls import LAUNCH_ROUTE, public_route_url
from .launches import launch_params, sign_launch


def login(
    testapp: Any, *roles: Role | str, consumer_key: str = "sample-lms", **params: str | None
) -> Any:
    """Launch WebTest's `testapp`, and return the redirect to the first page.

    `roles` and `params` are as for `launch_params`. The consumer `consumer_key` is created if the
    store does not have it. A refusal raises `AssertionError`.
    """
    with tool_request(testapp) as request:
        consumer = ensure_consumer(request, consumer_key)
        url = public_route_url(request, LAUNCH_ROUTE)
    assert consumer.secret, f"the consumer {consumer_key!r} has no LTI 1.1 secret"
    form = sign_launch(url, launch_params(*roles, **params), consumer.key, consumer.secret)
    response = testapp.post(url, form, status="*")
    accepted = response.status_int == 303 and "lti_errormsg=" not in response.location
    assert accepted, f"The launch was refused; the captured log says why.\n{response}"
    return response


def tool_request(testapp: Any) -> AbstractContextManager[Request]:
    """It also moves the test's browser to `lti.public_url`, which its cookie will be for."""
    registry = registry_of(testapp)
    if public_url := get_settings(registry).public_url:
        scheme, host, prefix, *_ = urlsplit(public_url)
        testapp.extra_environ |= {
            "wsgi.url_scheme": scheme,
            "HTTP_HOST": host,
            "SCRIPT_NAME": prefix,
        }
    return transaction_request(registry, testapp.extra_environ)


def ensure_consumer(request: Request, key: str) -> Consumer:
    store = request.registry.getUtility(IConsumerStore)
    consumer: Consumer | None = store.get(request, key)
    if consumer is None:
        assert hasattr(store, "save"), f"the store has no consumer {key!r}; pass consumer_key"
        consumer = Consumer(key, secrets.token_urlsafe(), "Sample LMS")
        store.save(request, consumer)
    return consumer


def registry_of(app: Any) -> Registry:
    while app is not None and not hasattr(app, "registry"):
        app = getattr(app, "app", None) or getattr(app, "application", None)
    # Middleware can hide the application; then the one made last is the best guess.
    return global_registries.last if app is None else app.registry
