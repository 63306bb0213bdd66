"""Which database the plugin uses, and whether it is ready."""

import threading
from pathlib import Path
from typing import Any

from pyramid.exceptions import ConfigurationError
from pyramid.registry import Registry
from pyramid.request import Request
from sqlalchemy import Engine, QueuePool, exc, make_url
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session, scoped_session

from ...model.errors import refusal
from ...web.state import get_settings, per_application
from ...web.transactions import blank_request
from . import schema
from .engines import open_engine, stop_preparing_statements, wait_longer_for_sqlite
from .types import MYSQL


class SQLStore:
    """Marks a policy that needs the plugin's database."""


class Database:
    """Opened on first use, so that an application with no SQL store has none."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._lock = threading.RLock()
        self._engine: Engine | None = None
        #: Whether it is the database of the application's `request.dbsession`.
        self.shared = False
        self.is_default_file = False
        #: Whether one of the policies in use is an `SQLStore`.
        self.required = False
        self.ready = False

    @property
    def in_use(self) -> bool:
        """Whether it may hold anything. Asking does not create a database."""
        if self.required or self.ready:
            return True
        url = self.engine.url
        absent = url.get_backend_name() == "sqlite" and not Path(url.database or "").is_file()
        return not absent and schema.version(self.engine) is not None

    @property
    def engine(self) -> Engine:
        if self._engine is not None:  # the lock may be held while a silent database is prepared
            return self._engine
        with self._lock:
            if self._engine is None:
                self._engine = self._choose_engine()
                if not get_settings(self._registry).prepared_statements:
                    stop_preparing_statements(self._engine)
            return self._engine

    @property
    def may_migrate(self) -> bool:
        automatic = get_settings(self._registry).auto_migrate
        return self.engine.name == "sqlite" if automatic is None else automatic

    def prepare(self) -> None:
        """Bring the schema up to date where that is allowed, or say how to."""
        with self._lock:
            if self.ready:
                return
            if self.engine.name not in ("sqlite", "postgresql", *MYSQL):
                raise ConfigurationError(f"pyramid_lti does not support {self.engine.name}.")
            if not schema.check(self.engine, self.may_migrate):
                schema.migrate(self.engine)
            if isinstance(self.engine.pool, QueuePool):
                self.engine.dispose()  # a server may fork its workers after start-up
            self.ready = True

    def require_ready(self) -> None:
        """For a request, where start-up could not prepare the database."""
        if self.ready:
            return
        if not self._lock.acquire(timeout=get_settings(self._registry).database_timeout / 2):
            raise exc.TimeoutError("another request is still waiting for its first answer")
        try:
            self.prepare()
        except ConfigurationError as error:
            raise refusal("unavailable", str(error)) from error
        finally:
            self._lock.release()

    def _choose_engine(self) -> Engine:
        url = get_settings(self._registry).sqlalchemy_url
        shared = application_session(blank_request(self._registry))
        if shared and shared.bind:
            engine = shared.bind.engine
            # Also when both name one database: two SQLite writers in one request deadlock.
            if url is None or make_url(url) == engine.url:
                self.shared = True
                wait_longer_for_sqlite(engine)
                return engine
        options = {"url": url} if url else self._inherited_options()
        return open_engine(options, get_settings(self._registry).database_timeout)

    def _inherited_options(self) -> dict[str, Any]:
        prefix, settings = "sqlalchemy.", self._registry.settings
        if prefix + "url" in settings:
            return {n.removeprefix(prefix): v for n, v in settings.items() if n.startswith(prefix)}
        self.is_default_file = True
        return {"url": f"sqlite:///{Path('lti.sqlite').resolve()}"}


@per_application
def get_database(registry: Registry) -> Database:
    return Database(registry)


def describe_failure(error: SQLAlchemyError) -> str:
    """The driver's first line alone: the rest can cite the statement's values."""
    cause = str(getattr(error, "orig", None) or error).partition("\n")[0]
    if is_from_a_pooler(error):
        cause += ". Behind PgBouncer in transaction mode, set lti.prepared_statements = false."
    return f"The database failed: {cause}"


def is_from_a_pooler(error: Exception) -> bool:
    """A prepared statement is unknown, or there already: the server's connection has changed."""
    return getattr(getattr(error, "orig", None), "sqlstate", None) in ("26000", "42P05")


def is_unreachable(error: SQLAlchemyError) -> bool:
    """As opposed to a statement that the database refused."""
    return getattr(error, "connection_invalidated", False) or not getattr(error, "statement", None)


def application_session(request: Request) -> Session | None:
    session = getattr(request, "dbsession", None)
    if isinstance(session, scoped_session):
        session = session()
    return session if isinstance(session, Session) else None
