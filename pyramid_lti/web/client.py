"""Every call to an LMS goes through here."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import datetime, timedelta
from urllib.parse import urljoin, urlsplit

import requests
from pyramid.registry import Registry
from requests.adapters import HTTPAdapter
from urllib3.exceptions import HTTPError

from ..model.clock import now
from ..model.errors import ServiceError
from ..model.text import is_listed, one_line, origin, quoted, web_url
from .guard import GUARDED_POOLS, guarded, unguarded
from .reply import CallError, Reply
from .state import get_settings, per_application

USER_AGENT = "pyramid_lti"
MAX_REPLY_BYTES = 5_000_000
_MAX_REDIRECTS = 3
_MOST_CLOCKS = 10_000
_last_start: ContextVar[datetime | None] = ContextVar("last_start", default=None)


@contextmanager
def no_call_after(time: datetime) -> Iterator[None]:
    """Within the block, a call that would start later fails instead."""
    token = _last_start.set(time)
    try:
        yield
    finally:
        _last_start.reset(token)


class Client:
    def __init__(
        self, private_hosts: tuple[str, ...], timeout: float, connections: int = 10
    ) -> None:
        self._private_hosts = private_hosts
        self.timeout = timeout
        self._clocks: dict[str, timedelta] = {}
        self._verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
        # No requests.Session: it would keep cookies, read a redirect's body with no limit, and
        # take from the environment a proxy that connects for us, past the address check.
        self._adapter = HTTPAdapter(pool_connections=50, pool_maxsize=connections)
        self._adapter.poolmanager.pool_classes_by_scheme = GUARDED_POOLS

    def call(
        self, method: str, url: str, headers: Mapping[str, str], body: bytes | None = None
    ) -> Reply:
        """One request, within the time-out as a whole. No redirect is followed."""
        if not web_url(url):
            raise ServiceError(f"{quoted(url.partition('?')[0])} is not an absolute http(s) URL.")
        try:
            headers = {"User-Agent": USER_AGENT, **headers}
            request = requests.Request(method, url, headers, data=body).prepare()
        except ValueError as error:  # its text may cite a header, and so a token
            raise ServiceError(f"The request is not valid HTTP: {type(error).__name__}") from None
        host, started = urlsplit(url).hostname, now()
        if started > (_last_start.get() or started):
            raise CallError(f"{host} was too slow over the calls for one score.", retryable=True)
        with guarded(is_listed(url, self._private_hosts), self.timeout) as guard:
            try:
                reply = self._send(request)
            except (OSError, HTTPError) as error:
                guard.timed_out |= isinstance(error, requests.ReadTimeout)
                if not guard.timed_out:
                    message = f"{host} could not be reached: {_cause(error)}"
                    raise CallError(message, outage=True, in_doubt=guard.request_sent) from None
        if guard.timed_out:
            message = f"{host} timed out after {self.timeout:g} seconds."
            raise CallError(message, outage=True, in_doubt=guard.request_sent)
        self._note_clock(url, reply, started)
        return reply

    def clock_lead(self, url: str) -> timedelta | None:
        """By how much, at least, that server's clock is ahead of ours. None before it answers."""
        return self._clocks.get(origin(url))

    def get_public(self, url: str) -> Reply:
        """A GET without credentials, which may therefore follow redirects."""
        for _ in range(_MAX_REDIRECTS):
            reply = self.call("GET", url, {"Accept": "application/json"})
            if not (300 <= reply.status < 400 and (moved := reply.headers.get("Location"))):
                return reply
            with suppress(ValueError):
                moved = urljoin(url, moved)
            if url.startswith("https:") and not moved.startswith("https:"):
                raise ServiceError("The LMS redirected from https to an unencrypted address.")
            url = moved
        raise ServiceError("The LMS redirected too often.")

    def _note_clock(self, url: str, reply: Reply, started: datetime) -> None:
        if reply.date is None or reply.status >= 500:
            return
        if len(self._clocks) >= _MOST_CLOCKS:
            self._clocks.clear()
        # The header drops the fraction of a second. A lead that it allows is kept, because one that
        # wavered would date a score before the last.
        least, most = reply.date - now(), reply.date + timedelta(seconds=1) - started
        guesses = self.clock_lead(url), timedelta(0)
        allowed = (lead for lead in guesses if lead is not None and least <= lead < most)
        self._clocks[origin(url)] = next(allowed, least)

    def _send(self, request: requests.PreparedRequest) -> Reply:
        pool = self._adapter.get_connection_with_tls_context(request, self._verify)
        if type(pool) not in GUARDED_POOLS.values():
            raise unguarded()
        with self._adapter.send(
            request, stream=True, timeout=self.timeout, verify=self._verify
        ) as response:
            body = bytearray()
            for chunk in response.iter_content(64 * 1024):
                body += chunk
                if len(body) > MAX_REPLY_BYTES:
                    raise ServiceError(
                        f"The LMS's reply is over {MAX_REPLY_BYTES:,} bytes.",
                        retryable="html" in response.headers.get("Content-Type", ""),
                    )
            return Reply(response.status_code, response.headers, bytes(body), response.reason)


@per_application
def get_client(registry: Registry) -> Client:
    settings = get_settings(registry)
    # Several consumers can share a host, and requests call it beside the workers.
    connections = max(10, 4 * settings.delivery_concurrency)
    return Client(settings.allow_private_hosts, settings.http_timeout, connections)


def _cause(error: BaseException) -> str:
    """The innermost error: the outer ones cite the URL, whose query may hold a token."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return one_line(str(error) or type(error).__name__, 200)
