"""Objects that live as long as an application, or as one request."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar

from pyramid.registry import Registry
from pyramid.request import Request
from pyramid.response import Response

from ..model.errors import Attempt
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


@per_request
def get_attempt(request: Request) -> Attempt:
    return Attempt()


def begin_attempt(request: Request) -> Attempt:
    """Mark this request as part of a launch, so that its refusal reaches the launch log."""
    attempt = get_attempt(request)
    attempt.begun = True
    return attempt


def is_launch(request: Request) -> bool:
    return get_attempt(request).begun


def send_on_success(request: Request, headers: Iterable[tuple[str, str]]) -> None:
    """A refused launch, or one whose commit fails, must leave the browser's cookies alone."""

    def add(request: Request, response: Response) -> None:
        if request.exception is None and not get_attempt(request).refused:
            response.headerlist.extend(headers)

    request.add_response_callback(add)
