"""The access that an operator grants, on which each session and credential rests."""

import time
from dataclasses import dataclass

from pyramid.request import Request

from ..interfaces import IRegistrationStore
from ..model.clock import NANOSECONDS, stamp
from ..model.consumer import Consumer
from ..model.launch import Launch
from ..model.lms_details import guid_of
from ..model.text import digest
from ..web.state import get_settings


@dataclass(frozen=True)
class Access:
    """What was true when one launch was let in."""

    consumer_key: str
    epoch: str
    userid: str
    #: A `stamp`.
    began: int
    #: Seconds since 1970.
    ends: float
    #: Under LTI 1.3, see `deployment_of`.
    deployment: str | None = None
    #: Under LTI 1.1, a digest of the secret that signed; empty for any of the consumer's.
    secret: str | None = None
    guid: str | None = None


def grant_access(request: Request, launch: Launch, userid: str) -> Access:
    consumer, envelope, began = launch.consumer, launch.envelope, stamp()
    ends = began / NANOSECONDS + get_settings(request.registry).session_max_age
    common = (consumer.key, consumer.session_epoch, userid, began, ends)
    if envelope.registration_id:
        return Access(*common, deployment_of(envelope.registration_id, envelope.deployment_id))
    secret = consumer.previous_secret if envelope.used_previous_secret else consumer.secret
    fingerprint = _fingerprint(began, secret) if secret else None
    return Access(*common, secret=fingerprint, guid=guid_of(launch))


def deployment_of(registration_id: str, deployment_id: str | None) -> str:
    return digest("deployment", registration_id, deployment_id)


def seconds_left(request: Request, access: Access) -> float:
    """The setting counts too, so that shortening it affects the sessions that exist."""
    max_age = get_settings(request.registry).session_max_age
    return min(access.ends, access.began / NANOSECONDS + max_age) - time.time()


def deployments_of(request: Request, consumer_key: str) -> set[str]:
    store = request.registry.getUtility(IRegistrationStore)
    return {
        deployment_of(registration.id, deployment_id)
        for registration in store.for_consumer(request, consumer_key)
        for deployment_id in registration.deployment_ids
    }


def consumer_allows(consumer: Consumer, access: Access) -> bool:
    """Whether the consumer, as it is now, would let that launch in again."""
    if consumer.status != "active" or consumer.session_epoch != access.epoch:
        return False
    if access.secret is None:
        return True
    if consumer.protected and consumer.consumer_guid not in (None, access.guid):
        return False
    # A missing encryption key is an outage, and withdraws nothing.
    return consumer.secret_unreadable or any(
        access.secret in ("", _fingerprint(access.began, secret))
        for secret in consumer.valid_secrets
    )


def _fingerprint(began: int, secret: str) -> str:
    """It tells no more of the secret than the launch's own signature did."""
    return digest("secret", str(began), secret)[:16]
