"""The rows that one launch concerns, read in one statement so that only changes are written."""

from collections.abc import Sequence
from typing import Any

from pyramid.request import Request
from sqlalchemy import Table, bindparam, literal_column, select, union_all

from ...model.clock import now
from ...model.grades import user_link_of
from ...model.launch import Launch
from ...model.params import is_variable
from ...web.state import per_request
from .models import ContextRecord, MembershipRecord, ResourceLinkRecord, UserRecord
from .statements import insert_new, read, write
from .tables import (
    accounts,
    contexts,
    course_links,
    courses,
    grade_targets,
    links,
    memberships,
    users,
)
from .types import Digest, storable

Details = dict[str, str | None]
Ids = dict[Table, str | None]

#: What is read of each table, in this order.
_COMPARED = {
    accounts: ("id", "userid"),
    users: ("id", "given_name", "family_name", "full_name", "email", "sourcedid"),
    contexts: ("id", "title", "label"),
    links: ("id", "context_id", "title", "description"),
    grade_targets: ("target",),
    courses: ("data", "updated"),
    course_links: ("data", "updated", "first_context", "other_context"),
    memberships: ("id", "role_names", "subject", "is_visitor"),
}
_PARAMETERS = {(n, table): f"{table.name}_{n}" for n in (0, 1) for table in _COMPARED}


def _select_all_at_once(number: int) -> Any:
    ids = (bindparam(_PARAMETERS[number, t], type_=Digest).label(t.name) for t in _COMPARED)
    source: Any = (wanted := select(*ids).subquery())
    for table in _COMPARED:
        source = source.outerjoin(table, table.c.id == wanted.c[table.name])
    columns = [table.c[name] for table, names in _COMPARED.items() for name in names]
    return select(literal_column(str(number)), *columns).select_from(source)


#: By the number of launches.
_STORED = {1: _select_all_at_once(0), 2: union_all(_select_all_at_once(0), _select_all_at_once(1))}


def _ids_of(launch: Launch) -> Ids:
    key, user, context = launch.consumer.key, launch.user, launch.context
    user_id = UserRecord.id_for(key, user.id) if user else None
    context_id = ContextRecord.id_for(key, context.id) if context else None
    link = launch.resource_link
    link_id = ResourceLinkRecord.id_for(key, link.id) if link else None
    member_id = MembershipRecord.id_for(key, context.id, user.id) if user and context else None
    return {
        accounts: user_id,
        users: user_id,
        contexts: context_id,
        courses: context_id,
        links: link_id,
        course_links: link_id,
        grade_targets: user_link_of(launch.grade_target) if launch.grade_target else None,
        memberships: member_id,
    }


class LaunchRows:
    def __init__(self, request: Request, launch: Launch, ids: Ids, row: Sequence[Any]) -> None:
        self.launch, self.transaction, self.ids = launch, request.tm.get(), ids
        values = iter(row)
        #: Kept up to date with what this launch writes. A row that is missing has None throughout.
        self.stored: dict[Table, dict[str, Any]] = {
            table: dict(zip(names, values, strict=False)) for table, names in _COMPARED.items()
        }
        #: The course that the link was first seen in, as far as the tables knew.
        self.links_course: str | None = (
            self.stored[course_links]["first_context"] or self.stored[links]["context_id"]
        )

    def save(self, request: Request, table: Table, lms_id: str, details: Details) -> bool:
        """True if this created the record. A detail that was not sent stays as it is."""
        id, stored = self.ids[table], self.stored[table]
        if stored["id"] and details.items() <= stored.items():
            return False
        if stored["id"] is None:
            row = {"id": id, "consumer_key": self.launch.consumer.key, "lms_id": lms_id}
            stored.update(details, id=id)
            return insert_new(request, table, row | details | {"created": now(), "updated": now()})
        changes = {
            name: value
            for name, value in details.items()
            # Earlier versions stored the variables that an LMS had left unfilled.
            if storable(value) != stored[name] and (value or is_variable(stored[name]))
        }
        if changes:
            write(request, table.update().where(table.c.id == id).values(**changes, updated=now()))
            stored.update(changes)
        return False


@per_request
def _read_so_far(request: Request) -> list[LaunchRows]:
    return []


def rows_of(request: Request, launch: Launch) -> LaunchRows:
    """Read once for each launch and transaction."""
    transaction = request.tm.get()
    current = [rows for rows in _read_so_far(request) if rows.transaction is transaction]
    for rows in current:
        if rows.launch is launch:
            return rows
    for rows in current:  # a step may have changed the launch, such as its roles
        if rows.launch.envelope is launch.envelope and rows.ids == _ids_of(launch):
            rows.launch = launch
            return rows
    return read_rows(request, launch)[0]


def read_rows(request: Request, *launches: Launch) -> list[LaunchRows]:
    """For one launch, or for the two that it may turn out to be."""
    ids = [_ids_of(launch) for launch in launches]
    wanted = {_PARAMETERS[n, t]: id for n, each in enumerate(ids) for t, id in each.items()}
    stored = {row[0]: row[1:] for row in read(request, _STORED[len(launches)], wanted).all()}
    found = [LaunchRows(request, each, ids[n], stored[n]) for n, each in enumerate(launches)]
    _read_so_far(request).extend(found)
    return found
