"""The least that a launch could cost: parse the form, insert one row, commit, redirect."""

from typing import Any

import zope.sqlalchemy
from pyramid.config import Configurator
from pyramid.httpexceptions import HTTPSeeOther
from pyramid.request import Request
from pyramid.response import Response
from sqlalchemy import String, create_engine
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, sessionmaker


class Base(DeclarativeBase):
    pass


class Nonce(Base):
    __tablename__ = "nonce"
    value: Mapped[str] = mapped_column(String(64), primary_key=True)


def make_app(url: str) -> Any:
    engine = create_engine(url)
    if engine.name == "sqlite":
        with engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
    Base.metadata.create_all(engine)
    new_session, insert = sessionmaker(engine), Base.metadata.tables["nonce"].insert()

    def view(request: Request) -> Response:
        session = new_session()
        zope.sqlalchemy.register(session, transaction_manager=request.tm)
        session.execute(insert, {"value": request.POST["oauth_nonce"]})
        zope.sqlalchemy.mark_changed(session, request.tm)
        return HTTPSeeOther("/")

    with Configurator() as config:
        config.include("pyramid_tm")
        config.add_route("launch", "/lti/launch")
        config.add_view(view, route_name="launch")
    return config.make_wsgi_app()
