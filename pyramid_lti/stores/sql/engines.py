"""Engines for a database that the application does not open itself."""

import sqlite3
import time
from typing import Any

from pyramid.exceptions import ConfigurationError
from sqlalchemy import Engine, StaticPool, engine_from_config, event, make_url
from sqlalchemy.exc import InvalidatePoolError

from .types import MYSQL

_SQLITE_WAIT_SECONDS = 30
_CONNECT_SECONDS = 5
_TRUSTED_SECONDS = 0.5


def open_engine(options: dict[str, Any]) -> Engine:
    """`options` are those of `engine_from_config`, without their prefix."""
    url = make_url(options["url"])
    defaults: dict[str, Any] = {"hide_parameters": True}
    if url.get_backend_name() == "sqlite":
        defaults["connect_args"] = {"timeout": _SQLITE_WAIT_SECONDS, "check_same_thread": False}
        if url.database in (None, "", ":memory:"):
            defaults["poolclass"] = StaticPool
    elif "connect_timeout" not in url.query and url.get_driver_name() != "pg8000":
        defaults["connect_args"] = {"connect_timeout": _CONNECT_SECONDS}
    if url.get_backend_name() in MYSQL:
        defaults["isolation_level"] = "READ COMMITTED"  # fewer gap locks
    try:
        engine = engine_from_config(defaults | options, prefix="")
    except ImportError as error:
        raise ConfigurationError(
            f"The database driver {error.name} is not installed. The extras postgres and mysql "
            "bring those for postgresql+psycopg:// and mysql+pymysql:// URLs."
        ) from None
    if engine.name == "sqlite":
        event.listen(engine, "connect", _prepare_sqlite)
    else:
        _ping_after_a_pause(engine)
    return engine


def _ping_after_a_pause(engine: Engine) -> None:
    """`pool_pre_ping`, without its round trip for a connection that was in use a moment ago."""

    def check(connection: Any, record: Any, proxy: object) -> None:
        last_used, record.info["used"] = record.info.get("used"), time.monotonic()
        if last_used is not None and time.monotonic() - last_used > _TRUSTED_SECONDS:
            try:
                engine.dialect.do_ping(connection)
            except engine.dialect.loaded_dbapi.Error as error:
                raise InvalidatePoolError from error  # the pool then connects anew

    event.listen(engine, "checkout", check)


def _prepare_sqlite(connection: sqlite3.Connection, record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    # Changing the journal mode fails at once, without waiting, while another worker does the same.
    for attempts_left in reversed(range(100)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if not attempts_left or "locked" not in str(error):
                raise
            time.sleep(0.05)
