"""Which of one host's scores a worker takes next. A host is where one consumer's grades go."""

import time
from collections import deque
from datetime import datetime
from functools import partial

from pyramid.registry import Registry

from ..web.transactions import in_transaction, transaction_request
from . import leases, outbox
from .calls import Calls
from .jobs import Job
from .outbox import StoredScore, ids_of
from .taking import take

_PAGE = 100
#: How long a fresh score can go unnoticed behind a backlog.
_PAGE_SECONDS = 0.5


class Host:
    """Only the courier's thread uses it."""

    def __init__(
        self, registry: Registry, id: str, calls: Calls, forced_since: datetime | None
    ) -> None:
        self._registry, self._id, self._forced_since = registry, id, forced_since
        self.calls = calls
        self._page: deque[StoredScore] = deque()
        self._page_read = 0.0
        self._may_have_more = True
        #: Passed over, as `Taken` explains, until something changes in their cells.
        self._busy: dict[int, StoredScore] = {}
        self._behind: dict[int, StoredScore] = {}
        self._patience: float | None = None

    @property
    def is_done(self) -> bool:
        if self.calls.in_hand:
            return False
        return self.calls.halted or not (self._page or self._may_have_more or self._must_wait())

    def wake(self) -> None:
        """There may be new scores."""
        self._page_read, self._may_have_more = 0, True
        self._busy.clear()
        self._behind.clear()
        if not self.calls.in_hand:
            self.calls.halted = False

    def cell_is_free(self, job: Job) -> None:
        ids = set(ids_of(job.row.target))
        for waiting in (self._busy, self._behind):
            for row in [row for row in waiting.values() if ids & set(ids_of(row.target))]:
                del waiting[row.id]
                self._may_have_more = True
        # Another process may have queued a score for that cell, and left it to this one.
        self._may_have_more |= job.row.host == self._id

    def advance(self) -> set[str]:
        """Take more jobs and start them. Returns the hosts that turned out to have work too."""
        if self._must_wait():
            self._busy.clear()
            self._may_have_more = True
        jobs: list[Job] = []
        others: set[str] = set()
        while not jobs and (wanted := self._next(self.calls.room)):
            action = partial(take, wanted=wanted, forced_since=self._forced_since)
            taken = in_transaction(self._registry, action)
            self._busy |= {row.id: row for row in taken.busy}
            self._behind |= {row.id: row for row in taken.behind}
            if taken.paused:
                self.calls.halted = True
            jobs, others = taken.jobs, others | taken.hosts
        if jobs:
            self._patience = None
        self.calls.add(jobs)
        return others

    def _next(self, count: int) -> list[StoredScore]:
        is_stale = time.monotonic() - self._page_read > _PAGE_SECONDS
        if count and (is_stale or (self._may_have_more and not self._page)):
            self._read_page()
        return [self._page.popleft() for _ in range(min(count, len(self._page)))]

    def _read_page(self) -> None:
        passed_over = {*self.calls.in_hand, *self._busy, *self._behind}
        which, limit = outbox.is_due(self._forced_since), _PAGE + len(passed_over)
        with transaction_request(self._registry) as request:
            rows = outbox.next_in_line(request, self._id, which, limit)
            self._may_have_more = len(rows) == limit
            rows = [row for row in rows if row.id not in passed_over]
            if self._may_have_more:
                newest = outbox.newest(request, self._id, which)
                rows[:0] = [row for row in newest if row.id not in passed_over]
        self._page = deque({row.id: row for row in rows}.values())
        self._page_read = time.monotonic()

    def _must_wait(self) -> bool:
        """Asked for everything now, it outwaits a call in doubt, or a killed worker's lease."""
        if not (self._forced_since and self._busy) or self.calls.in_hand:
            return False
        if self._patience is None:
            longest = leases.lease_time(self._registry).total_seconds() + 1
            self._patience = time.monotonic() + longest
        return time.monotonic() < self._patience
