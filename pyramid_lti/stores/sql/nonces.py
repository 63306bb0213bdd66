from datetime import datetime

from pyramid.request import Request
from zope.interface import implementer

from ...interfaces import INonceChecker
from ...model.text import digest
from .database import SQLStore
from .statements import dialect_of, insert_rows, insert_unless_present, take_over
from .tables import nonces


@implementer(INonceChecker)
class SQLNonceChecker(SQLStore):
    """The default nonce checker. A nonce is spent when the launch commits."""

    def claim(self, request: Request, consumer_key: str, nonce: str, expires: datetime) -> bool:
        id, insert = digest(consumer_key, nonce), insert_unless_present(nonces, dialect_of(request))
        is_new = insert_rows(request, insert, [(id, expires)]) == 1
        return is_new or take_over(request, nonces, id, expires)
