"""Every call to an LMS goes through here."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urljoin, urlsplit

import requests
from pyramid.registry import Registry
from requests.adapters import HTTPAdapter
from urllib3.exceptions import HTTPError

from ..model.errors import ServiceError
from ..model.text import is_listed, one_line, quoted, web_url
from .guard import GUARDED_POOLS, guarded
from .state import get_settings, per_application

USER_AGENT = "pyramid_lti"
MAX_REPLY_BYTES = 5_000_000
_MAX_REDIRECTS = 3


class Unreachable(ServiceError):
    """The host did not answer at all, so its other calls would wait in vain too."""

    def __init__(self, message: str) -> None:
        super().__init__(message, retryable=True)


class TimedOut(Unreachable):
    """The host may have the request, and still be working on it."""


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: bytes = field(repr=False)

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    def json(self) -> Any:
        if not self.ok:
            raise self.failure()
        try:
            return json.loads(self.body)
        except (ValueError, RecursionError):
            raise self.failure(f"a reply that is not JSON: {self.excerpt()}", True) from None

    def excerpt(self) -> str:
        return one_line(" ".join(self.body[:2000].decode(errors="replace").split()), 300)

    def failure(self, reason: str | None = None, retryable: bool = False) -> ServiceError:
        if 300 <= self.status < 400:
            reason = "a redirect, which is not followed with credentials"
        throttled = self.status == 403 and b"Rate Limit Exceeded" in self.body  # Canvas's 429
        busy = throttled or self.status >= 500 or self.status in (408, 409, 425, 429)
        return ServiceError(
            f"The LMS answered {self.status}: {reason or self.excerpt() or 'no reason given'}",
            retryable=retryable or busy,
            status=self.status,
        )


class Client:
    def __init__(self, private_hosts: tuple[str, ...], timeout: float) -> None:
        self._private_hosts = private_hosts
        self._timeout = timeout
        self._verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
        # No requests.Session: it would keep cookies, read a redirect's body with no limit, and
        # take from the environment a proxy that connects for us, past the address check.
        self._adapter = HTTPAdapter(pool_connections=50)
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
        host = urlsplit(url).hostname
        with guarded(is_listed(url, self._private_hosts), self._timeout) as guard:
            try:
                reply = self._send(request)
            except (OSError, HTTPError) as error:
                guard.timed_out |= isinstance(error, requests.ReadTimeout)
                if not guard.timed_out:
                    raise Unreachable(f"{host} could not be reached: {_cause(error)}") from None
        if guard.timed_out:
            raise TimedOut(f"{host} timed out after {self._timeout:g} seconds.")
        return reply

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

    def _send(self, request: requests.PreparedRequest) -> Reply:
        with self._adapter.send(
            request, stream=True, timeout=self._timeout, verify=self._verify
        ) as response:
            body = bytearray()
            for chunk in response.iter_content(64 * 1024):
                body += chunk
                if len(body) > MAX_REPLY_BYTES:
                    raise ServiceError(f"The LMS's reply is over {MAX_REPLY_BYTES:,} bytes.")
            return Reply(response.status_code, response.headers, bytes(body))


@per_application
def get_client(registry: Registry) -> Client:
    settings = get_settings(registry)
    return Client(settings.allow_private_hosts, settings.http_timeout)


def _cause(error: BaseException) -> str:
    """The innermost error: the outer ones cite the URL, whose query may hold a token."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return one_line(str(error) or type(error).__name__, 200)
