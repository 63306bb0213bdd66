"""The quiz's own tables, set up as in Pyramid's SQLAlchemy starter."""

import zope.sqlalchemy
from pyramid.config import Configurator
from pyramid.request import Request
from sqlalchemy import String, delete, engine_from_config, select
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, mapped_column, sessionmaker

from pyramid_lti import ConsumerDeleted, UserErased
from pyramid_lti.stores.sql import ResourceLinkRecord, UserRecord


class Base(DeclarativeBase):
    pass


class Activity(Base):
    """The quiz that one link in a course shows."""

    __tablename__ = "quiz_activity"

    #: The id of the plugin's ResourceLinkRecord.
    id: Mapped[str] = mapped_column(String(32), primary_key=True)
    quiz: Mapped[str | None] = mapped_column(String(50))


class Attempt(Base):
    __tablename__ = "quiz_attempt"

    id: Mapped[int] = mapped_column(primary_key=True)
    activity_id: Mapped[str] = mapped_column(String(32), index=True)
    userid: Mapped[str] = mapped_column(String(64))
    correct: Mapped[int]
    total: Mapped[int]


def erase_user(event: UserErased) -> None:
    userid = UserRecord.id_for(event.consumer_key, event.user_id)
    event.request.dbsession.execute(delete(Attempt).where(Attempt.userid == userid))


def erase_consumer(event: ConsumerDeleted) -> None:
    links = select(ResourceLinkRecord.id).filter_by(consumer_key=event.consumer_key)
    event.request.dbsession.execute(delete(Attempt).where(Attempt.activity_id.in_(links)))
    event.request.dbsession.execute(delete(Activity).where(Activity.id.in_(links)))


def includeme(config: Configurator) -> None:
    config.add_settings({"tm.manager_hook": "pyramid_tm.explicit_manager"})
    engine = engine_from_config(config.get_settings())
    Base.metadata.create_all(engine)
    new_session = sessionmaker(engine)

    def dbsession(request: Request) -> Session:
        session = new_session()
        zope.sqlalchemy.register(session, transaction_manager=request.tm)
        return session

    config.add_request_method(dbsession, reify=True)
    config.add_subscriber(erase_user, UserErased)
    config.add_subscriber(erase_consumer, ConsumerDeleted)
