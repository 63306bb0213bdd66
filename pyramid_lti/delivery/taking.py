"""Taking a few of a host's scores from the queue, in one transaction."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any

from pyramid.request import Request

from ..model.clock import now
from ..model.errors import ServiceError
from ..model.grades import is_submission, sets_grade
from ..web.reply import CallError
from . import leases, outbox, pauses
from .backends import GradeService, GradeServices
from .cells import Cell
from .jobs import Job
from .outbox import StoredScore, ids_of
from .pauses import Pause
from .sending import Sending

_LONG_WAIT = timedelta(seconds=30)
#: Longer than a large regrade takes, whose scores wait only for their turn.
_LONG_WAIT_IN_BULK = timedelta(minutes=15)
#: An operator's retry is meant to overrule even a grade from the same second.
_RETRY_LEAD = timedelta(seconds=2)


@dataclass
class Taken:
    jobs: list[Job] = field(default_factory=list)
    #: Another call for their cell is under way, or in doubt.
    busy: list[StoredScore] = field(default_factory=list)
    #: An earlier score in their cell must go first.
    behind: list[StoredScore] = field(default_factory=list)
    #: Hosts that have a score to send in one of these cells.
    hosts: set[str] = field(default_factory=set)
    paused: bool = False


def take(request: Request, wanted: list[StoredScore], forced_since: datetime | None) -> Taken:
    """With `forced_since`, all back-off is ignored for scores that were not tried since then."""
    # Nothing is read before the leases are taken, or it could be out of date by then.
    expires = now() + leases.lease_time(request.registry)
    free = leases.take(request, (id for row in wanted for id in ids_of(row.target)), expires)
    pause = pauses.get(request, wanted[0].host)
    if pause and pause.active and (pause.requested or not forced_since):
        taken = Taken(paused=True)
    else:
        taking = _Taking(request, free, expires, pause, forced_since)
        taken = taking.choose_from(wanted)
    kept = {lease for job in taken.jobs for lease in job.leases}
    leases.release(request, {(id, expires) for id in free} - kept)
    return taken


class _Taking:
    def __init__(
        self,
        request: Request,
        free: set[str],
        expires: datetime,
        pause: Pause | None,
        forced_since: datetime | None,
    ) -> None:
        self._request, self._free, self._expires = request, set(free), expires
        self._pause, self._forced_since = pause, forced_since
        self._services = GradeServices(request)
        self._taken = Taken()
        self._changes: dict[int, dict[str, Any]] = {}
        self._removed: set[int] = set()

    def choose_from(self, wanted: list[StoredScore]) -> Taken:
        near = outbox.near_rows(self._request, wanted)
        for row in wanted:
            if not self._free.issuperset(ids_of(row.target)):
                self._taken.busy.append(row)
            elif row.damage:
                self._start(row, ServiceError(row.damage))
            else:
                self._consider(row.id, Cell(row.target, near))
        outbox.change(self._request, self._changes)
        outbox.remove(self._request, self._removed)
        return self._taken

    def _consider(self, id: int, cell: Cell) -> None:
        cell.settle()
        for changed, values in cell.changes.items():
            self._changes.setdefault(changed, {}).update(values)
        self._removed.update(cell.removed)
        row, first = cell.get(id), cell.next
        if first and first.id != id and cell.changes:
            self._taken.hosts.add(first.host)
        if row is None or row.state != "pending" or not self._is_due(row):
            return
        if first and first.id != id:
            self._taken.behind.append(row)
        elif until := cell.doubt_before(row):
            self._changes.setdefault(id, {})["due"] = until
            self._taken.busy.append(row)
        else:
            self._start(row, self._prepare(row, cell))

    def _is_due(self, row: StoredScore) -> bool:
        if self._forced_since and not (row.called and row.called >= self._forced_since):
            return True
        return row.due <= now()

    def _start(self, row: StoredScore, sending: Sending | ServiceError) -> None:
        self._free.difference_update(ids_of(row.target))
        # If this worker is killed, that is just what the others must assume.
        away = {"due": self._expires, "in_doubt_until": self._expires}
        self._changes.setdefault(row.id, {}).update(away)
        self._taken.jobs.append(Job(row, sending, now(), self._expires, self._pause))

    def _prepare(self, row: StoredScore, cell: Cell) -> Sending | ServiceError:
        try:
            service = self._services.for_target(row.target)
        except ServiceError as error:
            # What can pass, such as a disabled consumer, holds for all the host's scores.
            return CallError(error.message, outage=True) if error.retryable else error
        return _sending(service, row, cell, held_up=self._is_held_up(row))

    def _is_held_up(self, row: StoredScore) -> bool:
        # Format 0001 kept no history by which to tell the tool's own grade from a teacher's.
        if row.retried or row.is_old:
            return False
        was_paused = self._pause is not None and row.queued <= self._pause.until
        long_wait = _LONG_WAIT_IN_BULK if row.bulk else _LONG_WAIT
        return bool(row.reached_lms_by) or was_paused or now() - row.queued > long_wait


def _sending(service: GradeService, row: StoredScore, cell: Cell, held_up: bool) -> Sending:
    score, submitted, may_repeat = row.score, row.queued, row.reached_lms_by is not None
    if score and row.delivered:
        score = replace(score, regrade=True)
    elif score and score.regrade and (work := _undelivered_work(row, cell)) and work.score:
        # The regrade took the place of the submission, so it has to hand the work in.
        score = replace(
            score,
            regrade=False,
            text=work.score.text,
            url=work.score.url,
            submitted_at=work.score.submitted_at or score.submitted_at,
        )
        submitted, may_repeat = work.queued, True
    made = row.retried + _RETRY_LEAD if row.retried else row.queued
    return Sending(
        service, score, made, cell.rows, submitted, held_up=held_up, may_repeat=may_repeat
    )


def _undelivered_work(row: StoredScore, cell: Cell) -> StoredScore | None:
    for earlier in reversed([each for each in cell.rows if each.place < row.place]):
        if earlier.state == "sent" and (sets_grade(earlier.score) or is_submission(earlier.score)):
            return None
        if earlier.state == "dropped" and earlier.follows is None and is_submission(earlier.score):
            return earlier
    return None
