"""Running Core statements in a request's transaction, and the few that differ by database."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache
from typing import Any

from pyramid.registry import Registry
from pyramid.request import Request
from sqlalchemy import (
    ColumnElement,
    Connection,
    CursorResult,
    Executable,
    Insert,
    Table,
    bindparam,
    select,
    tuple_,
)
from sqlalchemy.dialects import mysql, postgresql, sqlite

from ...model.clock import now
from ...web.state import per_application
from .database import get_database
from .row_insert import RowInsert
from .types import MYSQL
from .work import current_work

Values = Mapping[str, Any]


def read(
    request: Request, statement: Executable, values: Values | Sequence[Values] | None = None
) -> "CursorResult[*tuple[Any, ...]]":
    return current_work(request).run(Connection.execute, statement, values)


def write(
    request: Request, statement: Executable, values: Values | Sequence[Values] | None = None
) -> int:
    """Returns the number of rows."""
    current_work(request).mark_changed()
    return read(request, statement, values).rowcount


def insert_rows(request: Request, insert: Insert, rows: Sequence[Sequence[Any]]) -> int:
    """Like `write`, but quicker for a cached `insert`. Each row has all of the table's columns."""
    work, compiled = current_work(request), _row_inserts(request.registry)
    if (key := (insert, len(rows))) not in compiled:
        compiled[key] = RowInsert(*key, work.connection.dialect)
    work.mark_changed()
    return work.run(compiled[key].run, rows).rowcount


@per_application
def _row_inserts(registry: Registry) -> dict[tuple[Insert, int], RowInsert]:
    return {}


def insert_new(request: Request, table: Table, values: Values) -> bool:
    """False, with the transaction unharmed, if another has inserted this primary key."""
    return write(request, insert_unless_present(table, dialect_of(request)), values) == 1


def insert_missing(request: Request, table: Table, rows: Sequence[Values]) -> None:
    """Like `insert_new`, for many rows at once."""
    write(request, insert_unless_present(table, dialect_of(request)), rows)


def upsert(request: Request, table: Table, values: Values, column: str) -> None:
    """Insert the row, or set this one column in the row that has its primary key."""
    write(request, _insert_or_set(table, column, dialect_of(request)), values)


def take_over(request: Request, table: Table, id: str, expires: datetime) -> bool:
    """True for one caller alone, if the table's row with this id has expired."""
    lapsed = (table.c.id == id) & (table.c.expires <= now())
    # Read first: on MySQL, several replays that all went on to update would deadlock.
    if not read(request, select(table.c.id).where(lapsed)).first():
        return False
    return write(request, table.update().where(lapsed).values(expires=expires)) == 1


def delete_batch(request: Request, table: Table, condition: ColumnElement[bool], size: int) -> int:
    """Delete up to `size` rows without waiting for, or locking, any other."""
    key = list(table.primary_key)
    batch = select(*key).where(condition).limit(size)
    if dialect_of(request) not in MYSQL:
        unlocked = batch.with_for_update(skip_locked=True)
        return write(request, table.delete().where(tuple_(*key).in_(unlocked)))
    # MySQL would lock the gaps of a range, into which launches are inserting.
    if rows := [dict(row) for row in read(request, batch).mappings()]:
        this = [column == bindparam(column.name) for column in key]
        write(request, table.delete().where(*this, condition), rows)
    return len(rows)


def dialect_of(request: Request) -> str:
    return get_database(request.registry).engine.name


@cache
def insert_unless_present(table: Table, dialect: str) -> Insert:
    if dialect in MYSQL:
        statement = table.insert().prefix_with("IGNORE")
    else:
        statement = insert_with_conflicts(table, dialect).on_conflict_do_nothing()
    return statement.execution_options(preserve_rowcount=True)


@cache
def _insert_or_set(table: Table, column: str, dialect: str) -> Insert:
    if dialect in MYSQL:
        new = mysql.insert(table)
        return new.on_duplicate_key_update({column: new.inserted[column]})
    insert = insert_with_conflicts(table, dialect)
    return insert.on_conflict_do_update(
        index_elements=table.primary_key.columns,
        set_={column: insert.excluded[column]},
        where=table.c[column].is_distinct_from(insert.excluded[column]),
    )


def insert_with_conflicts(table: Table, dialect: str) -> sqlite.Insert | postgresql.Insert:
    return sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)
