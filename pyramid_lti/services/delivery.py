"""Delivering one lane of the outbox. No transaction is open while an LMS is being called."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from pyramid.registry import Registry
from pyramid.request import Request

from ..lti11.outcomes import Outcomes
from ..lti13.grades import Grades
from ..model.clock import now
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, Score
from ..model.text import digest
from ..stores.sql import nonces, outbox
from ..stores.sql.outbox import QueuedScore
from ..web.client import Unreachable
from ..web.state import get_settings
from ..web.transactions import transaction_request
from .backends import grade_service

log = logging.getLogger("pyramid_lti")

FIRST_DELAY = timedelta(seconds=10)
LONGEST_DELAY = timedelta(hours=1)
#: A score has failed for good when it is both this old and this often tried.
GIVE_UP_AGE = timedelta(days=3)
GIVE_UP_ATTEMPTS = 10
_BATCH = 100


@dataclass(frozen=True)
class Delivery:
    """What became of one queued score."""

    id: int
    consumer_key: str
    result: Literal["sent", "retrying", "failed"]
    error: str | None = None


def transmit(service: Outcomes | Grades, target: GradeTarget, score: Score | None) -> None:
    if score is None:
        service.delete(target)
    else:
        service.send(target, score)


class LaneRun:
    """One worker's pass over a lane. Any number can run at once, in any process."""

    def __init__(self, registry: Registry, lane: str, due_only: bool) -> None:
        self._registry, self._lane, self._due_only = registry, lane, due_only
        # One score takes at most four calls: a token and the score, and both again after a 401.
        self._lease = timedelta(seconds=4 * get_settings(registry).http_timeout + 10)
        self._tried: set[int] = set()
        self._busy_cells: set[str] = set()
        self._unreachable = False

    def __iter__(self) -> Iterator[Delivery]:
        patience = time.monotonic() + self._lease.total_seconds() + 1
        yield from self._pass()
        # Asked for everything now, we outwait the lease of a worker that may have been killed.
        while self._busy_cells and not self._due_only and time.monotonic() < patience:
            time.sleep(0.2)
            yield from self._pass()

    def _pass(self) -> Iterator[Delivery]:
        self._busy_cells, after = set(), 0
        while not self._unreachable:
            with transaction_request(self._registry) as request:
                batch = outbox.waiting(request, self._lane, self._due_only, after, _BATCH)
            if not batch:
                return
            for after, cell in batch:
                if not (self._unreachable or after in self._tried or cell in self._busy_cells):
                    yield from self._deliver(after, cell)

    def _deliver(self, id: int, cell: str) -> Iterator[Delivery]:
        """The lease on the cell keeps a newer score from overtaking one that is on its way."""
        lease, error = (digest("lease", cell), now() + self._lease), None
        with transaction_request(self._registry) as request:
            if not nonces.claim(request, *lease):
                self._busy_cells.add(cell)
                return
            if (row := self._still_to_send(request, id, cell)) is None:
                nonces.release(request, *lease)
                return
            try:
                service = grade_service(request, row.target)
            except ServiceError as failure:
                error = failure
        self._tried.add(id)
        error = error or _try(service, row)
        with transaction_request(self._registry) as request:
            results = self._record(request, row, cell, error)
            nonces.release(request, *lease)
        yield from results

    def _still_to_send(self, request: Request, id: int, cell: str) -> QueuedScore | None:
        rows = outbox.in_cell(request, cell)
        row = next((each for each in rows if each.id == id and each.state == "pending"), None)
        if row is None or (self._due_only and row.due > now()):
            return None
        if any(n.id > id and (n.state == "sent" or n.target == row.target) for n in rows):
            outbox.remove(request, [id])
            return None
        return row

    def _record(
        self, request: Request, row: QueuedScore, cell: str, error: ServiceError | None
    ) -> list[Delivery]:
        key = row.target.consumer_key
        if error is None:
            outbox.remove(
                request, [old.id for old in outbox.in_cell(request, cell) if old.id < row.id]
            )
            outbox.change(request, [row.id], state="sent", due=now(), score=None, error=None)
            return [Delivery(row.id, key, "sent")]
        attempts = row.attempts + 1
        hopeless = attempts >= GIVE_UP_ATTEMPTS and now() - row.queued >= GIVE_UP_AGE
        due = now() + min(FIRST_DELAY * 2 ** min(row.attempts, 20), LONGEST_DELAY)
        again = error.retryable and not hopeless
        state = "pending" if again else "failed"
        outbox.change(
            request, [row.id], state=state, attempts=attempts, due=due, error=error.message
        )
        results = [Delivery(row.id, key, "retrying" if again else "failed", error.message)]
        if isinstance(error, Unreachable):
            self._unreachable = True
            waiting = outbox.waiting(request, self._lane, self._due_only, row.id, None)
            others = [id for id, _ in waiting]
            outbox.change(request, others, due=now() + FIRST_DELAY, error=error.message)
            results += [Delivery(id, key, "retrying", error.message) for id in others]
        return results


def _try(service: Outcomes | Grades, row: QueuedScore) -> ServiceError | None:
    try:
        transmit(service, row.target, row.score)
    except ServiceError as error:
        return error
    except Exception as error:  # one score that trips a fault must not block those behind it
        log.exception("Delivering score %s failed unexpectedly", row.id)
        return ServiceError(f"Unexpected {type(error).__name__}; see the log.", retryable=True)
    return None
