from dataclasses import replace

from pyramid.request import Request

from ..delivery import cells, outbox
from ..delivery.backends import grade_service
from ..delivery.courier import wake_after_commit
from ..interfaces import IGradeTargetStore
from ..model.clock import now
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, Score, cell_of
from ..stores.sql.database import get_database
from ..web.transactions import even_if_aborted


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
    cell = cell_of(target)
    older = outbox.in_cell(request, cell) if get_database(request.registry).in_use else []
    grade_service(request, target).send(target, score, cells.timestamp_for(now(), older))

    def have_the_last_word(request: Request) -> None:
        if not cells.withdraw(request, cell, older):
            _queue(request, target, score)

    if any(row.state != "sent" for row in older) or cells.in_doubt(older):
        even_if_aborted(request, have_the_last_word)


def _required(target: GradeTarget | None) -> GradeTarget:
    if target is None:
        raise ServiceError("There is no grade target: the LMS offered none for this user and link.")
    return target


def _checked(score: Score) -> Score:
    if not isinstance(score, Score):
        raise TypeError(f"score must be a Score, such as Score(8, maximum=10), not {score!r}")
    return replace(score)  # one that was read from an LMS can be out of range
