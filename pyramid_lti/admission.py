"""The rest of step 2, which is the same for every LTI version."""

from datetime import timedelta

from pyramid.request import Request

from .interfaces import IConsumerStore, ILaunchTracker, INonceChecker
from .model.errors import refusal
from .model.launch import Launch, SignedMessage, with_link_of_its_course
from .model.lms_details import from_other_lms, wrong_guid
from .sessions import lifecycle

#: A claim may wait for a lock, and another worker's clock may be behind.
_NONCE_SLACK = timedelta(minutes=2)
_CLAIMED = "pyramid_lti.claimed"


def admit(request: Request, message: SignedMessage) -> Launch:
    """The consumer has access now, from this LMS, and the message is new."""
    launch, consumer = message.launch, message.launch.consumer
    if (status := consumer.status) == "disabled":
        raise refusal("consumer_disabled", "The consumer is disabled.")
    if status == "not_yet":
        raise refusal(
            "consumer_not_yet", f"The consumer's access starts at {consumer.enable_from}."
        )
    if status == "expired":
        raise refusal(
            "consumer_expired", f"The consumer's access ended at {consumer.enable_until}."
        )
    if from_other_lms(consumer, launch):
        raise wrong_guid(launch)

    if not _is_new(request, message):
        raise refusal("replayed", "The nonce was used before: this message was sent twice.")
    request.registry.getUtility(IConsumerStore).record_launch(request, launch)
    return _with_own_link(request, launch) if consumer.links_by_course else launch


def _with_own_link(request: Request, launch: Launch) -> Launch:
    if not (launch.context and launch.resource_link):
        return launch
    if request.registry.getUtility(ILaunchTracker).owns_link_id(request, launch):
        return launch
    return with_link_of_its_course(launch)


def _is_new(request: Request, message: SignedMessage) -> bool:
    launch, nonces = message.launch, request.registry.getUtility(INonceChecker)
    if nonces.claim(request, launch.consumer.key, message.nonce, message.expires + _NONCE_SLACK):
        request.environ[_CLAIMED] = launch.envelope.message_id
        return True
    # pyramid_retry runs a launch again, and a checker outside the transaction still has its claim.
    retried = request.environ.get(_CLAIMED) == launch.envelope.message_id
    return retried and not lifecycle.was_started(request, launch)
