"""Calling a service under OAuth 1, while a rotation may be half done."""

import base64
import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar
from xml.etree.ElementTree import Element

from oauthlib.oauth1.rfc5849.parameters import prepare_headers
from pyramid.registry import Registry
from requests.utils import requote_uri

from ..model.grades import GradeTarget
from ..web.client import Client
from ..web.reply import CallError, Reply
from ..web.state import per_application
from .outcomes import BAD_SIGNATURE, XML_HEADERS, read_reply
from .signature import HASHES, Verb, sign

T = TypeVar("T")
#: For a consumer's key and its valid secrets, the one that the LMS took last.
WorkingSecrets = dict[tuple[str, tuple[str, ...]], str]


@per_application
def get_working_secrets(registry: Registry) -> WorkingSecrets:
    return {}


@dataclass(frozen=True, repr=False)
class Caller:
    key: str
    client: Client
    #: One or two, with the one that the LMS last launched with first.
    secrets: tuple[str, ...]
    working: WorkingSecrets

    def with_either_secret(self, call: Callable[[str], T]) -> T:
        key = self.key, self.secrets
        first, *others = sorted(self.secrets, key=lambda secret: secret != self.working.get(key))
        try:
            return call(first)
        except CallError as error:
            # Each LMS refuses a signature in a way of its own, so any refusal may be that.
            if error.outage or not others:
                raise
            refusal = error
        try:
            reply = call(others[0])
        except CallError as error:
            raise _more_telling(refusal, error) from None
        self.working[key] = others[0]
        return reply

    def call(
        self,
        url: str,
        headers: Mapping[str, str],
        body: bytes | None,
        secret: str,
        method: str = "HMAC-SHA1",
    ) -> Reply:
        """A POST, or without a body a GET, with OAuth in the header."""
        url = requote_uri(url)  # sign it as it will be sent
        verb: Verb = "GET" if body is None else "POST"
        body_hash = base64.b64encode(hashlib.new(HASHES[method], body or b"").digest()).decode()
        oauth = sign(url, [("oauth_body_hash", body_hash)], self.key, secret, method, verb)
        return self.client.call(verb, url, prepare_headers(oauth, dict(headers)), body)

    def post_outcome(self, target: GradeTarget, body: bytes) -> Element:
        method = target.signature_method or "HMAC-SHA1"
        return self.with_either_secret(
            lambda secret: read_reply(self.call(target.url, XML_HEADERS, body, secret, method))
        )


def _more_telling(first: CallError, second: CallError) -> CallError:
    """Of the errors for two secrets. A refusal is final only if the LMS itself judged both."""
    if second.outage:
        return second
    if first.retryable != second.retryable:
        return first if first.retryable else second
    return second if BAD_SIGNATURE.search(first.message) else first
