"""Connections that go only to public addresses, and only for so long.

An LMS names the URLs that the tool calls, so it must not be able to name the tool's own network.
"""

import ipaddress
import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from urllib3 import HTTPConnectionPool, HTTPSConnectionPool
from urllib3.connection import HTTPConnection, HTTPSConnection

from ..model.errors import ServiceError

_NAT64 = ipaddress.ip_network("64:ff9b::/96")


def is_public(address: str) -> bool:
    ip = ipaddress.ip_address(address)
    if isinstance(ip, ipaddress.IPv6Address):
        translated = ipaddress.IPv4Address(ip.packed[-4:]) if ip in _NAT64 else None
        if inner := ip.ipv4_mapped or ip.sixtofour or translated:
            return is_public(str(inner))
        if ip.is_site_local:
            return False
    return ip.is_global and not (ip.is_multicast or ip.is_reserved)


class Guard:
    """The rules for one call."""

    def __init__(self, may_be_private: bool, timeout: float) -> None:
        self.may_be_private = may_be_private
        self.timeout = timeout
        self.timed_out = False
        self.deadline = time.monotonic() + timeout
        #: Some of the request has left, so the host may act on it whatever goes wrong later.
        self.request_sent = False
        self.sockets: list[socket.socket] = []

    def connect(self, host: str, port: int) -> socket.socket:
        """Resolve once, and connect to the very address that was checked."""
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        addresses = [str(entry[4][0]) for entry in found]
        if not self.may_be_private and not all(map(is_public, addresses)):
            raise ServiceError(
                f"{host} is on a loopback, private or link-local address. "
                "If it is an LMS, add it to lti.allow_private_hosts."
            )
        *others, last = addresses
        timeout = self.timeout / len(addresses)
        for address in others:
            with suppress(OSError):
                return socket.create_connection((address, port), timeout)
        return socket.create_connection((last, port), timeout)

    def watch(self, connection: socket.socket) -> None:
        # A duplicate, because TLS detaches the socket that it wraps.
        self.sockets.append(socket.fromfd(connection.fileno(), connection.family, connection.type))
        if self.timed_out:
            self.cut()

    def cut(self) -> None:
        self.timed_out = True
        for connection in self.sockets:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)


class _Watchdog:
    """Cuts calls that run over: a socket's own time-out starts again with every byte.

    One thread serves all calls, because none can be started once the interpreter is exiting.
    """

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._changed = threading.Condition()
        self._guards: set[Guard] = set()
        self._started = False

    def add(self, guard: Guard) -> None:
        with self._changed:
            if not self._started:
                threading.Thread(target=self._run, name="lti-time-outs", daemon=True).start()
                self._started = True
            if all(guard.deadline < other.deadline for other in self._guards):
                self._changed.notify()
            self._guards.add(guard)

    def remove(self, guard: Guard) -> None:
        with self._changed:
            self._guards.discard(guard)

    def _run(self) -> None:
        with self._changed:
            while True:
                first = min(self._guards, key=lambda guard: guard.deadline, default=None)
                if first is None:
                    self._changed.wait()
                elif (seconds := first.deadline - time.monotonic()) > 0:
                    self._changed.wait(seconds)
                else:
                    self._guards.remove(first)
                    first.cut()


_guard: ContextVar[Guard] = ContextVar("guard")
_watchdog = _Watchdog()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_watchdog.reset)


@contextmanager
def guarded(may_be_private: bool, timeout: float) -> Iterator[Guard]:
    guard = Guard(may_be_private, timeout)
    _watchdog.add(guard)
    token = _guard.set(guard)
    try:
        yield guard
    finally:
        _watchdog.remove(guard)
        _guard.reset(token)
        for connection in guard.sockets:
            connection.close()


class _Connection(HTTPConnection):
    def _new_conn(self) -> socket.socket:
        connection = _guard.get().connect(self.host, self.port)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        _guard.get().watch(connection)
        return connection

    def putrequest(self, *args: Any, **kwargs: Any) -> None:
        if self.sock:  # kept alive from an earlier call
            _guard.get().watch(self.sock)
        super().putrequest(*args, **kwargs)

    def send(self, data: Any) -> None:
        super().send(data)
        _guard.get().request_sent = True


class _TLSConnection(_Connection, HTTPSConnection):
    pass


class _Pool(HTTPConnectionPool):
    ConnectionCls = _Connection


class _TLSPool(HTTPSConnectionPool):
    ConnectionCls = _TLSConnection


GUARDED_POOLS = {"http": _Pool, "https": _TLSPool}
