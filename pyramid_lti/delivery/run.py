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
from ..web.client import TimedOut, Unreachable
from ..web.transactions import in_transaction, transaction_request
from . import cells, outbox
from .backends import grade_service
from .outbox import QueuedScore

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


@dataclass(frozen=True)
class _Job:
    row: QueuedScore
    #: All the rows of its cell.
    cell: list[QueuedScore]
    #: Or why there is none.
    service: Outcomes | Grades | ServiceError

    @property
    def made(self) -> datetime:
        return cells.timestamp_for(self.row.queued, self.cell)

    def attempt(self) -> ServiceError | None:
        if isinstance(self.service, ServiceError):
            return self.service
        try:
            self.service.send(self.row.target, self.row.score, self.made)
        except ServiceError as error:
            return error
        except Exception as error:  # one score that trips a fault must not block those behind it
            log.exception("Delivering score %s failed unexpectedly", self.row.id)
            return ServiceError(f"Unexpected {type(error).__name__}; see the log.", retryable=True)
        return None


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
        lease = cells.Lease(self._registry, cell)
        job = in_transaction(self._registry, lambda request: self._take(request, lease, id, cell))
        if job is None:
            return []
        self._tried.add(id)
        error = job.attempt()

        def record(request: Request) -> list[Delivery]:
            lease.release(request)
            if error is None:
                return [_record_success(request, job)]
            return [
                _record_failure(request, job.row, error),
                *self._postpone(request, job.row, error),
            ]

        return in_transaction(self._registry, record)

    def _take(self, request: Request, lease: cells.Lease, id: int, cell: str) -> _Job | None:
        if not lease.take(request):
            self._busy_cells.add(cell)
            return None
        rows = outbox.in_cell(request, cell)
        if (row := self._still_to_send(request, id, cell, rows)) is None:
            lease.release(request)
            return None
        try:
            return _Job(row, rows, grade_service(request, row.target))
        except ServiceError as error:
            return _Job(row, rows, error)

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


def _record_success(request: Request, job: _Job) -> Delivery:
    id = job.row.id
    outbox.remove(request, [older.id for older in job.cell if older.id < id])
    outbox.change(request, [id], state="sent", due=max(job.made, now()), score=None, error=None)
    return Delivery(id, job.row.target.consumer_key, "sent")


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
