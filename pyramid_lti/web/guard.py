"""Connections that go only to public addresses, and only for so long.

An LMS names the URLs that the tool calls, so it must not be able to name the tool's own network.
"""

import ipaddress
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib.metadata import version
from typing import Any

from urllib3 import HTTPConnectionPool, HTTPSConnectionPool
from urllib3.connection import HTTPConnection, HTTPSConnection

from ..model.errors import ServiceError
from .watchdog import Limit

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
        for connection in list(self.sockets):
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)


_guard: ContextVar[Guard] = ContextVar("guard")


@contextmanager
def guarded(may_be_private: bool, timeout: float) -> Iterator[Guard]:
    guard = Guard(may_be_private, timeout)
    token = _guard.set(guard)
    try:
        with Limit(timeout, guard.cut):
            yield guard
    finally:
        _guard.reset(token)
        for connection in guard.sockets:
            connection.close()


def unguarded() -> ServiceError:
    return ServiceError(
        f"urllib3 {version('urllib3')} connects in a way that lets no address be checked, so no "
        "LMS is called. Install an older urllib3, or a newer pyramid_lti.",
        retryable=True,
    )


class _Connection(HTTPConnection):
    """It rests on a private method of urllib3's, and fails if that is ever passed by."""

    _was_checked = False

    def connect(self) -> None:
        self._was_checked = False
        if hasattr(HTTPConnection, "_new_conn"):
            super().connect()
        if not self._was_checked:
            self.close()
            raise unguarded()

    def _new_conn(self) -> socket.socket:
        connection = _guard.get().connect(self.host, self.port)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        _guard.get().watch(connection)
        self._was_checked = True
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
