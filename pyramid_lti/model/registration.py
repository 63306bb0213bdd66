"""What LTI 1.3 needs to know of a platform, and of the tool itself."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from .errors import Conflict
from .text import digest, web_url

_PUBLIC_MEMBERS = {"kty", "n", "e", "kid", "alg", "use", "x5c", "x5t", "x5t#S256", "x5u"}


@dataclass(frozen=True)
class Registration:
    """The tool's client id at one platform, and the deployments that belong to one consumer."""

    consumer_key: str
    issuer: str
    client_id: str
    deployment_ids: Sequence[str]
    auth_url: str
    token_url: str
    jwks_url: str
    #: The audience of token requests, where it is not `token_url` (Brightspace).
    token_audience: str | None = None
    #: A store may set this to False to spare each launch a call of `legacy_ids`.
    may_have_legacy_ids: bool = field(default=True, compare=False, repr=False, kw_only=True)
    #: A signed launch from an unknown deployment adds it, unless consumers share the client id.
    adopts_deployments: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if isinstance(self.deployment_ids, str):
            raise TypeError("deployment_ids must be a sequence of str, not one str")
        object.__setattr__(self, "deployment_ids", tuple(sorted(set(self.deployment_ids))))
        if not self.issuer.strip() or not self.client_id.strip():
            raise ValueError("A registration needs an issuer and a client id.")
        for name in ("auth_url", "token_url", "jwks_url"):
            if web_url(url := getattr(self, name)) != url:
                raise ValueError(f"The {name} must be an http(s) URL, not {url!r}.")

    @property
    def id(self) -> str:
        """What a grade target's `registration_id` names it by."""
        return digest(self.consumer_key, self.issuer, self.client_id)


def taken_deployment(deployment_id: str) -> Conflict:
    return Conflict(f"The deployment {deployment_id!r} already belongs to another consumer.")


@dataclass(frozen=True)
class ToolKey:
    """One of the tool's RSA keys. The one without `published_until` signs."""

    kid: str
    #: JSON, as it is published.
    public_jwk: str = field(repr=False)
    #: None if it is retired, or could not be decrypted.
    private_pem: str | None = field(repr=False)
    created: datetime
    published_until: datetime | None = None

    def __post_init__(self) -> None:
        """A private JWK in place of the public one is neither stored nor published."""
        try:
            members = json.loads(self.public_jwk)
        except ValueError:
            return
        if isinstance(members, dict) and not members.keys() <= _PUBLIC_MEMBERS:
            object.__setattr__(self, "public_jwk", json.dumps(public_members(members)))


def public_members(jwk: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in jwk.items() if name in _PUBLIC_MEMBERS}
