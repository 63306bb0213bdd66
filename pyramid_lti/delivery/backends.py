"""Choosing the service that a target's scores go to, with the credentials that it needs."""

from functools import partial
from xml.etree.ElementTree import Element

from pyramid.request import Request

from ..interfaces import IConsumerStore, IGradeTargetStore
from ..lti11.outcomes import XML_HEADERS, Outcomes, read_reply
from ..lti11.signed_post import Caller, get_working_secrets
from ..lti13.grades import Grades, is_line_item
from ..lti13.names import BASIC_OUTCOME_SCOPE
from ..lti13.platform import Platform, get_platform
from ..model.consumer import UNREADABLE_SECRET, Consumer
from ..model.course import Course
from ..model.errors import ServiceError
from ..model.grades import GradeTarget
from ..web.client import get_client
from .cells import same_cell

#: It needs no request, so that no transaction has to stay open during a call.
GradeService = Outcomes | Grades


class GradeServices:
    """For the targets of one transaction. Each consumer and registration is read once."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._consumers: dict[str, Consumer] = {}
        self._platforms: dict[tuple[str, str], Platform] = {}

    def for_target(self, target: GradeTarget) -> GradeService:
        key = target.consumer_key
        if key not in self._consumers:
            self._consumers[key] = active_consumer(self._request, key)
        consumer = self._consumers[key]
        if not (target.registration_id or consumer.secret):
            target = self._after_upgrade(target)
        if not target.registration_id:
            caller = caller_for(self._request, consumer)
            return Outcomes(target, caller.client, partial(caller.post_outcome, target))
        registration = key, target.registration_id
        if registration not in self._platforms:
            self._platforms[registration] = get_platform(self._request, *registration)
        platform = self._platforms[registration]
        return Grades(target, platform) if is_line_item(target) else _with_token(target, platform)

    def _after_upgrade(self, target: GradeTarget) -> GradeTarget:
        """With the LTI 1.1 secret gone, a later launch under LTI 1.3 may still lead to the cell."""
        if not (target.user_id and target.resource_link_id):
            return target
        store = self._request.registry.getUtility(IGradeTargetStore)
        try:
            latest: GradeTarget | None = store.get(
                self._request, target.consumer_key, target.user_id, target.resource_link_id
            )
        except ValueError:  # it is damaged, which must not stop the queue
            return target
        return latest if latest and same_cell(target, latest) else target


def _with_token(target: GradeTarget, platform: Platform) -> Outcomes:
    def post(body: bytes) -> Element:
        return read_reply(
            platform.authorized_call("POST", target.url, BASIC_OUTCOME_SCOPE, XML_HEADERS, body),
            with_token=True,
        )

    return Outcomes(target, platform.client, post)


def platform_of(request: Request, course: Course) -> Platform:
    consumer = active_consumer(request, course.consumer_key)
    return get_platform(request, consumer.key, course.registration_id)


def caller_for(request: Request, consumer: Consumer) -> Caller:
    registry, first = request.registry, signing_secret(consumer)
    secrets = (first, *(each for each in consumer.valid_secrets if each != first))
    return Caller(consumer.key, get_client(registry), secrets, get_working_secrets(registry))


def signing_secret(consumer: Consumer) -> str:
    if consumer.secret_unreadable:
        raise ServiceError(UNREADABLE_SECRET, retryable=True)
    if not consumer.signing_secret:
        raise ServiceError(f"The consumer {consumer.key!r} no longer has an LTI 1.1 secret.")
    return consumer.signing_secret


def active_consumer(request: Request, key: str) -> Consumer:
    consumer: Consumer | None = request.registry.getUtility(IConsumerStore).get(request, key)
    if consumer is None:
        raise ServiceError(f"The consumer {key!r} was deleted.")
    # One whose dates have run out still gets the grades that its learners earned.
    if not consumer.enabled:
        raise ServiceError(f"The consumer {key!r} is disabled.", retryable=True)
    return consumer
