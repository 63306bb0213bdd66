"""Platforms' public keys, cached in each process."""

import threading
import time
from dataclasses import dataclass, field
from typing import Any

from joserfc.errors import JoseError
from joserfc.jwk import RSAKey
from pyramid.registry import Registry

from ..model.errors import ServiceError, refusal
from ..model.text import quoted
from ..web.client import Client, get_client
from ..web.state import per_application

FRESH_SECONDS = 3600
#: How long keys are still used while their platform does not answer.
STALE_SECONDS = 6 * 3600
#: Anyone can send a token with an unknown kid, so these fetches are limited.
REFETCH_SECONDS = 30
_FAILING_SECONDS = 5


@dataclass
class _KeySet:
    keys: dict[str, RSAKey] = field(default_factory=dict)
    fetched: float = -STALE_SECONDS
    no_refetch_before: float = 0
    attempts: int = 0
    failure: str | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)

    def key(self, kid: str, max_age: float) -> RSAKey | None:
        return self.keys.get(kid) if time.time() - self.fetched < max_age else None


class KeySets:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._sets: dict[str, _KeySet] = {}

    def key(self, url: str, kid: str) -> RSAKey:
        known = self._sets.setdefault(url, _KeySet())
        if key := known.key(kid, FRESH_SECONDS):
            return key
        attempts = known.attempts
        # Who has a stale key does not wait behind a fetch that may hang.
        if known.lock.acquire(blocking=known.key(kid, STALE_SECONDS) is None):
            try:
                if known.attempts == attempts:  # else another thread has just tried
                    self._refresh(url, known)
            finally:
                known.lock.release()
        if key := known.key(kid, STALE_SECONDS):
            return key
        if known.failure:
            raise refusal("keys_unavailable", f"The key set could not be fetched. {known.failure}")
        raise refusal("unknown_key_id", f"The platform's key set has no RSA key {quoted(kid)}.")

    def remember(self, url: str, document: Any) -> None:
        known = self._sets.setdefault(url, _KeySet())
        known.keys, known.fetched, known.failure = _read_keys(document), time.time(), None

    def _refresh(self, url: str, known: _KeySet) -> None:
        if time.time() < known.no_refetch_before:
            return
        pause = REFETCH_SECONDS if time.time() - known.fetched < STALE_SECONDS else 0
        try:
            self.remember(url, self._client.get_public(url).json())
        except ServiceError as error:
            # With no keys at all, one failure may be a hiccup; a second earns a pause.
            pause = pause or (_FAILING_SECONDS if known.failure else 0)
            known.failure = error.message
        known.no_refetch_before = time.time() + pause
        known.attempts += 1


@per_application
def get_key_sets(registry: Registry) -> KeySets:
    return KeySets(get_client(registry))


def _read_keys(document: Any) -> dict[str, RSAKey]:
    entries = document.get("keys") if isinstance(document, dict) else None
    if not isinstance(entries, list):
        raise ServiceError("The reply is not a JSON Web Key Set.")
    keys = {}
    for entry in entries:
        try:
            if entry["kty"] == "RSA" and entry.get("use") in (None, "sig"):
                # Some LMSs' keys have no alg.
                public = {name: entry[name] for name in ("kty", "n", "e", "alg") if entry.get(name)}
                keys[str(entry["kid"])] = RSAKey.import_key(public)
        except (JoseError, KeyError, TypeError, ValueError):
            continue  # one odd key must not spoil the others
    return keys
