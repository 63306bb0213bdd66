from datetime import datetime

from pyramid.request import Request
from sqlalchemy import Table, select
from zope.interface import implementer

from ...interfaces import INonceChecker
from ...model.clock import now
from ...model.text import digest
from .database import SQLStore
from .statements import dialect_of, insert_rows, insert_unless_present, read, write
from .tables import nonces


@implementer(INonceChecker)
class SQLNonceChecker(SQLStore):
    """The default nonce checker. A nonce is spent when the launch commits."""

    def claim(self, request: Request, consumer_key: str, nonce: str, expires: datetime) -> bool:
        id, insert = digest(consumer_key, nonce), insert_unless_present(nonces, dialect_of(request))
        is_new = insert_rows(request, insert, [(id, expires)]) == 1
        return is_new or take_over(request, nonces, id, expires)


def take_over(request: Request, table: Table, id: str, expires: datetime) -> bool:
    """True for one caller alone, if the table's row with this id has expired."""
    lapsed = (table.c.id == id) & (table.c.expires <= now())
    # Read first: on MySQL, several replays that all went on to update would deadlock.
    if not read(request, select(table.c.id).where(lapsed)).first():
        return False
    return write(request, table.update().where(lapsed).values(expires=expires)) == 1
