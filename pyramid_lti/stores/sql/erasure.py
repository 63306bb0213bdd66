"""Removing what the tables hold on one consumer, or on one user."""

from pyramid.request import Request
from sqlalchemy import func, select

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


def purge_user(request: Request, key: str, user_id: str) -> bool:
    """Returns whether there was a `UserRecord`."""
    id, legacy = UserRecord.id_for(key, user_id), tables.legacy_ids
    write(request, tables.outbox.delete().where(tables.outbox.c.user_id == id))
    write(request, legacy.delete().filter_by(consumer_key=key, name="user_id", legacy_id=user_id))
    write(request, tables.accounts.delete().where(tables.accounts.c.id == id))
    return write(request, tables.users.delete().where(tables.users.c.id == id)) > 0
