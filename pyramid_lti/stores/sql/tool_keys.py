from collections.abc import Sequence

from pyramid.request import Request
from sqlalchemy import select
from zope.interface import implementer

from ...interfaces import IToolKeyStore
from ...model.registration import ToolKey
from ..sealing import get_sealer
from .database import SQLStore
from .statements import insert_new, read, write
from .tables import tool_keys


@implementer(IToolKeyStore)
class SQLToolKeyStore(SQLStore):
    """The default store of the tool's keys, which it encrypts with `lti.secret_keys`."""

    def all(self, request: Request) -> Sequence[ToolKey]:
        sealer = get_sealer(request.registry)
        rows = read(request, select(tool_keys).order_by(tool_keys.c.created, tool_keys.c.kid))
        return [
            ToolKey(kid, public_jwk, sealer.open(private_pem), created, published_until)
            for kid, public_jwk, private_pem, created, published_until in rows
        ]

    def save(self, request: Request, key: ToolKey) -> None:
        # A retired key never signs again, so its private half is not kept.
        sealed = None if key.published_until else get_sealer(request.registry).seal(key.private_pem)
        row = vars(key) | {"private_pem": sealed}
        if not insert_new(request, tool_keys, row):
            write(request, tool_keys.update().filter_by(kid=key.kid), row)
