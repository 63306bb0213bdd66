"""What an operator can look up and do, and how long it is kept."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from pyramid.registry import Registry
from pyramid.request import Request
from sqlalchemy import ColumnElement, and_, func, select

from ..model.clock import now
from ..stores.sql.housekeeping import BATCH, expired
from ..stores.sql.maintenance import delete_all
from ..stores.sql.models import UserRecord
from ..stores.sql.statements import delete_batch, read
from ..stores.sql.tables import delivery_leases
from ..stores.sql.tables import outbox as table
from ..web.state import get_settings, per_application
from ..web.transactions import transaction_request
from . import outbox, pauses
from .outbox import StoredScore

Listing = Literal["failed", "pending", "sent"]
_SWEEP_INTERVAL = timedelta(minutes=1)


@dataclass(frozen=True)
class Filter:
    consumer_key: str | None = None
    #: The LMS's id.
    user_id: str | None = None


EVERYONE = Filter()


def find(
    request: Request, listing: Listing, only: Filter, offset: int, limit: int | None
) -> list[StoredScore]:
    """Newest first."""
    query = select(table).where(_matching(request, listing, only)).order_by(table.c.id.desc())
    return outbox.load(request, query.offset(offset).limit(limit))


def count(
    request: Request, listing: Listing, only: Filter = EVERYONE, before: datetime | None = None
) -> int:
    query = select(func.count()).where(_matching(request, listing, only))
    if before:
        query = query.where(func.coalesce(table.c.retried, table.c.queued) < before)
    return int(read(request, query).scalar_one())


def reasons(request: Request, rows: list[StoredScore]) -> dict[int, str | None]:
    """Why each has not arrived: its own error, or else that of its paused LMS."""
    paused = {pause.id: f"Not tried: {pause.reason}" for pause in pauses.active(request)}
    return {row.id: row.error or row.damage or paused.get(row.host) for row in rows}


def retry(request: Request, ids: Collection[int] | None, only: Filter = EVERYONE) -> list[int]:
    """Put failed scores back in the queue: these, or with None all. Returns their ids."""
    chosen = _failed(request, ids, only)
    again = {"state": "pending", "retried": now(), "due": now(), "attempts": 0}
    outbox.change(request, dict.fromkeys(chosen, again))
    return chosen


def discard(request: Request, ids: Collection[int] | None, only: Filter = EVERYONE) -> list[int]:
    """Give failed scores up: these, or with None all. Returns their ids."""
    outbox.remove(request, chosen := _failed(request, ids, only))
    return chosen


def waiting_at(registry: Registry, host: str, due_only: bool) -> list[tuple[int, str]]:
    """Ids and consumer keys."""
    query = select(table.c.id, table.c.consumer_key).filter_by(lane=host, state="pending")
    with transaction_request(registry) as request:
        rows = read(request, query.where(outbox.is_due()) if due_only else query)
        return [(row.id, row.consumer_key) for row in rows]


def forget_old(registry: Registry) -> int:
    """Returns how many scores were removed."""
    delete_all(registry, delivery_leases, expired(delivery_leases))
    return delete_all(registry, table, _is_old(registry))


def forget_some(request: Request) -> None:
    """Now and then, for an application that sends only directly and so has no worker."""
    sweep = _sweep(request.registry)
    if sweep.due <= now():
        more = delete_batch(request, table, _is_old(request.registry), BATCH) == BATCH
        sweep.due = now() if more else now() + _SWEEP_INTERVAL


@dataclass
class _Sweep:
    due: datetime


@per_application
def _sweep(registry: Registry) -> _Sweep:
    return _Sweep(now())


def _is_old(registry: Registry) -> ColumnElement[bool]:
    oldest = now() - timedelta(days=min(get_settings(registry).delivery_keep_days, 36500))
    return table.c.state.in_(["sent", "dropped"]) & (table.c.due < oldest)


def _failed(request: Request, ids: Collection[int] | None, only: Filter) -> list[int]:
    query = select(table.c.id).where(_matching(request, "failed", only))
    return [id for id in read(request, query).scalars() if ids is None or id in ids]


def _matching(request: Request, listing: Listing, only: Filter) -> ColumnElement[bool]:
    conditions = [table.c.delivered.is_not(None) if listing == "sent" else table.c.state == listing]
    if only.consumer_key is not None:
        conditions.append(table.c.consumer_key == only.consumer_key)
    if only.user_id is not None:
        keys = [only.consumer_key] if only.consumer_key else _consumer_keys(request)
        conditions.append(table.c.user_id.in_([UserRecord.id_for(k, only.user_id) for k in keys]))
    return and_(*conditions)


def _consumer_keys(request: Request) -> list[str]:
    return list(read(request, select(table.c.consumer_key).distinct()).scalars())
