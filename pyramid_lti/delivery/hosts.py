"""One worker's calls to one host: which scores are next, and how many may go at once."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial

from pyramid.registry import Registry

from ..model.errors import ServiceError
from ..web.reply import CallError
from ..web.state import get_settings
from ..web.transactions import in_transaction, transaction_request
from . import leases, outbox
from .jobs import Job, Outcome
from .outbox import StoredScore, ids_of
from .taking import take

_PAGE = 100
#: How long a fresh score can go unnoticed behind a backlog.
_PAGE_SECONDS = 0.5
#: So many new scores in a row without an answer from the LMS itself make an outage.
_SUSPECT_FAILURES = 3


class Host:
    """The courier's thread does the database's work here, and other threads make the calls.

    It takes jobs a little ahead, so that a thread that has finished one call has the next.
    """

    def __init__(
        self,
        registry: Registry,
        id: str,
        forced_since: datetime | None,
        finished: Callable[[], object],
        leaving: Callable[[], bool],
    ) -> None:
        self._registry, self._id, self._forced_since = registry, id, forced_since
        self._notify, self._leaving = finished, leaving
        self._concurrency = get_settings(registry).delivery_concurrency
        self._line: deque[StoredScore] = deque()
        self._line_read = 0.0
        self._may_have_more = True
        self._in_hand: set[int] = set()
        self._busy: dict[int, StoredScore] = {}
        self._behind: dict[int, StoredScore] = {}
        self._patience: float | None = None
        #: What follows is shared with the calling threads.
        self._lock = threading.Lock()
        self._ready: deque[Job] = deque()
        self._outcomes: list[Outcome] = []
        self._threads = 0
        self._answers = False
        self._failures = 0
        self.halted = False

    @property
    def is_done(self) -> bool:
        if self._in_hand:
            return False
        return self.halted or not (self._line or self._may_have_more or self._outwaits_others())

    def wake(self) -> None:
        """There may be new scores."""
        self._line_read, self._may_have_more = 0, True
        self._busy.clear()
        self._behind.clear()
        if not self._in_hand:
            self.halted = False

    def cell_is_free(self, job: Job) -> None:
        ids = set(ids_of(job.row.target))
        for waiting in (self._busy, self._behind):
            for row in [row for row in waiting.values() if ids & set(ids_of(row.target))]:
                del waiting[row.id]
        self._may_have_more = True

    def collect(self) -> tuple[list[Outcome], list[Job]]:
        """The jobs that have ended, and those that will not be begun."""
        with self._lock:
            outcomes, self._outcomes = self._outcomes, []
            unused = [job for job in self._ready if self.halted or job.is_stale]
            for job in unused:
                self._ready.remove(job)
        self._in_hand -= {job.row.id for job in [*unused, *(each.job for each in outcomes)]}
        return outcomes, unused

    def advance(self) -> set[str]:
        """Take more jobs and start them. Returns the hosts that turned out to have work too."""
        others: set[str] = set()
        if self._outwaits_others():
            self._busy.clear()
            self._may_have_more = True
        while not self.halted and (room := self._room()) and (wanted := self._next(room)):
            action = partial(take, wanted=wanted, forced_since=self._forced_since)
            taken = in_transaction(self._registry, action)
            self._busy |= {row.id: row for row in taken.busy}
            self._behind |= {row.id: row for row in taken.behind}
            self._in_hand |= {job.row.id for job in taken.jobs}
            others |= taken.hosts
            with self._lock:
                self.halted |= taken.paused
                self._ready += taken.jobs
            self._start_threads()
            if taken.jobs:
                self._patience = None
                break
        self._start_threads()
        return others

    def _room(self) -> int:
        """One call finds out whether the LMS answers, before the others follow."""
        if not self._answers:
            return 0 if self._in_hand else 1
        if len(self._ready) > self._concurrency // 2:
            return 0
        return max(0, 2 * self._concurrency - len(self._in_hand))

    def _next(self, count: int) -> list[StoredScore]:
        is_stale = time.monotonic() - self._line_read > _PAGE_SECONDS
        if is_stale or (self._may_have_more and not self._line):
            self._read_line()
        return [self._line.popleft() for _ in range(min(count, len(self._line)))]

    def _read_line(self) -> None:
        passed_over = {*self._in_hand, *self._busy, *self._behind}
        which, limit = outbox.is_due(), _PAGE + len(passed_over)
        if self._forced_since:
            which = outbox.is_untried_since(self._forced_since) | which
        with transaction_request(self._registry) as request:
            rows = outbox.next_in_line(request, self._id, which, limit)
            self._may_have_more = len(rows) == limit
            if self._may_have_more:
                rows[1:1] = outbox.newest(request, self._id, which)
        self._line = deque({row.id: row for row in rows if row.id not in passed_over}.values())
        self._line_read = time.monotonic()

    def _outwaits_others(self) -> bool:
        """Asked for everything now, it waits for a call in doubt, or a killed worker's lease."""
        if not (self._forced_since and self._busy) or self._in_hand:
            return False
        if self._patience is None:
            longest = leases.lease_time(self._registry).total_seconds() + 1
            self._patience = time.monotonic() + longest
        return time.monotonic() < self._patience

    def _start_threads(self) -> None:
        with self._lock:
            while self._threads < self._concurrency and (job := self._next_job()):
                try:
                    threading.Thread(target=self._call, args=(job,), name="lti-call").start()
                except RuntimeError:  # the interpreter is exiting
                    self._ready.appendleft(job)
                    self.halted = True
                else:
                    self._threads += 1

    def _next_job(self) -> Job | None:
        if self.halted or not self._ready or self._ready[0].is_stale:
            return None
        return self._ready.popleft()

    def _call(self, job: Job | None) -> None:
        while job:
            outcome = job.attempt()
            with self._lock:
                self._outcomes.append(self._judge(outcome))
                if (job := None if self._leaving() else self._next_job()) is None:
                    self._threads -= 1
            self._notify()

    def _judge(self, outcome: Outcome) -> Outcome:
        """An error page can be one score's own trouble, as it is when that score comes back."""
        error = outcome.result
        if outcome.lms_answered:
            self._answers, self._failures = True, 0
        elif isinstance(error, ServiceError) and error.retryable and not outcome.is_outage:
            if not outcome.job.row.attempts:
                self._failures += 1
            if self._failures >= _SUSPECT_FAILURES:
                outage = CallError(error.message, status=error.status, outage=True)
                outcome = replace(outcome, result=outage)
        if outcome.is_outage:
            self.halted, self._answers, self._failures = True, False, 0
        return outcome
