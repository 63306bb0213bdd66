from collections.abc import Collection, Sequence
from functools import cache
from operator import attrgetter

from pyramid.request import Request
from sqlalchemy import Insert, bindparam, func, select
from sqlalchemy.dialects import mysql
from zope.interface import implementer

from ...interfaces import ISessionFactStore
from ...model.session_entry import SessionEntry, SessionFact
from .database import SQLStore
from .statements import dialect_of, insert_rows, insert_with_conflicts, read, write
from .tables import session_facts, sessions
from .types import MYSQL

_APPEND = sessions.insert().inline()
_wanted = sessions.alias("wanted")
_FIRST_WANTED = select(func.min(_wanted.c.id)).where(
    _wanted.c.owner == bindparam("owner"), _wanted.c.handle.in_(bindparam("handles"))
)
_HISTORY = (
    select(*sessions.c["owner", "handle", "expires", "data", "consumer_key"])
    .where(sessions.c.owner == bindparam("owner"), sessions.c.id >= _FIRST_WANTED.scalar_subquery())
    .order_by(sessions.c.id)
)
_FACTS = select(session_facts).where(
    session_facts.c.owner.in_(bindparam("owners")), session_facts.c.topic.in_(bindparam("topics"))
)
_as_row = attrgetter(*session_facts.c.keys())
_ROWS_AT_ONCE = 100
# The time comes last, because MySQL's later assignments see its earlier ones.
_REPLACED = ("expires", "data", "time")


@implementer(ISessionFactStore)
class SQLSessionStore(SQLStore):
    """The default session store."""

    def put(self, request: Request, facts: Sequence[SessionFact]) -> None:
        latest = {(f.owner, f.topic, f.name): f for f in sorted(facts, key=attrgetter("time"))}
        # Always in this order, so that two launches cannot wait for each other.
        rows = [_as_row(latest[key]) for key in sorted(latest)]
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            insert_rows(request, _put(dialect_of(request)), rows[start : start + _ROWS_AT_ONCE])

    def get(self, request: Request, topics: Collection[tuple[str, str]]) -> list[SessionFact]:
        wanted = {"owners": list({o for o, _ in topics}), "topics": list({t for _, t in topics})}
        rows = read(request, _FACTS, wanted)
        return [SessionFact(*row) for row in rows if row[:2] in topics]

    def all(self, request: Request, owner: str) -> list[SessionFact]:
        theirs = select(session_facts).where(session_facts.c.owner == owner)
        return [SessionFact(*row) for row in read(request, theirs)]

    def append(self, request: Request, entry: SessionEntry) -> None:
        write(request, _APPEND, vars(entry))

    def read(self, request: Request, owner: str, handles: Collection[str]) -> list[SessionEntry]:
        rows = read(request, _HISTORY, {"owner": owner, "handles": list(handles)})
        return [SessionEntry(*row) for row in rows]

    def erase(self, request: Request, owner: str) -> None:
        for table in (sessions, session_facts):
            write(request, table.delete().where(table.c.owner == owner))


@cache
def _put(dialect: str) -> Insert:
    """Each row takes the place only of an earlier one."""
    stored = session_facts.c
    if dialect in MYSQL:
        new = (insert := mysql.insert(session_facts)).inserted
        changes = [(n, func.IF(new.time >= stored.time, new[n], stored[n])) for n in _REPLACED]
        return insert.on_duplicate_key_update(changes)
    new = (upsert := insert_with_conflicts(session_facts, dialect)).excluded
    return upsert.on_conflict_do_update(
        index_elements=session_facts.primary_key.columns,
        set_={name: new[name] for name in _REPLACED},
        where=new.time >= stored.time,
    )
