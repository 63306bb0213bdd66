"""Carrying ids over from LTI 1.1, so that users, courses and links keep their records."""

import base64
import hmac
import logging
from collections.abc import Mapping
from dataclasses import replace

from pyramid.request import Request

from ..interfaces import IRegistrationStore
from ..model.claim_values import Claims, as_text, section, string
from ..model.consumer import Consumer
from ..model.launch import Launch
from ..model.launch_builder import history_of
from ..model.registration import Registration
from .names import DEPLOYMENT, LTI

log = logging.getLogger("pyramid_lti")
_IDS = ("user_id", "context_id", "resource_link_id")


#: The LTI 1.1 id for a parameter's name and its LTI 1.3 id.
LegacyIds = Mapping[tuple[str, str], str]


def legacy_ids(
    request: Request,
    consumer: Consumer,
    registration: Registration,
    claims: Claims,
    params: Mapping[str, str],
) -> LegacyIds:
    """The LTI 1.1 ids that take the place of this launch's own, and of those that it mentions.

    They are stored, because the claim stops coming, or verifying, once the old secret is gone.
    """
    store = request.registry.getUtility(IRegistrationStore)
    ids, known = [(name, params[name]) for name in _IDS if name in params], {}
    if registration.may_have_legacy_ids:
        mentioned = [(name, id) for name in _IDS[1:] for id in history_of(params, name)]
        if reviewed := string(section(claims, LTI + "for_user").get("user_id")):
            mentioned.append(("user_id", reviewed))
        known = store.legacy_ids(request, consumer.key, [*ids, *mentioned])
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
    return known


def with_legacy_params(params: Mapping[str, str], known: LegacyIds) -> dict[str, str]:
    own = {name: known.get((name, params[name]), params[name]) for name in _IDS if name in params}
    return {**params, **own}


def with_legacy_mentions(launch: Launch, known: LegacyIds) -> Launch:
    """So that an earlier course, or a reviewed learner, is found under the id that it has here."""
    if not known:
        return launch

    def old(name: str, ids: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(known.get((name, id), id) for id in ids)

    context, link, user = launch.context, launch.resource_link, launch.for_user
    return replace(
        launch,
        context=context and replace(context, copied_from=old("context_id", context.copied_from)),
        resource_link=link and replace(link, copied_from=old("resource_link_id", link.copied_from)),
        for_user=user and replace(user, id=known.get(("user_id", user.id), user.id)),
    )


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
