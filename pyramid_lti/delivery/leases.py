"""Only the holder of a cell's lease sends its scores. A lease lapses if its holder dies."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from pyramid.registry import Registry
from pyramid.request import Request
from sqlalchemy import bindparam

from ..stores.sql.statements import insert_new, take_over, write
from ..stores.sql.tables import delivery_leases
from ..web.state import get_settings

_RELEASE = delivery_leases.delete().where(
    delivery_leases.c.id.in_(bindparam("ids", expanding=True)),
    delivery_leases.c.expires == bindparam("until"),
)


def lease_time(registry: Registry) -> timedelta:
    """Enough for a token and the score, and both again. A call in doubt gets as long to land."""
    return timedelta(seconds=4 * get_settings(registry).http_timeout + 10)


def take(request: Request, ids: Iterable[str], expires: datetime) -> set[str]:
    """Those that were free. In order, so that two workers cannot wait for each other."""
    wanted = sorted(set(ids))
    # All inserts come first: at some isolation levels, the first read fixes what later ones see.
    new = {
        id for id in wanted if insert_new(request, delivery_leases, {"id": id, "expires": expires})
    }
    held = [id for id in wanted if id not in new]
    return new | {id for id in held if take_over(request, delivery_leases, id, expires)}


def release(request: Request, leases: Iterable[tuple[str, datetime]]) -> None:
    """One that has lapsed and is now another's has another end, and so stays."""
    by_end: dict[datetime, list[str]] = {}
    for id, expires in sorted(leases):
        by_end.setdefault(expires, []).append(id)
    for expires, ids in by_end.items():
        write(request, _RELEASE, {"ids": ids, "until": expires})
