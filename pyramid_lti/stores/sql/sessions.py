from collections.abc import Collection

from pyramid.request import Request
from sqlalchemy import bindparam, func, select
from zope.interface import implementer

from ...interfaces import ISessionStore
from ...model.session_entry import SessionEntry
from .database import SQLStore
from .statements import read, write
from .tables import sessions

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


@implementer(ISessionStore)
class SQLSessionStore(SQLStore):
    def append(self, request: Request, entry: SessionEntry) -> None:
        write(request, _APPEND, vars(entry))

    def read(self, request: Request, owner: str, handles: Collection[str]) -> list[SessionEntry]:
        rows = read(request, _HISTORY, {"owner": owner, "handles": list(handles)})
        return [SessionEntry(*row) for row in rows]

    def erase(self, request: Request, owner: str) -> None:
        write(request, sessions.delete().where(sessions.c.owner == owner))
