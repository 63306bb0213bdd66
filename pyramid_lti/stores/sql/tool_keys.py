from collections.abc import Sequence

from pyramid.request import Request
from sqlalchemy import select
from zope.interface import implementer

from ...interfaces import IToolKeyStore
from ...model.registration import ToolKey
from ..sealing import get_sealer
from .database import SQLStore
from .statements import read, upsert
from .tables import tool_keys


@implementer(IToolKeyStore)
class SQLToolKeyStore(SQLStore):
    def all(self, request: Request) -> Sequence[ToolKey]:
        sealer = get_sealer(request.registry)
        rows = read(request, select(tool_keys).order_by(tool_keys.c.created, tool_keys.c.kid))
        return [
            ToolKey(kid, public_jwk, sealer.open(private_pem), created, published_until)
            for kid, public_jwk, private_pem, created, published_until in rows
        ]

    def save(self, request: Request, key: ToolKey) -> None:
        sealed = get_sealer(request.registry).seal(key.private_pem) or ""
        upsert(request, tool_keys, vars(key) | {"private_pem": sealed}, "published_until")
