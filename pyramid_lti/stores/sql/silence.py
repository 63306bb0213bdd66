"""Cutting off a database that has gone silent. The drivers would wait for it for ever."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import Any

from ...web.watchdog import Limit

_being_opened: ContextVar[list[Any] | None] = ContextVar("being_opened", default=None)


def within(seconds: float, connection: Any) -> Limit:
    """When the time is up, the driver's connection fails as if the server had closed it."""
    return Limit(seconds, partial(_cut, [connection]))


@contextmanager
def opening_within(seconds: float) -> Iterator[None]:
    """Likewise, for the first statements on a connection that the block is yet to make."""
    token = _being_opened.set(connections := list[Any]())
    try:
        with Limit(seconds, partial(_cut, connections)):
            yield
    finally:
        _being_opened.reset(token)


def note_new_connection(connection: Any, record: object) -> None:
    if (connections := _being_opened.get()) is not None:
        connections.append(connection)


def _cut(connections: list[Any]) -> None:
    for connection in connections:
        with suppress(Exception):  # it may have closed meanwhile, in whichever way its driver has
            source = connection if hasattr(connection, "fileno") else connection._sock  # PyMySQL
            with socket.fromfd(source.fileno(), socket.AF_INET, socket.SOCK_STREAM) as duplicate:
                duplicate.shutdown(socket.SHUT_RDWR)
