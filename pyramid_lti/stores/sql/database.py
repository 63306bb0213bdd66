"""Which database the plugin uses, and each request's session on it."""

import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import zope.sqlalchemy
from pyramid.exceptions import ConfigurationError
from pyramid.registry import Registry
from pyramid.request import Request
from sqlalchemy import Engine, QueuePool, make_url
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session, scoped_session

from ...model.errors import refusal
from ...web.state import get_settings, per_application
from ...web.transactions import blank_request
from . import schema
from .engines import open_engine
from .types import MYSQL


class SQLStore:
    """Marks a policy that needs the plugin's database."""


class Database:
    """Opened on first use, so that an application with no SQL store has none."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._lock = threading.RLock()
        self._engine: Engine | None = None
        self._own_session = False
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
        with self._lock:
            if self._engine is None:
                self._engine = self._choose_engine()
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

    def session_for(self, request: Request) -> Session:
        if not self.ready:
            try:
                self.prepare()
            except ConfigurationError as error:
                raise refusal("unavailable", str(error)) from error
        if self._own_session:
            session = Session(self.engine, expire_on_commit=False)
            # It commits whatever was run. zope.sqlalchemy's listeners would tell, but slowly.
            zope.sqlalchemy.mark_changed(session, request.tm)
            return session
        shared = _application_session(request)
        assert shared is not None, "the application's request.dbsession is gone"
        return shared

    def _choose_engine(self) -> Engine:
        url = get_settings(self._registry).sqlalchemy_url
        if shared := _application_session(blank_request(self._registry)):
            engine = shared.get_bind().engine
            # Also when both name one database: two SQLite writers in one request deadlock.
            if url is None or make_url(url) == engine.url:
                return engine
        self._own_session = True
        return open_engine({"url": url} if url else self._inherited_options())

    def _inherited_options(self) -> dict[str, Any]:
        prefix, settings = "sqlalchemy.", self._registry.settings
        if prefix + "url" in settings:
            return {n.removeprefix(prefix): v for n, v in settings.items() if n.startswith(prefix)}
        return {"url": f"sqlite:///{Path('lti.sqlite').resolve()}"}


@per_application
def get_database(registry: Registry) -> Database:
    return Database(registry)


def get_dbsession(request: Request) -> Session:
    """The session that the plugin's tables are reached by, in the request's transaction.

    This is `request.dbsession` where the application has one.
    """
    return current_work(request).session


@dataclass
class Work:
    """One transaction's use of the database."""

    transaction: object
    session: Session
    statements: int = 0
    #: Grade targets that were read along the way, by cell, so that they need no second look.
    known_targets: dict[str, str | None] = field(default_factory=dict)


def current_work(request: Request) -> Work:
    # A script can run several transactions on one request.
    work: Work | None = vars(request).get("_lti_work")
    transaction = request.tm.get()
    if work is None or work.transaction is not transaction:
        work = Work(transaction, get_database(request.registry).session_for(request))
        vars(request)["_lti_work"] = work
    return work


def describe_failure(error: SQLAlchemyError) -> str:
    """The driver's first line alone: the rest can cite the statement's values."""
    cause = str(getattr(error, "orig", None) or error).partition("\n")[0]
    return f"The database failed: {cause}"


def _application_session(request: Request) -> Session | None:
    session = getattr(request, "dbsession", None)
    if isinstance(session, scoped_session):
        session = session()
    return session if isinstance(session, Session) else None
