"""Column types that behave alike on SQLite, PostgreSQL and MySQL. Migrations use them too."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import BigInteger, DateTime, Dialect, Integer, String, Text, TypeDecorator
from sqlalchemy.dialects import mysql
from sqlalchemy.types import TypeEngine

MYSQL = ("mysql", "mariadb")

Digest = String(32)
Serial = BigInteger().with_variant(Integer, "sqlite")


def storable(text: str | None) -> str | None:
    """PostgreSQL refuses NUL. Ids stay distinct all the same, as their digests are the keys."""
    return text and text.replace("\0", "\ufffd")


class ExactText(TypeDecorator[str]):
    """Text of any length, or of at most `length`, in which case and trailing space count."""

    impl = Text
    cache_ok = True

    def __init__(self, length: int | None = None) -> None:
        super().__init__()
        self.length = length

    def load_dialect_impl(self, dialect: Dialect) -> TypeEngine[Any]:
        if dialect.name not in MYSQL:
            return String(self.length) if self.length else Text()
        collation = "nopad_bin" if getattr(dialect, "is_mariadb", False) else "0900_bin"
        options: dict[str, Any] = {"charset": "utf8mb4", "collation": f"utf8mb4_{collation}"}
        return mysql.VARCHAR(self.length, **options) if self.length else mysql.LONGTEXT(**options)

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return storable(value)


class UTCDateTime(TypeDecorator[datetime]):
    impl = DateTime
    cache_ok = True

    def load_dialect_impl(self, dialect: Dialect) -> TypeEngine[Any]:
        return mysql.DATETIME(fsp=6) if dialect.name in MYSQL else DateTime()

    def bind_processor(self, dialect: Dialect) -> Callable[[datetime | None], Any] | None:
        return _as_sqlite_text if dialect.name == "sqlite" else super().bind_processor(dialect)

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


def _as_sqlite_text(value: datetime | None) -> str | None:
    """What SQLAlchemy would store, in a fraction of its time."""
    if value is None:
        return None
    return value.astimezone(UTC).isoformat(" ", "microseconds").removesuffix("+00:00")
