"""Work around the request's transaction: when it aborts, after it, and without a request."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from typing import Any, TypeVar

from pyramid.interfaces import IRequestFactory
from pyramid.registry import Registry
from pyramid.request import Request, apply_request_extensions
from pyramid.threadlocal import RequestContext
from transaction import TransactionManager

log = logging.getLogger("pyramid_lti")
T = TypeVar("T")
_ATTEMPTS = 10


def blank_request(registry: Registry, environ: Mapping[str, Any] | None = None) -> Request:
    factory = registry.queryUtility(IRequestFactory, default=Request)
    request = factory(Request.blank("/", dict(environ or {})).environ)
    request.registry = registry
    apply_request_extensions(request)
    return request


@contextmanager
def transaction_request(
    registry: Registry, environ: Mapping[str, Any] | None = None
) -> Iterator[Request]:
    """A request for scripts and background jobs. Its transaction commits at the block's end.

    An exception aborts it instead. `environ` has WSGI values for the request to take over.
    """
    request = blank_request(registry, environ)
    # Test fixtures, as in Pyramid's starter, run a transaction of their own and say so.
    transaction = nullcontext() if request.environ.get("tm.active") else request.tm
    with RequestContext(request):
        try:
            with transaction:
                yield request
        finally:
            request._process_finished_callbacks()


def in_transaction(
    registry: Registry, action: Callable[[Request], T], environ: Mapping[str, Any] | None = None
) -> T:
    """Run the action again if it loses a deadlock, as on MySQL when workers want one new row."""
    attempts_left = _ATTEMPTS
    while True:
        retryable, attempts_left = False, attempts_left - 1
        try:
            with transaction_request(registry, environ) as request:
                try:
                    return action(request)
                except Exception as error:  # only the open transaction can tell
                    retryable = request.tm.get().isRetryableError(error)
                    raise
        except Exception:
            if not (retryable and attempts_left):
                raise


def side_request(request: Request) -> AbstractContextManager[Request]:
    """For reading, beside whatever transaction the request has or lacks."""
    own = {"tm.active": False, "tm.manager": TransactionManager(explicit=True)}
    return transaction_request(request.registry, _environ_like(request) | own)


def _environ_like(request: Request) -> dict[str, Any]:
    body = ("webob.", "wsgi.input", "CONTENT_")
    return {key: value for key, value in request.environ.items() if not key.startswith(body)}


def on_abort(request: Request, undo: Callable[[], object]) -> None:
    """Call `undo` once if the transaction aborts or fails to commit."""
    once = cache(undo)
    transaction = request.tm.get()
    transaction.addAfterAbortHook(once)
    transaction.addAfterCommitHook(lambda committed: committed or once())


def afterwards(request: Request, action: Callable[[Request], object]) -> None:
    """Run the action in a transaction of its own, once this request's has ended.

    Not before: on SQLite a second writer would wait for the first for ever.
    """

    def run(request: Request) -> None:
        try:
            in_transaction(request.registry, action, _environ_like(request))
        except Exception:
            log.exception("A write after the request's transaction failed")

    request.add_finished_callback(run)


def even_if_aborted(request: Request, action: Callable[[Request], object]) -> None:
    action(request)
    on_abort(request, lambda: afterwards(request, action))
