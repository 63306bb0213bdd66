"""Objects that live as long as an application, or as one request."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from pyramid.registry import Registry
from pyramid.request import Request

from ..model.settings import Settings

T = TypeVar("T")
SETTINGS_KEY = "pyramid_lti.settings"


def get_settings(registry: Registry) -> Settings:
    settings: Settings = registry[SETTINGS_KEY]
    return settings


def per_application(make: Callable[[Registry], T]) -> Callable[[Registry], T]:
    """Call `make` once for each registry."""
    key = f"{make.__module__}.{make.__name__}"

    @wraps(make)
    def get(registry: Registry) -> T:
        made: T = registry[key] if key in registry else registry.setdefault(key, make(registry))
        return made

    return get


def per_request(make: Callable[[Request], T]) -> Callable[[Request], T]:
    """Call `make` once for each request. Not in the environ, which pyramid_retry reuses."""

    @wraps(make)
    def get(request: Request) -> T:
        cache: dict[Any, T] = vars(request).setdefault("_lti_cache", {})
        if get not in cache:
            cache[get] = make(request)
        return cache[get]

    return get
