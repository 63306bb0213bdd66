"""The inserts that every launch makes, with SQLAlchemy's work on their parameters done once."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from sqlalchemy import Connection, CursorResult, Dialect, Insert, bindparam


class RowInsert:
    """Inserts `count` whole rows. Events, logging and errors are those of any other statement."""

    def __init__(self, insert: Insert, count: int, dialect: Dialect) -> None:
        rows = [
            {c.name: bindparam(f"{c.name}{number}", type_=c.type) for c in insert.table.c}
            for number in range(count)
        ]
        parameters = [parameter for row in rows for parameter in row.values()]
        self._sql = str(insert.values(rows).compile(dialect=dialect))
        self._names = [each.key for each in parameters]
        self._converters = [
            each.type.dialect_impl(dialect).bind_processor(dialect) for each in parameters
        ]

    def run(self, connection: Connection, rows: Sequence[Sequence[Any]]) -> "CursorResult[Any]":
        sent = [
            convert(value) if convert else value
            for convert, value in zip(self._converters, chain(*rows), strict=True)
        ]
        if connection.dialect.positional:
            return connection.exec_driver_sql(self._sql, tuple(sent))
        return connection.exec_driver_sql(self._sql, dict(zip(self._names, sent, strict=True)))
