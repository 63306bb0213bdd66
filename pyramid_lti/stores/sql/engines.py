"""Engines for a database that the application does not open itself."""

import sqlite3
import time
from typing import Any

from pyramid.exceptions import ConfigurationError
from sqlalchemy import URL, Engine, StaticPool, engine_from_config, event, make_url
from sqlalchemy.exc import InvalidatePoolError

from .silence import note_new_connection, within
from .types import MYSQL

_SQLITE_WAIT_SECONDS = 30
_TRUSTED_SECONDS = 0.5
_THRESHOLD = "prepare_threshold"


def open_engine(options: dict[str, Any], timeout: float) -> Engine:
    """`options` are those of `engine_from_config`, without their prefix."""
    url = make_url(options["url"])
    # Half to find a connection dead, and half to fail to make another.
    patience = max(1, round(timeout / 2))
    defaults: dict[str, Any] = {"hide_parameters": True}
    if url.get_backend_name() == "sqlite":
        defaults["connect_args"] = {"timeout": _SQLITE_WAIT_SECONDS, "check_same_thread": False}
        if url.database in (None, "", ":memory:"):
            defaults["poolclass"] = StaticPool
    else:
        defaults["connect_args"] = _connect_arguments(url, patience)
        options = options | {"url": url.difference_update_query([_THRESHOLD])}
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
        event.listen(engine, "connect", note_new_connection, insert=True)
        _ping_after_a_pause(engine, patience)
    if "read_timeout" in defaults["connect_args"]:
        event.listen(engine, "connect", _lift_read_timeout)
    return engine


def stop_preparing_statements(engine: Engine) -> None:
    """Only psycopg 3 prepares them by itself."""

    def stop(connection: Any, *others: object) -> None:
        connection.prepare_threshold = None

    if engine.driver == "psycopg":
        event.listen(engine, "connect", stop, insert=True)
        event.listen(engine, "checkout", stop, insert=True)


def wait_longer_for_sqlite(engine: Engine) -> None:
    """The driver's default of five seconds is too short for a class that arrives at once."""

    def lengthen(connection: sqlite3.Connection, record: Any, proxy: object) -> None:
        if not record.info.get("lti.waits"):
            record.info["lti.waits"] = True
            if connection.execute("PRAGMA busy_timeout").fetchone()[0] == 5000:
                connection.execute(f"PRAGMA busy_timeout = {_SQLITE_WAIT_SECONDS * 1000}")

    if engine.name == "sqlite":
        event.listen(engine, "checkout", lengthen)


def _connect_arguments(url: URL, patience: int) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    if "connect_timeout" not in url.query and url.get_driver_name() != "pg8000":
        arguments["connect_timeout"] = patience
    # PyMySQL's connect_timeout does not cover the server's greeting.
    if url.get_driver_name() == "pymysql" and "read_timeout" not in url.query:
        arguments["read_timeout"] = patience
    if _THRESHOLD in url.query:  # psycopg would get it as text
        given = str(url.query[_THRESHOLD]).lower()
        if not (given.isdecimal() or given in ("", "none")) or url.get_driver_name() != "psycopg":
            raise ConfigurationError(
                f"{_THRESHOLD} is for psycopg, and takes a number or none. "
                "Behind PgBouncer, set lti.prepared_statements = false."
            )
        arguments[_THRESHOLD] = int(given) if given.isdecimal() else None
    return arguments


def _lift_read_timeout(connection: Any, record: object) -> None:
    """It was for the greeting. A migration may take much longer."""
    connection._read_timeout = None


def _ping_after_a_pause(engine: Engine, patience: float) -> None:
    """`pool_pre_ping`, without its round trip for a connection that was in use a moment ago."""

    def check(connection: Any, record: Any, proxy: object) -> None:
        last_used, record.info["used"] = record.info.get("used"), time.monotonic()
        if last_used is not None and time.monotonic() - last_used > _TRUSTED_SECONDS:
            try:
                with within(patience, connection):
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
