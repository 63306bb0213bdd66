"""Posting to an outcome service under OAuth 1, while a rotation may be half done."""

import base64
import hashlib
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from oauthlib.oauth1.rfc5849.parameters import prepare_headers
from pyramid.registry import Registry
from requests.utils import requote_uri

from ..model.grades import GradeTarget
from ..web.client import Client
from ..web.reply import CallError
from ..web.state import per_application
from .outcomes import BAD_SIGNATURE, XML_HEADERS, read_reply
from .signature import HASHES, sign

#: For a consumer's key and its valid secrets, the one that the LMS took last.
WorkingSecrets = dict[tuple[str, tuple[str, ...]], str]


@per_application
def get_working_secrets(registry: Registry) -> WorkingSecrets:
    return {}


@dataclass(frozen=True, repr=False)
class SignedPost:
    target: GradeTarget
    client: Client
    #: One or two, with the one that the LMS last launched with first.
    secrets: tuple[str, ...]
    working: WorkingSecrets

    def __call__(self, body: bytes) -> Element:
        key = self.target.consumer_key, self.secrets
        first, *others = sorted(self.secrets, key=lambda secret: secret != self.working.get(key))
        try:
            return self._post(body, first)
        except CallError as error:
            # Each LMS refuses a signature in a way of its own, so any refusal may be that.
            if error.outage or not others:
                raise
            refusal = error
        try:
            reply = self._post(body, others[0])
        except CallError as error:
            if error.outage or BAD_SIGNATURE.search(refusal.message):
                raise
            raise refusal from None
        self.working[key] = others[0]
        return reply

    def _post(self, body: bytes, secret: str) -> Element:
        url = requote_uri(self.target.url)  # sign it as it will be sent
        method = self.target.signature_method or "HMAC-SHA1"
        body_hash = base64.b64encode(hashlib.new(HASHES[method], body).digest()).decode()
        fields = [("oauth_body_hash", body_hash)]
        oauth = sign(url, fields, self.target.consumer_key, secret, method)
        headers = prepare_headers(oauth, dict(XML_HEADERS))
        return read_reply(self.client.call("POST", url, headers, body))
