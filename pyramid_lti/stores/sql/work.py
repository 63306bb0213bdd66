"""One transaction's use of the database."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any, TypeVar

import zope.sqlalchemy
from pyramid.request import Request
from sqlalchemy import Connection, Engine
from sqlalchemy.exc import StatementError
from sqlalchemy.orm import Session
from zope.sqlalchemy.datamanager import SessionDataManager

from ...web.attempt import is_launch
from ...web.reader import get_reader
from ...web.state import get_settings
from .database import application_session, get_database
from .silence import opening_within, within
from .types import MYSQL

T = TypeVar("T")


class Work:
    session: Session
    connection: Connection

    def __init__(self, request: Request, engine: Engine) -> None:
        self.transaction_manager = request.tm
        self.transaction = request.tm.get()
        self._reader = get_reader(request)
        self._timeout = get_settings(request.registry).database_timeout
        self._is_remote = engine.name != "sqlite"

    def in_time(self, connection: Connection | None = None) -> AbstractContextManager[None]:
        """While a learner waits. An operator's work, such as a deletion, may take its time."""
        if not (self._is_remote and self._reader.is_waiting):
            return nullcontext()
        if connection is None or connection.closed or connection.invalidated:
            return opening_within(self._timeout)
        return within(self._timeout, connection.connection.dbapi_connection)

    def run(self, execute: Callable[..., T], *arguments: Any) -> T:
        """Call `execute` with the connection and the arguments."""
        try:
            with self.in_time(connection := self.connection):
                return execute(connection, *arguments)
        except StatementError as error:
            error.hide_parameters = True  # they can hold a secret, and the engine may not be ours
            raise

    def mark_changed(self) -> None:
        """Make sure that the transaction's commit reaches the database."""


class _SharedWork(Work):
    """On the application's session: two SQLite writers in one request would deadlock."""

    def __init__(self, request: Request, engine: Engine, session: Session) -> None:
        super().__init__(request, engine)
        self.session = session
        # At MySQL's default level, a launch could not see the link that another has just made.
        if engine.name in MYSQL and is_launch(request) and not session.in_transaction():
            session.connection(execution_options={"isolation_level": "READ COMMITTED"})

    @property
    def connection(self) -> Connection:  # type: ignore[override]
        return self.session.connection()

    def mark_changed(self) -> None:
        zope.sqlalchemy.mark_changed(self.session, self.transaction_manager)


class _OwnWork(Work):
    """On a bare connection, which is quicker. The methods make it a transaction's data manager."""

    def __init__(self, request: Request, engine: Engine) -> None:
        super().__init__(request, engine)
        with self.in_time():
            self.connection = engine.connect()
        self._begun = self.connection.begin()
        self.transaction.join(self)

    @cached_property
    def session(self) -> Session:  # type: ignore[override]
        return Session(self.connection, expire_on_commit=False)

    def savepoint(self) -> object:
        return self.session.begin_nested()

    def tpc_begin(self, transaction: Any) -> None:
        if "session" in vars(self):
            self.session.commit()  # flushes; the connection's transaction is not the session's

    def commit(self, transaction: Any) -> None:
        pass

    def tpc_vote(self, transaction: Any) -> None:
        with self.in_time(self.connection):
            self._begun.commit()  # raises if it was rolled back, and the error then swallowed

    def abort(self, transaction: Any) -> None:
        if "session" in vars(self):
            self.session.close()
        if not self.connection.closed:  # this is called again after a commit's hooks
            with self.in_time(self.connection):
                self.connection.close()

    tpc_finish = tpc_abort = abort
    should_retry = SessionDataManager.should_retry

    def sortKey(self) -> str:
        """Last to vote, because this vote is the commit. zope.sqlalchemy's key has one tilde."""
        return f"~~pyramid_lti:{id(self)}"


def current_work(request: Request) -> Work:
    work: Work | None = vars(request).get("_lti_work")
    # A script can run several transactions on one request.
    if work is None or work.transaction is not request.tm.get():
        database = get_database(request.registry)
        database.require_ready()
        session = application_session(request) if database.shared else None
        engine = database.engine
        work = _SharedWork(request, engine, session) if session else _OwnWork(request, engine)
        vars(request)["_lti_work"] = work
    return work


def get_dbsession(request: Request) -> Session:
    """The session that the plugin's tables are reached by, in the request's transaction.

    This is `request.dbsession` where the application has one.
    """
    return current_work(request).session
