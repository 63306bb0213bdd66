"""Removing expired rows, a batch at a time, along with launches."""

from datetime import datetime, timedelta

from pyramid.registry import Registry
from sqlalchemy import ColumnElement, Table

from ...events import LaunchAccepted
from ...interfaces import INonceChecker, ISessionStore
from ...model.clock import now
from ...web.state import per_application
from . import tables
from .database import SQLStore
from .statements import delete_batch

BATCH = 500
_INTERVAL = timedelta(minutes=1)
_WRITTEN_BY = {
    tables.nonces: INonceChecker,
    tables.session_facts: ISessionStore,
    tables.sessions: ISessionStore,
}


@per_application
def _next_sweeps(registry: Registry) -> dict[Table, datetime]:
    """Not locked: at worst, two threads sweep at once."""
    return {
        table: now()
        for table, policy in _WRITTEN_BY.items()
        if isinstance(registry.getUtility(policy), SQLStore)
    }


def expired(table: Table) -> ColumnElement[bool]:
    return table.c.expires < now()


def sweep(event: LaunchAccepted) -> None:
    request, next_sweeps = event.request, _next_sweeps(event.request.registry)
    time = now()
    for table, due in next_sweeps.items():
        if due <= time:
            next_sweeps[table] = time + _INTERVAL
            if delete_batch(request, table, expired(table), BATCH) == BATCH:
                next_sweeps[table] = time
