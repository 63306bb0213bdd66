"""Sending and reading scores."""

from collections.abc import Iterator
from dataclasses import replace

from pyramid.request import Request

from ..delivery.backends import GradeServices
from ..delivery.direct import send_now
from ..delivery.queueing import queue
from ..interfaces import IGradeTargetStore
from ..model.course import product_for
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, Score
from ..sessions.carrier import without_session
from .courses import as_course, subject_of


def get_grade_target(
    request: Request, consumer_key: str, user_id: str, resource_link_id: str
) -> GradeTarget | None:
    """The target from the latest launch of `resource_link_id` by `user_id`, or None.

    Both ids are as the LMS of the consumer `consumer_key` sent them.
    """
    store = request.registry.getUtility(IGradeTargetStore)
    target: GradeTarget | None = store.get(request, consumer_key, user_id, resource_link_id)
    return target


def iter_grade_targets(
    request: Request, consumer_key: str, resource_link_id: str
) -> Iterator[GradeTarget]:
    """The latest target of each user who has launched the link `resource_link_id`.

    The id is as the LMS of the consumer `consumer_key` sent it. Raises `ServiceError` if the grade
    target store is no `IListableGradeTargetStore`.
    """
    store = request.registry.getUtility(IGradeTargetStore)
    if not hasattr(store, "for_link"):
        raise ServiceError(
            f"The grade target store {type(store).__name__} cannot list a link's targets: "
            "it lacks for_link, from IListableGradeTargetStore."
        )
    return iter(store.for_link(request, consumer_key, resource_link_id))


def queue_score(request: Request, target: GradeTarget | None, score: Score) -> None:
    """Send `score` to `target` after the request's transaction commits, until the LMS takes it.

    Raises `ServiceError` if `target` is None, and `TypeError` if `score` is no `Score`.
    """
    queue(request, _required(request, target), _checked(score))


def send_score(request: Request, target: GradeTarget | None, score: Score) -> None:
    """Send `score` to `target` now, in place of any that is still queued for it.

    Raises `ServiceError` if `target` is None or the LMS does not take the score, and `TypeError`
    if `score` is no `Score`.
    """
    send_now(request, _required(request, target), _checked(score))


def delete_score(request: Request, target: GradeTarget | None) -> None:
    """Clear the score at `target` now. Raises `ServiceError` as `send_score` does."""
    send_now(request, _required(request, target), None)


def read_score(request: Request, target: GradeTarget | None) -> Score | None:
    """The score that the LMS has at `target`, or None. From an outcome service it is out of 1.

    Raises `ServiceError` if `target` is None or the LMS does not tell.
    """
    return GradeServices(request).for_target(_required(request, target)).read_score()


def _required(request: Request, target: GradeTarget | None) -> GradeTarget:
    if target is None:
        launch = getattr(request, "lti", None)
        advice = product_for(as_course(launch)).switches.get("grades", "") if launch else ""
        lack = "There is no grade target: the LMS offered none for this user and link."
        raise ServiceError(f"{lack} {advice}".strip())
    if target.user_id and not target.result_id:  # as `line_item_target` leaves it for an old id
        return replace(target, result_id=subject_of(request, target.consumer_key, target.user_id))
    return target


def _checked(score: Score) -> Score:
    if not isinstance(score, Score):
        raise TypeError(f"score must be a Score, such as Score(8, maximum=10), not {score!r}")
    # Made anew, which checks it: one that was read from an LMS can be out of range.
    return replace(score, url=score.url and without_session(score.url))
