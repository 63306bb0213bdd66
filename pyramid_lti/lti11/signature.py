"""OAuth 1 signatures. The HMAC is ours, because oauthlib lacks SHA-384."""

import base64
import hmac
import re
import secrets
import time
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal
from urllib.parse import parse_qsl, urlsplit

from oauthlib.oauth1.rfc5849 import signature as rfc5849

from ..model.params import Pairs

Verb = Literal["GET", "POST"]
HASHES = {
    "HMAC-SHA1": "sha1",
    "HMAC-SHA256": "sha256",
    "HMAC-SHA384": "sha384",
    "HMAC-SHA512": "sha512",
}
_RESERVED = re.compile(r"[^A-Za-z0-9._~-]")
_ESCAPES = [f"%{byte:02X}" if _RESERVED.match(chr(byte)) else chr(byte) for byte in range(256)]


@lru_cache(maxsize=128)
def normal_url(url: str) -> str:
    """Without query, fragment or default port, as a signature covers it."""
    return rfc5849.base_string_uri(url)


def _escape(text: str) -> str:
    """What oauthlib's `escape` gives, which for all fields took a tenth of a launch's time."""
    return text.encode().decode("latin-1").translate(_ESCAPES) if _RESERVED.search(text) else text


class Signable:
    """The fields of one POST, normalised once, to be signed for any URL and secret."""

    def __init__(self, pairs: Iterable[tuple[str, str]], method: str) -> None:
        self.pairs = [pair for pair in pairs if pair[0] != "oauth_signature"]
        escaped = sorted([(_escape(name), _escape(value)) for name, value in self.pairs])
        normal = "&".join(map("=".join, escaped))
        # What `_escape` would give, but faster: no other character is left to escape.
        self._fields = normal.replace("%", "%25").replace("&", "%26").replace("=", "%3D")
        self._hash = HASHES[method]

    def signature(self, url: str, secret: str, verb: Verb = "POST") -> str:
        text = f"{verb}&{_escape(url)}&{self._fields}"
        mac = hmac.digest(f"{_escape(secret)}&".encode(), text.encode(), self._hash)
        return base64.b64encode(mac).decode()

    def matches(self, signature: str, url: str, secret: str) -> bool:
        return hmac.compare_digest(self.signature(url, secret).encode(), signature.encode())


def sign(url: str, fields: Pairs, key: str, secret: str, method: str, verb: Verb = "POST") -> Pairs:
    """The fields, with OAuth's own added. The URL's query is signed but not repeated."""
    oauth = {
        "oauth_consumer_key": key,
        "oauth_nonce": secrets.token_hex(16),
        "oauth_signature_method": method,
        "oauth_timestamp": str(int(time.time())),
        "oauth_version": "1.0",
    }
    given = dict(fields)
    signed = [*fields, *(pair for pair in oauth.items() if pair[0] not in given)]
    query = parse_qsl(urlsplit(url).query, keep_blank_values=True)
    signature = Signable(query + signed, method).signature(normal_url(url), secret, verb)
    return [*signed, ("oauth_signature", signature)]
