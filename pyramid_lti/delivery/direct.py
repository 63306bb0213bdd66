"""Sending a score at once, from a request, and leaving the queue a record of it.

A request takes no lease, which its transaction would hold for too long. If the call may have
crossed a worker's, its record is "unchecked", and a worker restores the order.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from pyramid.request import Request

from ..events import ScoreDelivered
from ..model.clock import now
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, Score
from ..stores.sql.database import get_database
from ..web.reply import CallError
from ..web.transactions import afterwards, on_abort
from . import history, leases, outbox, pauses
from .backends import GradeServices
from .cells import Cell
from .queueing import wake_after_commit
from .sending import Receipt, Sending


def send_now(request: Request, target: GradeTarget, score: Score | None) -> None:
    has_database = get_database(request.registry).in_use
    if has_database:
        _respect_pause(request, target)
    cell = Cell(target, outbox.near_target(request, target) if has_database else [])
    service, started = GradeServices(request).for_target(target), now()
    follows, calls_seen = max((row.id for row in cell.rows), default=0), cell.calls_made()

    def keep(result: Receipt | CallError) -> None:
        if has_database:
            call = _Call(target, score, started, now(), follows, calls_seen, result)
            # Not before the commit: on SQLite, a write would lock launches out until then.
            request.tm.get().addBeforeCommitHook(call.store, (request,))
            on_abort(request, lambda: afterwards(request, call.store))

    try:
        receipt = Sending(service, score, started, cell.rows, is_direct=True).send()
    except CallError as error:
        if error.retryable:  # which is no proof that the LMS did nothing
            keep(error)
        if has_database and error.retry_after:
            pause = partial(
                pauses.begin, target=target, reason=error.message, wait=error.retry_after
            )
            afterwards(request, pause)
        raise
    keep(receipt)
    request.registry.notify(ScoreDelivered(request, target, score, receipt.answer))


def _respect_pause(request: Request, target: GradeTarget) -> None:
    pause = pauses.get(request, outbox.host_of(target))
    if pause and pause.active and pause.requested:
        raise ServiceError(
            f"The LMS asked not to be called until {pause.until:%F %T} UTC. {pause.reason}",
            retryable=True,
        )


@dataclass(frozen=True)
class _Call:
    target: GradeTarget
    score: Score | None
    started: datetime
    ended: datetime
    follows: int
    calls_seen: str | None
    result: Receipt | CallError

    def store(self, request: Request) -> None:
        values = {"queued": self.started, "called": self.ended, "follows": self.follows}
        if isinstance(self.result, Receipt):
            outcome = self._success(request, self.result)
        else:
            outcome = self._failure(request, self.result)
        outbox.add(request, self.target, self.score, **values, **outcome)
        if outcome["state"] == "unchecked":
            wake_after_commit(request, outbox.host_of(self.target))
        history.forget_some(request)

    def _success(self, request: Request, receipt: Receipt) -> dict[str, Any]:
        cell = Cell(self.target, outbox.near_target(request, self.target))
        earlier = [row for row in cell.rows if row.id <= self.follows]
        undisturbed = self.calls_seen is not None and self.calls_seen == cell.calls_made()
        values = {"delivered": self.ended, "answer": receipt.answer, "calls_seen": self.calls_seen}
        if undisturbed and all(row.state in ("sent", "dropped") for row in earlier):
            return values | {"state": "sent", "due": max(receipt.timestamp, self.ended)}
        return values | {"state": "unchecked"}

    def _failure(self, request: Request, error: CallError) -> dict[str, Any]:
        if not error.in_doubt:
            return {"state": "dropped", "error": error.message}
        until = self.ended + leases.lease_time(request.registry)
        return {"state": "unchecked", "error": error.message, "in_doubt_until": until}
