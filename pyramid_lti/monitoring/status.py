from collections import Counter
from dataclasses import asdict, dataclass
from datetime import date, timedelta
from typing import Any, get_args

from pyramid.request import Request
from sqlalchemy import func, select

from ..delivery import history, pauses
from ..interfaces import IEditableConsumerStore
from ..model.clock import now
from ..model.consumer import ConsumerQuery, Status
from ..stores.sql.database import get_database
from ..stores.sql.statements import read
from ..stores.sql.tables import outbox
from . import tally
from .tally import ACCEPTED, REFUSED


@dataclass(frozen=True)
class Day:
    day: date
    accepted: int
    refused: int

    @property
    def total(self) -> int:
        return self.accepted + self.refused


@dataclass(frozen=True)
class Queue:
    pending: int = 0
    failed: int = 0
    #: Those that are still kept.
    sent: int = 0
    oldest_pending_seconds: int = 0
    paused_hosts: int = 0


def get_status(request: Request, consumer_key: str | None = None) -> dict[str, Any]:
    """Figures for monitoring, of the consumer `consumer_key` or of all, ready for JSON.

    `consumers` counts them by status, and is empty for a store that cannot be searched. `launches`
    has `today` and `last_30_days`, by UTC, each with `accepted` and `refused`; another worker's
    last minute may be missing. `scores` has `pending`, `failed`, `sent`, `oldest_pending_seconds`
    and `paused_hosts`. While the database is down, it raises SQLAlchemy's error.
    """
    days = launches_by_day(tally.recent(request, consumer_key, ACCEPTED, REFUSED))
    return {
        "consumers": {} if consumer_key else _count_consumers(request),
        "launches": {
            name: {kind: sum(getattr(each, kind) for each in span) for kind in (ACCEPTED, REFUSED)}
            for name, span in [("today", days[-1:]), ("last_30_days", days)]
        },
        "scores": asdict(queue_of(request, consumer_key)),
    }


def launches_by_day(counts: tally.Counts) -> list[Day]:
    totals: Counter[tuple[date, str]] = Counter()
    for (_, day, kind), count in counts.items():
        totals[day, kind] += count
    days = (tally.first_day() + timedelta(days=n) for n in range(tally.DAYS_SHOWN))
    return [Day(day, totals[day, ACCEPTED], totals[day, REFUSED]) for day in days]


def queue_of(request: Request, consumer_key: str | None) -> Queue:
    if not get_database(request.registry).in_use:
        return Queue()
    only = history.Filter(consumer_key)
    oldest = select(func.min(func.coalesce(outbox.c.retried, outbox.c.queued))).where(
        outbox.c.state == "pending"
    )
    if consumer_key is not None:
        oldest = oldest.where(outbox.c.consumer_key == consumer_key)
    return Queue(
        pending=history.count(request, "pending", only),
        failed=history.count(request, "failed", only),
        sent=history.count(request, "sent", only),
        oldest_pending_seconds=max(
            0, int((now() - (read(request, oldest).scalar() or now())).total_seconds())
        ),
        paused_hosts=sum(
            consumer_key in (None, each.consumer_key) for each in pauses.active(request)
        ),
    )


def _count_consumers(request: Request) -> dict[str, int]:
    if (store := request.registry.queryUtility(IEditableConsumerStore)) is None:
        return {}
    return {
        status: store.search(request, ConsumerQuery(status=status, limit=1)).total
        for status in get_args(Status)
    }
