from dataclasses import replace

from pyramid.request import Request

from ..interfaces import IGradeTargetStore
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, Score
from ..stores.sql import outbox
from ..stores.sql.database import get_database
from ..web.transactions import even_if_aborted
from .backends import grade_service
from .courier import wake_after_commit
from .delivery import transmit


def get_grade_target(
    request: Request, consumer_key: str, user_id: str, resource_link_id: str
) -> GradeTarget | None:
    """The target from that user's latest launch of that link. The ids are the LMS's."""
    store = request.registry.getUtility(IGradeTargetStore)
    target: GradeTarget | None = store.get(request, consumer_key, user_id, resource_link_id)
    return target


def send_score(request: Request, target: GradeTarget | None, score: Score) -> None:
    """Send now. Raises `ServiceError` if the LMS does not take it."""
    _set_now(request, _required(target), _checked(score))


def delete_score(request: Request, target: GradeTarget | None) -> None:
    _set_now(request, _required(target), None)


def read_score(request: Request, target: GradeTarget | None) -> Score | None:
    """None where the LMS has no score. Under LTI 1.1 the maximum is always 1."""
    target = _required(target)
    return grade_service(request, target).read(target)


def queue_score(request: Request, target: GradeTarget | None, score: Score) -> None:
    """Send after the transaction commits, and try again until the LMS takes it."""
    _queue(request, _required(target), _checked(score))


def _queue(request: Request, target: GradeTarget, score: Score | None) -> None:
    wake_after_commit(request, outbox.add(request, target, score))


def _set_now(request: Request, target: GradeTarget, score: Score | None) -> None:
    overtakes = get_database(request.registry).in_use and outbox.has_unsent(request, target)
    transmit(grade_service(request, target), target, score)
    if overtakes:
        # An older score is queued, and may be on its way. This one must have the last word.
        even_if_aborted(request, lambda request: _queue(request, target, score))


def _required(target: GradeTarget | None) -> GradeTarget:
    if target is None:
        raise ServiceError("There is no grade target: the LMS offered none for this user and link.")
    return target


def _checked(score: Score) -> Score:
    if not isinstance(score, Score):
        raise TypeError(f"score must be a Score, such as Score(8, maximum=10), not {score!r}")
    return replace(score)  # one that was read from an LMS can be out of range
