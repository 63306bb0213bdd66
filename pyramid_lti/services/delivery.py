"""Delivering one lane of the outbox. No transaction is open while an LMS is being called."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from pyramid.registry import Registry
from pyramid.request import Request

from ..lti11.outcomes import Outcomes
from ..lti13.grades import Grades
from ..model.clock import now
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, Score
from ..stores.sql import outbox
from ..stores.sql.outbox import QueuedScore
from ..web.client import TimedOut, Unreachable
from ..web.transactions import transaction_request
from . import cells
from .backends import grade_service

log = logging.getLogger("pyramid_lti")

FIRST_DELAY = timedelta(seconds=10)
LONGEST_DELAY = timedelta(hours=1)
#: A score has failed for good when it is both this old and this often tried.
GIVE_UP_AGE = timedelta(days=3)
GIVE_UP_ATTEMPTS = 10


@dataclass(frozen=True)
class Delivery:
    """What became of one queued score."""

    id: int
    consumer_key: str
    result: Literal["sent", "retrying", "failed"]
    error: str | None = None


def transmit(
    service: Outcomes | Grades, target: GradeTarget, score: Score | None, made: datetime
) -> None:
    """LTI 1.1 has no place for the time at which the score was made."""
    if isinstance(service, Grades):
        service.send(target, score, made)
    elif score is None:
        service.delete(target)
    else:
        service.send(target, score)


class LaneRun:
    """One worker's run over a lane. Any number can go on at once, in any process."""

    def __init__(self, registry: Registry, lane: str, due_only: bool) -> None:
        self._registry, self._lane, self._due_only = registry, lane, due_only
        self._tried: set[int] = set()
        self._busy_cells: set[str] = set()
        self._unreachable = False

    def __iter__(self) -> Iterator[Delivery]:
        patience = time.monotonic() + cells.lease_time(self._registry).total_seconds() + 1
        while not self._unreachable:
            tried_before, self._busy_cells = len(self._tried), set()
            with transaction_request(self._registry) as request:
                waiting = outbox.waiting(request, self._lane, self._due_only)
            for id, cell in waiting:
                if not (self._unreachable or id in self._tried or cell in self._busy_cells):
                    yield from self._deliver(id, cell)
            if len(self._tried) == tried_before:
                # Asked for all now, we outwait the lease of a worker that may have been killed.
                if self._due_only or not self._busy_cells or time.monotonic() > patience:
                    return
                time.sleep(0.2)

    def _deliver(self, id: int, cell: str) -> list[Delivery]:
        lease, error = cells.Lease(self._registry, cell), None
        with transaction_request(self._registry) as request:
            if not lease.take(request):
                self._busy_cells.add(cell)
                return []
            rows = outbox.in_cell(request, cell)
            if (row := self._still_to_send(request, id, cell, rows)) is None:
                lease.release(request)
                return []
            try:
                service = grade_service(request, row.target)
            except ServiceError as failure:
                error = failure
        self._tried.add(id)
        made = cells.timestamp_for(row.queued, rows)
        error = error or _try(service, row, made)
        with transaction_request(self._registry) as request:
            lease.release(request)
            if error:
                return [_record_failure(request, row, error), *self._postpone(request, row, error)]
            outbox.remove(request, [older.id for older in rows if older.id < id])
            outbox.change(request, [id], state="sent", due=max(made, now()), score=None, error=None)
            return [Delivery(id, row.target.consumer_key, "sent")]

    def _still_to_send(
        self, request: Request, id: int, cell: str, rows: list[QueuedScore]
    ) -> QueuedScore | None:
        row = next((each for each in rows if each.id == id and each.state == "pending"), None)
        if row is None or (self._due_only and row.due > now()):
            return None
        if cells.in_doubt(rows[:-1]):  # an older score might yet land on top of the newest
            self._busy_cells.add(cell)
            return None
        if cells.is_superseded(row, rows):
            outbox.remove(request, [id])
            return None
        return row

    def _postpone(self, request: Request, row: QueuedScore, error: ServiceError) -> list[Delivery]:
        """If the host does not answer, the lane's other scores would wait in vain too."""
        if not isinstance(error, Unreachable):
            return []
        self._unreachable = True
        waiting = outbox.waiting(request, self._lane, self._due_only)
        others = [id for id, _ in waiting if id not in self._tried]
        reason = f"Not tried: {error.message}"
        outbox.change(request, others, due=now() + FIRST_DELAY, error=reason)
        return [Delivery(id, row.target.consumer_key, "retrying", reason) for id in others]


def _try(service: Outcomes | Grades, row: QueuedScore, made: datetime) -> ServiceError | None:
    try:
        transmit(service, row.target, row.score, made)
    except ServiceError as error:
        return error
    except Exception as error:  # one score that trips a fault must not block those behind it
        log.exception("Delivering score %s failed unexpectedly", row.id)
        return ServiceError(f"Unexpected {type(error).__name__}; see the log.", retryable=True)
    return None


def _record_failure(request: Request, row: QueuedScore, error: ServiceError) -> Delivery:
    attempts = row.attempts + 1
    hopeless = attempts >= GIVE_UP_ATTEMPTS and now() - row.queued >= GIVE_UP_AGE
    # 409: the LMS has a later score, perhaps a teacher's. Only an operator should overrule that.
    again = error.retryable and not hopeless and error.status != 409
    changes = {
        "state": "pending" if again else "failed",
        "attempts": attempts,
        "due": now() + min(FIRST_DELAY * 2 ** min(row.attempts, 20), LONGEST_DELAY),
        "error": error.message,
    }
    if isinstance(error, TimedOut):
        changes["in_doubt_until"] = now() + cells.lease_time(request.registry)
    outbox.change(request, [row.id], **changes)
    return Delivery(
        row.id, row.target.consumer_key, "retrying" if again else "failed", error.message
    )
