"""Counting launches without a write for each: a worker stores its counts once a minute."""

import atexit
import threading
import weakref
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, timedelta

from pyramid.events import NewRequest
from pyramid.registry import Registry
from pyramid.request import Request
from sqlalchemy import select

from ..events import LaunchAccepted, LaunchRejected
from ..model.clock import now
from ..stores.sql.database import get_database
from ..stores.sql.statements import insert_new, read, write
from ..stores.sql.tables import launch_counts
from ..web.attempt import get_attempt
from ..web.state import per_application
from ..web.transactions import afterwards, in_transaction, on_abort
from .features import features_of

ACCEPTED, REFUSED = "accepted", "refused"
DAYS_SHOWN = 30
#: For launches that named no known consumer.
NOBODY = ""
_INTERVAL = timedelta(minutes=1)
#: By consumer key, day and kind.
Counts = Counter[tuple[str, date, str]]


class _Tally:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._counts = Counts()
        self._due = now() + _INTERVAL
        self.stores_at_exit = False

    def add(self, counts: Iterable[tuple[str, date, str]] | Counts) -> None:
        with self._lock:
            self._counts.update(counts)

    def copy(self) -> Counts:
        with self._lock:
            return self._counts.copy()

    def claim_turn(self) -> bool:
        if not self._counts or now() < self._due:
            return False
        self._due = now() + _INTERVAL
        return True

    def take(self) -> Counts:
        with self._lock:
            counts, self._counts = self._counts, Counts()
        return counts


@per_application
def _tally(registry: Registry) -> _Tally:
    return _Tally()


def count_accepted(event: LaunchAccepted) -> None:
    tally, key, day = _tally(event.request.registry), event.launch.consumer.key, now().date()
    counted = [(key, day, kind) for kind in (ACCEPTED, *features_of(event.launch))]
    event.request.tm.get().addAfterCommitHook(
        lambda committed: tally.add(counted if committed else ())
    )


def count_refused(event: LaunchRejected) -> None:
    key = get_attempt(event.request).consumer_key or NOBODY
    _tally(event.request.registry).add([(key, now().date(), REFUSED)])


def store_when_due(event: NewRequest) -> None:
    """Any request will do, and it is held up only after its own transaction has ended."""
    registry = event.request.registry
    tally = _tally(registry)
    if not tally.claim_turn():
        return
    if not get_database(registry).required:
        tally.add(Counts({key: n for key, n in tally.take().items() if key[1] >= first_day()}))
        return
    afterwards(event.request, _store)
    if not tally.stores_at_exit:  # not sooner, so that a short script or a test run is left alone
        tally.stores_at_exit = True
        atexit.register(_store_at_exit, weakref.ref(registry))


def first_day() -> date:
    return now().date() - timedelta(days=DAYS_SHOWN - 1)


def recent(request: Request, consumer_key: str | None = None, *kinds: str) -> Counts:
    """With what this worker has yet to store. By default, of all consumers and kinds."""
    counts = _tally(request.registry).copy()
    if get_database(request.registry).in_use:
        counts.update(Counts(dict(_stored(request, consumer_key, kinds))))
    since = first_day()
    return Counts(
        {
            (key, day, kind): count
            for (key, day, kind), count in counts.items()
            if consumer_key in (None, key) and day >= since and (not kinds or kind in kinds)
        }
    )


def _stored(
    request: Request, consumer_key: str | None, kinds: tuple[str, ...]
) -> Iterator[tuple[tuple[str, date, str], int]]:
    query = select(launch_counts).where(launch_counts.c.day >= first_day())
    if consumer_key is not None:
        query = query.where(launch_counts.c.consumer_key == consumer_key)
    if kinds:
        query = query.where(launch_counts.c.kind.in_(kinds))
    return (((key, day, kind), count) for key, day, kind, count in read(request, query))


def _store(request: Request) -> None:
    tally = _tally(request.registry)
    counts = tally.take()
    on_abort(request, lambda: tally.add(counts))
    # Always in this order, so that two workers cannot wait for each other.
    for (key, day, kind), count in sorted(counts.items()):
        row = {"consumer_key": key, "day": day, "kind": kind}
        add = launch_counts.update().filter_by(**row).values(count=launch_counts.c["count"] + count)
        if not (write(request, add) or insert_new(request, launch_counts, row | {"count": count})):
            write(request, add)


def _store_at_exit(reference: "weakref.ref[Registry]") -> None:
    if (registry := reference()) is not None and _tally(registry).copy():
        with suppress(Exception):  # the counts are not worth a worker that fails to stop
            in_transaction(registry, _store)
