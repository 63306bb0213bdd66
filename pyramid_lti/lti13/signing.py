"""The tool's own RSA keys."""

import json
import secrets
import time
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import lru_cache
from typing import Any

from joserfc import jwt
from joserfc.jwk import RSAKey
from pyramid.request import Request

from ..interfaces import IToolKeyStore
from ..model.clock import now
from ..model.errors import ServiceError
from ..model.registration import ToolKey, public_members

_MESSAGE_SECONDS = 300
#: Platforms whose clock is behind ours refuse a token from their future.
_BACKDATE_SECONDS = 5


@dataclass(frozen=True)
class Signer:
    kid: str
    private_pem: str = field(repr=False)

    def sign(self, claims: dict[str, Any]) -> str:
        issued = int(time.time()) - _BACKDATE_SECONDS
        times = {"iat": issued, "exp": issued + _MESSAGE_SECONDS}
        return jwt.encode(
            {"alg": "RS256", "kid": self.kid}, claims | times, _load(self.private_pem)
        )


def published_keys(request: Request) -> list[ToolKey]:
    """Oldest first. Makes a key if none can sign; if two workers do, both are published."""
    store = request.registry.getUtility(IToolKeyStore)
    keys: list[ToolKey] = list(store.all(request))
    if all(key.published_until for key in keys):
        keys.append(new_key())
        store.save(request, keys[-1])
    return [key for key in keys if key.published_until is None or key.published_until > now()]


def key_set(request: Request) -> dict[str, Any]:
    return {"keys": [public_members(json.loads(key.public_jwk)) for key in published_keys(request)]}


def get_signer(request: Request) -> Signer:
    key = [key for key in published_keys(request) if key.published_until is None][-1]
    if key.private_pem is None:
        raise ServiceError(
            "The tool's RSA key cannot be decrypted: lti.secret_keys lacks the key that encrypted "
            "it. Add that key again, or run `plti YOUR_CONFIG.ini key rotate`.",
            retryable=True,
        )
    return Signer(key.kid, key.private_pem)


def rotate_keys(request: Request, overlap: timedelta) -> ToolKey:
    start_signing_with(request, key := new_key(), overlap)
    return key


def start_signing_with(request: Request, key: ToolKey, overlap: timedelta) -> None:
    """The others stay published for the overlap, at most."""
    store, until = request.registry.getUtility(IToolKeyStore), now() + overlap
    for old in store.all(request):
        store.save(request, replace(old, published_until=min(old.published_until or until, until)))
    store.save(request, key)


def new_key() -> ToolKey:
    return as_tool_key(secrets.token_hex(16), RSAKey.generate_key(2048))


def as_tool_key(kid: str, key: RSAKey) -> ToolKey:
    # Some LMSs take no key that lacks one of these three.
    public = key.as_dict(private=False) | {"kid": kid, "alg": "RS256", "use": "sig"}
    return ToolKey(kid, json.dumps(public), key.as_pem(private=True).decode(), now())


@lru_cache(maxsize=8)
def _load(pem: str) -> RSAKey:
    """Cached, because loading checks the key, which takes far longer than signing."""
    return RSAKey.import_key(pem)
