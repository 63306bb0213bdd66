"""Carrying ids over from LTI 1.1, so that users, courses and links keep their records."""

import base64
import hmac
import logging
from collections.abc import Mapping

from pyramid.request import Request

from ..interfaces import IRegistrationStore
from ..model.claim_values import Claims, as_text, section, string
from ..model.consumer import Consumer
from ..model.registration import Registration
from .names import DEPLOYMENT, LTI

log = logging.getLogger("pyramid_lti")
_IDS = ("user_id", "context_id", "resource_link_id")


def legacy_params(
    request: Request,
    consumer: Consumer,
    registration: Registration,
    claims: Claims,
    params: Mapping[str, str],
) -> dict[str, str]:
    """The LTI 1.1 ids that take the place of this launch's own.

    They are stored, because the claim stops coming, or verifying, once the old secret is gone.
    """
    store = request.registry.getUtility(IRegistrationStore)
    ids = [(name, params[name]) for name in _IDS if name in params]
    known = store.legacy_ids(request, consumer.key, ids) if registration.may_have_legacy_ids else {}
    claim = section(claims, LTI + "lti1p1")
    offered = {each: string(claim.get(each[0])) for each in ids if each not in known}
    new = {each: old for each, old in offered.items() if old and old != each[1]}
    if new and is_signed(consumer, registration.client_id, claims):
        store.save_legacy_ids(request, consumer.key, new)
        known = {**known, **new}
    elif new and claim.get("oauth_consumer_key_sign"):
        log.warning(
            "Consumer %r: the lti1p1 claim does not verify; nothing is linked", consumer.key
        )
    return {name: old for (name, _), old in known.items()}


def is_signed(consumer: Consumer, client_id: str, claims: Claims) -> bool:
    claim = section(claims, LTI + "lti1p1")
    if claim.get("oauth_consumer_key") != consumer.key:
        return False
    parts = [consumer.key, claims.get(DEPLOYMENT), claims.get("iss"), client_id]
    text = "&".join(
        as_text(part) or "" for part in [*parts, claims.get("exp"), claims.get("nonce")]
    )
    sent = (string(claim.get("oauth_consumer_key_sign")) or "").strip().encode()
    return any(
        hmac.compare_digest(
            base64.b64encode(hmac.digest(secret.encode(), text.encode(), "sha256")), sent
        )
        for secret in consumer.valid_secrets
    )
