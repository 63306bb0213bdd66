"""Cutting off a database that has gone silent. The drivers would wait for it for ever."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

_LOOK_SECONDS = 0.25


@dataclass
class _Watch:
    deadline: float
    connection: Any


class _Watchdog:
    """One thread for all connections, because a timer for each statement would slow a launch."""

    def __init__(self) -> None:
        #: By thread.
        self.watches: dict[int, _Watch] = {}
        self._thread: threading.Thread | None = None

    def keep_running(self) -> None:
        if self._thread is None or not self._thread.is_alive():  # a fork leaves it behind
            self._thread = threading.Thread(target=self._run, name="lti-watchdog", daemon=True)
            self._thread.start()

    def _run(self) -> None:
        while self._thread is threading.current_thread():
            time.sleep(_LOOK_SECONDS)
            for watch in list(self.watches.values()):
                if watch.connection is not None and time.monotonic() > watch.deadline:
                    _cut(watch.connection)


_watchdog = _Watchdog()


@contextmanager
def within(seconds: float, connection: Any = None) -> Iterator[None]:
    """When the time is up, the driver's connection fails as if the server had closed it."""
    _watchdog.keep_running()
    watches, thread = _watchdog.watches, threading.get_ident()
    outer, watches[thread] = watches.get(thread), _Watch(time.monotonic() + seconds, connection)
    try:
        yield
    finally:
        if outer:
            watches[thread] = outer
        else:
            del watches[thread]


def watch_new_connection(connection: Any, record: object) -> None:
    """For a `within` that began before there was one."""
    if watch := _watchdog.watches.get(threading.get_ident()):
        watch.connection = connection


def _cut(connection: Any) -> None:
    with suppress(Exception):  # it may have closed meanwhile, in whichever way its driver has
        source = connection if hasattr(connection, "fileno") else connection._sock  # PyMySQL
        with socket.fromfd(source.fileno(), socket.AF_INET, socket.SOCK_STREAM) as duplicate:
            duplicate.shutdown(socket.SHUT_RDWR)
