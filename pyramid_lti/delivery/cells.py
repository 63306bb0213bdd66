"""Keeping the scores of one gradebook cell in order."""

from datetime import datetime, timedelta

from pyramid.registry import Registry
from pyramid.request import Request

from ..model.clock import now
from ..model.text import digest
from ..stores.sql import nonces
from ..web.state import get_settings
from . import outbox
from .outbox import QueuedScore


def lease_time(registry: Registry) -> timedelta:
    """One score takes at most four calls: a token and the score, and both again after a 401."""
    return timedelta(seconds=4 * get_settings(registry).http_timeout + 10)


class Lease:
    """Its holder alone sends the cell's scores. It lapses by itself if the holder dies."""

    def __init__(self, registry: Registry, cell: str) -> None:
        self._claim = digest("lease", cell), now() + lease_time(registry)

    def take(self, request: Request) -> bool:
        return nonces.claim(request, *self._claim)

    def release(self, request: Request) -> None:
        nonces.release(request, *self._claim)


def in_doubt(rows: list[QueuedScore]) -> bool:
    return any(row.in_doubt_until and row.in_doubt_until > now() for row in rows)


def is_superseded(row: QueuedScore, rows: list[QueuedScore]) -> bool:
    return any(n.id > row.id and (n.state == "sent" or n.target == row.target) for n in rows)


def timestamp_for(made: datetime, rows: list[QueuedScore]) -> datetime:
    """When the score was made, but after the cell's last: Moodle compares whole seconds."""
    return max([made, *(row.due + timedelta(seconds=1) for row in rows if row.state == "sent")])


def withdraw(request: Request, cell: str, rows: list[QueuedScore]) -> bool:
    """Take waiting scores out of the queue. False if one may have reached the LMS meanwhile."""
    lease = Lease(request.registry, cell)
    if in_doubt(rows) or not lease.take(request):
        return False
    removed = [outbox.remove_if_untouched(request, row) for row in rows if row.state != "sent"]
    lease.release(request)
    return all(removed)
