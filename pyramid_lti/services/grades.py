"""Sending and reading scores."""

from collections.abc import Iterator
from dataclasses import replace

from pyramid.request import Request

from ..delivery.backends import GradeServices
from ..delivery.direct import send_now
from ..delivery.queueing import queue
from ..interfaces import IGradeTargetStore
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, Score
from ..sessions.carrier import without_session


def get_grade_target(
    request: Request, consumer_key: str, user_id: str, resource_link_id: str
) -> GradeTarget | None:
    """The target from that user's latest launch of that link, or None. The ids are the LMS's."""
    store = request.registry.getUtility(IGradeTargetStore)
    target: GradeTarget | None = store.get(request, consumer_key, user_id, resource_link_id)
    return target


def iter_grade_targets(
    request: Request, consumer_key: str, resource_link_id: str
) -> Iterator[GradeTarget]:
    """The latest target of each user who has launched that link, whose id is the LMS's.

    Raises `ServiceError` if the grade target store is no `IListableGradeTargetStore`.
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
    queue(request, _required(target), _checked(score))


def send_score(request: Request, target: GradeTarget | None, score: Score) -> None:
    """Send `score` to `target` now, in place of any that is still queued for it.

    Raises `ServiceError` if `target` is None or the LMS does not take the score, and `TypeError`
    if `score` is no `Score`.
    """
    send_now(request, _required(target), _checked(score))


def delete_score(request: Request, target: GradeTarget | None) -> None:
    """Clear the score at `target` now. Raises `ServiceError` as `send_score` does."""
    send_now(request, _required(target), None)


def read_score(request: Request, target: GradeTarget | None) -> Score | None:
    """The score that the LMS has at `target`, or None. From an outcome service it is out of 1.

    Raises `ServiceError` if `target` is None or the LMS does not tell.
    """
    return GradeServices(request).for_target(_required(target)).read_score()


def _required(target: GradeTarget | None) -> GradeTarget:
    if target is None:
        raise ServiceError("There is no grade target: the LMS offered none for this user and link.")
    return target


def _checked(score: Score) -> Score:
    if not isinstance(score, Score):
        raise TypeError(f"score must be a Score, such as Score(8, maximum=10), not {score!r}")
    # Made anew, which checks it: one that was read from an LMS can be out of range.
    return replace(score, url=score.url and without_session(score.url))
