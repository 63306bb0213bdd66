"""The threads that call one host. They touch no database."""

import threading
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace

from ..model.errors import ServiceError
from ..web.reply import CallError
from .jobs import Job, Outcome

#: So many new scores in a row without an answer from the LMS itself make an outage.
_SUSPECT_FAILURES = 3


class Calls:
    """It holds jobs a little ahead, so that a thread that has finished one has the next."""

    def __init__(
        self, concurrency: int, finished: Callable[[], object], leaving: Callable[[], bool]
    ) -> None:
        self._concurrency, self._notify, self._leaving = concurrency, finished, leaving
        self._lock = threading.Lock()
        self._ready: deque[Job] = deque()
        self._outcomes: list[Outcome] = []
        self._threads = 0
        self._lms_answers = False
        self._failures = 0
        #: The ids of the scores that were added and not yet collected.
        self.in_hand: set[int] = set()
        #: No further job is begun.
        self.halted = False

    @property
    def room(self) -> int:
        """For more jobs. One call finds out whether the LMS answers, before the others follow."""
        if self.halted or self._is_stocked:
            return 0
        most = 3 * self._concurrency if self._lms_answers else 1
        return max(0, most - len(self.in_hand))

    def add(self, jobs: Iterable[Job]) -> None:
        with self._lock:
            self._ready = deque(sorted([*self._ready, *jobs], key=lambda job: job.row.bulk))
            self.in_hand.update(job.row.id for job in self._ready)
            while self._threads < self._concurrency and (job := self._next_job()):
                try:
                    threading.Thread(target=self._run, args=(job,), name="lti-call").start()
                except RuntimeError:  # the interpreter is exiting
                    self._ready.appendleft(job)
                    self.halted = True
                else:
                    self._threads += 1

    def collect(self) -> tuple[list[Outcome], list[Job]]:
        """The jobs that have ended, and those that will not be begun."""
        with self._lock:
            unused = [job for job in self._ready if self.halted or job.is_stale]
            # More calls are about to end, and one transaction for them all costs less.
            if self._is_stocked and not unused:
                return [], []
            outcomes, self._outcomes = self._outcomes, []
            for job in unused:
                self._ready.remove(job)
        self.in_hand -= {job.row.id for job in [*unused, *(each.job for each in outcomes)]}
        return outcomes, unused

    @property
    def _is_stocked(self) -> bool:
        return len(self._ready) > self._concurrency

    def _next_job(self) -> Job | None:
        if self.halted or not self._ready or self._ready[0].is_stale:
            return None
        return self._ready.popleft()

    def _run(self, job: Job | None) -> None:
        while job:
            outcome = job.attempt()
            with self._lock:
                self._outcomes.append(self._judge(outcome))
                job = None if self._leaving() else self._next_job()
                if job is None:
                    self._threads -= 1
            self._notify()

    def _judge(self, outcome: Outcome) -> Outcome:
        """An error page can be one score's own trouble, as it is when that score comes back."""
        error = outcome.result
        if outcome.lms_answered:
            self._lms_answers, self._failures = True, 0
        elif isinstance(error, ServiceError) and error.retryable and not outcome.is_outage:
            if not outcome.job.row.attempts:
                self._failures += 1
            if self._failures >= _SUSPECT_FAILURES:
                outage = CallError(error.message, status=error.status, outage=True)
                outcome = replace(outcome, result=outage)
        if outcome.is_outage:
            self.halted, self._lms_answers, self._failures = True, False, 0
        return outcome
