"""Finding and removing what the tables hold on one consumer, or on one user."""

from typing import Any

from pyramid.request import Request
from sqlalchemy import ColumnElement, Table, func, select

from . import tables
from .models import UserRecord
from .statements import read, write

_COUNTED = {
    "users": tables.users,
    "courses": tables.contexts,
    "links": tables.links,
    "undelivered scores": tables.outbox,
}


def count_records(request: Request, key: str) -> dict[str, int]:
    counts = {}
    for label, table in _COUNTED.items():
        query = select(func.count()).where(table.c.consumer_key == key)
        if table is tables.outbox:
            query = query.where(table.c.state.in_(["pending", "failed"]))
        counts[label] = read(request, query).scalar_one()
    return counts


def purge_consumer(request: Request, key: str) -> None:
    """All but the consumer's own row."""
    theirs = select(tables.registrations.c.id).where(tables.registrations.c.consumer_key == key)
    write(
        request, tables.deployments.delete().where(tables.deployments.c.registration_id.in_(theirs))
    )
    for table in tables.metadata.tables.values():
        if "consumer_key" in table.c and table is not tables.consumers:
            write(request, table.delete().where(table.c.consumer_key == key))


def rows_of_user(key: str, user_id: str) -> dict[Table, ColumnElement[bool]]:
    """Where the tables hold something on this user, apart from their sessions."""
    id, legacy = UserRecord.id_for(key, user_id), tables.legacy_ids.c
    found = {t: t.c.user_id == id for t in tables.metadata.tables.values() if "user_id" in t.c}
    found |= {table: table.c.id == id for table in (tables.accounts, tables.users)}
    is_theirs = (legacy.legacy_id == user_id) & (legacy.name == "user_id")
    return found | {tables.legacy_ids: is_theirs & (legacy.consumer_key == key)}


def read_user(request: Request, key: str, user_id: str) -> dict[str, list[dict[str, Any]]]:
    return {
        table.name: [dict(row) for row in read(request, select(table).where(theirs)).mappings()]
        for table, theirs in rows_of_user(key, user_id).items()
    }


def handles_in_history(request: Request, owner: str) -> list[str]:
    """A session store's `read` must be told what to look for."""
    query = select(tables.sessions.c.handle).where(tables.sessions.c.owner == owner).distinct()
    return list(read(request, query).scalars())


def purge_user(request: Request, key: str, user_id: str) -> None:
    for table, theirs in rows_of_user(key, user_id).items():
        write(request, table.delete().where(theirs))
