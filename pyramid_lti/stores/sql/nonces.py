from datetime import datetime

from pyramid.request import Request
from sqlalchemy import select
from zope.interface import implementer

from ...interfaces import INonceChecker
from ...model.clock import now
from ...model.text import digest
from .database import SQLStore
from .statements import insert_new, read, write
from .tables import nonces


@implementer(INonceChecker)
class SQLNonceChecker(SQLStore):
    def claim(self, request: Request, consumer_key: str, nonce: str, expires: datetime) -> bool:
        return claim(request, digest(consumer_key, nonce), expires)


def claim(request: Request, id: str, expires: datetime) -> bool:
    if insert_new(request, nonces, {"id": id, "expires": expires}):
        return True
    lapsed = (nonces.c.id == id) & (nonces.c.expires <= now())
    # Read first: on MySQL, several replays that all went on to update would deadlock.
    if not read(request, select(nonces.c.id).where(lapsed)).first():
        return False
    return write(request, nonces.update().where(lapsed).values(expires=expires)) == 1


def release(request: Request, id: str, expires: datetime) -> None:
    """Give up a claim, unless it has lapsed and is now another's."""
    write(request, nonces.delete().where(nonces.c.id == id, nonces.c.expires == expires))
