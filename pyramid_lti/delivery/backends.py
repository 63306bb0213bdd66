"""Choosing the LTI version's back end, with the credentials that it needs."""

from pyramid.request import Request

from ..interfaces import IConsumerStore
from ..lti11.outcomes import Outcomes
from ..lti13.grades import Grades
from ..lti13.platform import Platform, get_platform
from ..model.consumer import UNREADABLE_SECRET, Consumer
from ..model.errors import ServiceError
from ..model.grades import GradeTarget
from ..model.launch import Launch
from ..web.client import get_client


def grade_service(request: Request, target: GradeTarget) -> Outcomes | Grades:
    consumer = _active_consumer(request, target.consumer_key)
    if target.registration_id:
        return Grades(get_platform(request, consumer.key, target.registration_id))
    return Outcomes(get_client(request.registry), signing_secret(consumer))


def platform_of(request: Request, launch: Launch) -> Platform:
    consumer = _active_consumer(request, launch.consumer.key)
    return get_platform(request, consumer.key, launch.envelope.registration_id)


def signing_secret(consumer: Consumer) -> str:
    if consumer.secret_unreadable:
        raise ServiceError(UNREADABLE_SECRET, retryable=True)
    if not consumer.signing_secret:
        raise ServiceError(f"The consumer {consumer.key!r} no longer has an LTI 1.1 secret.")
    return consumer.signing_secret


def _active_consumer(request: Request, key: str) -> Consumer:
    consumer: Consumer | None = request.registry.getUtility(IConsumerStore).get(request, key)
    if consumer is None:
        raise ServiceError(f"The consumer {key!r} was deleted.")
    # One whose dates have run out still gets the grades that its learners earned.
    if not consumer.enabled:
        raise ServiceError(f"The consumer {key!r} is disabled.", retryable=True)
    return consumer
