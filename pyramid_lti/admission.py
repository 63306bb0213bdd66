"""The rest of step 2, which is the same for every LTI version."""

from pyramid.request import Request

from .interfaces import IConsumerStore, INonceChecker
from .model.errors import refusal
from .model.launch import Launch, SignedMessage
from .model.report import from_other_lms, wrong_guid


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

    nonces = request.registry.getUtility(INonceChecker)
    if not nonces.claim(request, consumer.key, message.nonce, message.expires):
        raise refusal("replayed", "The nonce was used before: this message was sent twice.")
    request.registry.getUtility(IConsumerStore).record_launch(request, launch)
    return launch
