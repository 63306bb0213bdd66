"""Removing expired rows, a batch at a time, along with launches."""

from datetime import timedelta

from pyramid.registry import Registry
from sqlalchemy import ColumnElement, Table

from ...events import LaunchAccepted
from ...interfaces import INonceChecker, ISessionStore
from ...model.clock import now
from ...web.state import per_application
from . import tables
from .database import SQLStore
from .statements import delete_batch
from .work import current_work

BATCH = 500
_INTERVAL = timedelta(minutes=1)
#: A launch that has made this many statements leaves the sweep to a lighter one...
_BUSY_STATEMENTS = 5
#: ...unless this many in a row did.
_MOST_POSTPONED = 10


class _Schedule:
    """Not locked: at worst, two threads sweep at once."""

    def __init__(self, swept: list[Table]) -> None:
        self.due = dict.fromkeys(swept, now())
        self.postponed = 0


@per_application
def _schedule(registry: Registry) -> _Schedule:
    owners = {tables.nonces: INonceChecker, tables.sessions: ISessionStore}
    return _Schedule([t for t, i in owners.items() if isinstance(registry.getUtility(i), SQLStore)])


def expired(table: Table) -> ColumnElement[bool]:
    return table.c.expires < now()


def sweep(event: LaunchAccepted) -> None:
    request, schedule = event.request, _schedule(event.request.registry)
    table = min(schedule.due, key=schedule.due.__getitem__, default=None)
    if table is None or schedule.due[table] > now():
        return
    schedule.postponed += 1
    if (
        current_work(request).statements >= _BUSY_STATEMENTS
        and schedule.postponed < _MOST_POSTPONED
    ):
        return
    schedule.postponed, schedule.due[table] = 0, now() + _INTERVAL
    if delete_batch(request, table, expired(table), BATCH) == BATCH:
        schedule.due[table] = now()
