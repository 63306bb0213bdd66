"""What Pyramid's SQLAlchemy starter sets up in an application."""

from datetime import datetime

import zope.sqlalchemy
from sqlalchemy import String, UniqueConstraint, create_engine
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, sessionmaker


class Base(DeclarativeBase):
    pass


class Account(Base):
    __tablename__ = "account"
    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(String(100))


class School(Base):
    __tablename__ = "school"
    key: Mapped[str] = mapped_column(String(100), primary_key=True)
    secret: Mapped[str] = mapped_column(String(100))
    name: Mapped[str] = mapped_column(String(100))
    seats: Mapped[int]
    paid_until: Mapped[datetime | None]
    times_suspended: Mapped[int] = mapped_column(default=0)


class Member(Base):
    __tablename__ = "member"
    __table_args__ = (UniqueConstraint("school_key", "lms_id"),)
    id: Mapped[int] = mapped_column(primary_key=True)
    school_key: Mapped[str] = mapped_column(String(100))
    lms_id: Mapped[str] = mapped_column(String(100))
    name: Mapped[str | None] = mapped_column(String(100))
    bookmark: Mapped[str | None] = mapped_column(String(100))


def models(config):
    settings = config.get_settings()
    settings["tm.manager_hook"] = "pyramid_tm.explicit_manager"
    config.include("pyramid_tm")
    config.include("pyramid_retry")
    engine = config.registry["engine"] = create_engine(settings["sqlalchemy.url"])
    Base.metadata.create_all(engine)
    factory = config.registry["dbsession_factory"] = sessionmaker(engine)

    def dbsession(request):
        session = request.environ.get("app.dbsession")
        if session is None:
            session = factory()
            zope.sqlalchemy.register(session, transaction_manager=request.tm)
        return session

    config.add_request_method(dbsession, reify=True)
