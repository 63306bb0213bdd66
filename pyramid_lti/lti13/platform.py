"""Authorised calls to a platform's services."""

import json
import re
import threading
import time
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from pyramid.registry import Registry
from pyramid.request import Request

from ..interfaces import IRegistrationStore
from ..lms.product import Meaning
from ..model.claim_values import Claims
from ..model.errors import ServiceError
from ..model.registration import Registration
from ..web.client import Client, get_client
from ..web.form import FORM_TYPE
from ..web.paging import iter_pages, objects_in
from ..web.reply import CallError, Reply
from ..web.state import per_application
from .signing import Signer, get_signer

_RENEW_EARLY_SECONDS = 60


@dataclass(repr=False)
class _AccessToken:
    text: str = ""
    renew_at: float = 0
    #: So that calls in parallel ask for one token: an LMS may limit those requests too.
    renewing: threading.Lock = field(default_factory=threading.Lock)


#: By registration and scope.
Tokens = dict[tuple[Registration, str], _AccessToken]


@dataclass(frozen=True, repr=False)
class Platform:
    """It needs no request, so that no transaction has to stay open during a call."""

    registration: Registration
    signer: Signer
    client: Client
    tokens: Tokens

    def call(self, method: str, url: str, scope: str, media_type: str, body: Any = None) -> Reply:
        headers = {"Accept": media_type} if body is None else {"Content-Type": media_type}
        data = None if body is None else json.dumps(body).encode()
        reply = self.authorized_call(method, url, scope, headers, data)
        if not reply.ok:
            # A 401 for a new token may pass, except where it guards a column from deletion.
            may_pass = reply.status == 401 and method != "DELETE"
            raise reply.failure(final=reply.is_json_refusal and not may_pass)
        return reply

    def authorized_call(
        self, method: str, url: str, scope: str, headers: Mapping[str, str], body: bytes | None
    ) -> Reply:
        """A platform may drop a token before its time."""
        token = None
        for _ in range(2):
            token = self._token(scope, refused=token)
            authorization = {"Authorization": f"Bearer {token}"}
            reply = self.client.call(method, url, {**headers, **authorization}, body)
            if not _may_refuse_token(reply):
                break
        return reply

    def clock_lead(self, url: str, scope: str) -> timedelta:
        """By how much the platform's clock is ahead of ours."""
        self._token(scope)  # its reply is the first to tell the time
        lead = self.client.clock_lead(url)
        if lead is None:
            lead = self.client.clock_lead(self.registration.token_url)
        return lead or timedelta(0)

    def listing(self, url: str, scope: str, media_type: str, key: str = "") -> Iterator[Claims]:
        """The objects of a paged list, which is under `key` or else the whole reply."""
        for page in self.pages(url, scope, media_type, key):
            yield from page

    def pages(
        self, url: str, scope: str, media_type: str, key: str = "", whole: bool = False
    ) -> Iterator[Sequence[Claims]]:
        for reply, page in iter_pages(
            lambda at: self.call("GET", at, scope, media_type), url, whole
        ):
            yield objects_in(reply, page.get(key) if key and isinstance(page, dict) else page)

    def _token(self, scope: str, refused: str | None = None) -> str:
        token = self.tokens.setdefault((self.registration, scope), _AccessToken())
        if not token.renewing.acquire(timeout=self.client.timeout):
            raise CallError("The LMS is slow to give an access token.", outage=True)
        try:
            if token.text == refused or time.time() >= token.renew_at:
                token.text, lifetime = self._request_token(scope)
                token.renew_at = time.time() + max(lifetime - _RENEW_EARLY_SECONDS, lifetime / 2)
            return token.text
        except CallError as error:
            # Platforms also refuse while they cannot fetch our keys, or have the old ones cached.
            raise error.as_outage() from None
        finally:
            token.renewing.release()

    def _request_token(self, scope: str) -> tuple[str, int]:
        registration = self.registration
        assertion = {
            "iss": registration.client_id,
            "sub": registration.client_id,
            "aud": registration.token_audience or registration.token_url,
            "jti": uuid.uuid4().hex,
        }
        form = {
            "grant_type": "client_credentials",
            "client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
            "client_assertion": self.signer.sign(assertion),
            "scope": scope,
        }
        headers = {"Content-Type": FORM_TYPE, "Accept": "application/json"}
        reply = self.client.call("POST", registration.token_url, headers, urlencode(form).encode())
        if not reply.ok:
            hint = " Can it fetch this tool's key set?" if reply.status == 404 else ""
            raise reply.failure(f"no access token: {reply.explanation()}{hint}")
        granted = reply.json()
        token = granted.get("access_token") if isinstance(granted, dict) else None
        if not token or not isinstance(token, str):
            raise reply.failure("a reply without an access token")
        lifetime = re.match(r"[0-9]{1,9}", str(granted.get("expires_in")))
        return token, int(lifetime[0]) if lifetime else 300


def _may_refuse_token(reply: Reply) -> bool:
    if meaning := reply.meaning:
        return meaning is Meaning.STALE_TOKEN
    return reply.status in (401, 403)


def get_platform(request: Request, consumer_key: str, registration_id: str | None) -> Platform:
    registry = request.registry
    for each in registry.getUtility(IRegistrationStore).for_consumer(request, consumer_key):
        if each.id == registration_id:
            return Platform(each, get_signer(request), get_client(registry), _tokens(registry))
    raise ServiceError(f"The LTI 1.3 registration of the consumer {consumer_key!r} is gone.")


@per_application
def _tokens(registry: Registry) -> Tokens:
    return {}
