"""An id_token: whose it is, and whether that platform signed it."""

import json
from dataclasses import dataclass, field
from typing import Any

from joserfc import jws
from joserfc.errors import JoseError
from pyramid.request import Request

from ..interfaces import IRegistrationStore
from ..model.claim_values import Claims, string, strings
from ..model.errors import refusal
from ..model.nesting import MAX_DEPTH, is_too_deep
from ..model.registration import Registration
from ..model.text import quoted
from ..web.attempt import get_attempt
from .keysets import get_key_sets
from .names import DEPLOYMENT

ALGORITHMS = ["RS256", "RS384", "RS512"]
_MOST_AUDIENCES = 10
_NOT_A_JWT = "The id_token is not a signed JWT."
_TOO_DEEP = f"The id_token is nested more than {MAX_DEPTH} levels deep."


class _Rules(jws.JWSRegistry):
    # A header can hold a certificate chain. lti.max_body_size bounds the whole.
    max_header_length = 20_000
    max_payload_length = 10**9


_RULES = _Rules(algorithms=ALGORITHMS, strict_check_header=False)


@dataclass(frozen=True)
class IdToken:
    """Nothing in it is verified until `check_signature` has passed."""

    signed: jws.CompactSignature = field(repr=False)
    claims: Claims = field(repr=False)

    @classmethod
    def parse(cls, text: str) -> "IdToken":
        try:
            signed = jws.extract_compact(text.strip().encode(), registry=_RULES)
            claims: Any = json.loads(signed.payload)
            header = signed.headers()
        except RecursionError:
            raise refusal("bad_token", _TOO_DEEP) from None
        except (JoseError, ValueError, TypeError):
            raise refusal("bad_token", _NOT_A_JWT) from None
        if not (isinstance(claims, dict) and isinstance(header, dict)):
            raise refusal("bad_token", _NOT_A_JWT)
        if is_too_deep(claims) or is_too_deep(header):
            raise refusal("bad_token", _TOO_DEEP)
        return cls(signed, claims)

    def find_registration(self, request: Request) -> Registration:
        """By issuer, client id and deployment; failing that, without the deployment."""
        store = request.registry.getUtility(IRegistrationStore)
        issuer, clients = string(self.claims.get("iss")) or "", self._client_ids()
        for deployment in (string(self.claims.get(DEPLOYMENT)) or "", None):
            for client_id in clients:
                found: list[Registration] = store.find(request, issuer, client_id, deployment)
                if found:
                    note_consumer(request, found)
                    return found[0]
        raise unregistered(request, issuer, clients)

    def check_signature(self, request: Request, registration: Registration) -> None:
        header = self.signed.headers()
        if header.get("alg") not in ALGORITHMS:
            detail = f"The algorithm is {quoted(header.get('alg'))}, not {' or '.join(ALGORITHMS)}."
            raise refusal("bad_signature_method", detail)
        if not (kid := string(header.get("kid"))):
            raise refusal("bad_token", "The id_token's header has no kid.")
        key = get_key_sets(request.registry).key(registration.jwks_url, kid)
        try:
            holds = jws.validate_compact(self.signed, key, registry=_RULES)
        except (JoseError, ValueError, TypeError):
            holds = False
        if not holds:
            raise refusal(
                "bad_signature", f"The id_token does not verify with the key {quoted(kid)}."
            )

    def _client_ids(self) -> list[str]:
        audience, party = strings(self.claims.get("aud")), self.claims.get("azp")
        if party is None:
            return audience[:_MOST_AUDIENCES]
        if (client_id := string(party)) not in audience or client_id is None:
            raise refusal("unknown_client", f"azp is {quoted(party)}, which is not in aud.")
        return [client_id]


def note_consumer(request: Request, candidates: list[Registration]) -> None:
    """A refusal goes into a consumer's log only if it cannot be another's."""
    keys = {each.consumer_key for each in candidates}
    get_attempt(request).consumer_key = keys.pop() if len(keys) == 1 else None


def unregistered(request: Request, issuer: str, client_ids: list[str]) -> Exception:
    store = request.registry.getUtility(IRegistrationStore)
    if known := store.find(request, issuer, None, None):
        note_consumer(request, known)
        sent = quoted(", ".join(client_ids))
        return refusal(
            "unknown_client", f"{quoted(issuer)} has no registration with the client id {sent}."
        )
    twin = issuer.removesuffix("/") if issuer.endswith("/") else issuer + "/"
    hint = f" There is one for {quoted(twin)}." if store.find(request, twin, None, None) else ""
    return refusal("unknown_issuer", f"No registration has the issuer {quoted(issuer)}.{hint}")
