"""The rows that one launch concerns, read in one statement so that only changes are written."""

from typing import Any

from pyramid.request import Request
from sqlalchemy import Table, bindparam, select

from ...model.clock import now
from ...model.grades import user_link_of
from ...model.launch import Launch
from ...web.state import per_request
from .models import ContextRecord, ResourceLinkRecord, UserRecord
from .statements import insert_new, read, write
from .tables import accounts, contexts, grade_targets, links, users
from .types import Digest, storable

Details = dict[str, str | None]

_COMPARED = {
    accounts: ("id", "userid"),
    users: ("id", "given_name", "family_name", "full_name", "email", "sourcedid"),
    contexts: ("id", "title", "label"),
    links: ("id", "context_id", "title", "description"),
    grade_targets: ("target",),
}


def _select_all_at_once() -> Any:
    wanted = select(*(bindparam(t.name, type_=Digest).label(t.name) for t in _COMPARED)).subquery()
    source: Any = wanted
    for table in _COMPARED:
        source = source.outerjoin(table, table.c.id == wanted.c[table.name])
    columns = [table.c[name] for table, names in _COMPARED.items() for name in names]
    return select(*columns).select_from(source)


_STORED = _select_all_at_once()


class LaunchRows:
    def __init__(self, request: Request, launch: Launch) -> None:
        self.launch, self.transaction = launch, request.tm.get()
        key, user, context, link = (
            launch.consumer.key, launch.user, launch.context, launch.resource_link
        )  # fmt: skip
        user_id = UserRecord.id_for(key, user.id) if user else None
        self.ids = {
            accounts: user_id,
            users: user_id,
            contexts: ContextRecord.id_for(key, context.id) if context else None,
            links: ResourceLinkRecord.id_for(key, link.id) if link else None,
            grade_targets: user_link_of(launch.grade_target) if launch.grade_target else None,
        }
        values = iter(read(request, _STORED, {t.name: id for t, id in self.ids.items()}).one())
        #: Kept up to date with what this launch writes. A row that is missing has None throughout.
        self.stored: dict[Table, Details] = {
            table: {name: next(values) for name in names} for table, names in _COMPARED.items()
        }

    def save(self, request: Request, table: Table, lms_id: str, details: Details) -> bool:
        """True if this created the record. A detail that was not sent stays as it is."""
        id, stored = self.ids[table], self.stored[table]
        if stored["id"] is None:
            row = {"id": id, "consumer_key": self.launch.consumer.key, "lms_id": lms_id}
            stored.update(details, id=id)
            return insert_new(request, table, row | details | {"created": now(), "updated": now()})
        if changes := {n: v for n, v in details.items() if v and storable(v) != stored[n]}:
            write(request, table.update().where(table.c.id == id).values(**changes, updated=now()))
            stored.update(changes)
        return False


@per_request
def _read_so_far(request: Request) -> list[LaunchRows]:
    return []


def rows_of(request: Request, launch: Launch) -> LaunchRows:
    """Read once for each launch and transaction."""
    for rows in _read_so_far(request):
        if rows.launch is launch and rows.transaction is request.tm.get():
            return rows
    _read_so_far(request).append(rows := LaunchRows(request, launch))
    return rows
