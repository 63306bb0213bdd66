import zope.sqlalchemy
from sqlalchemy import String, engine_from_config
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, sessionmaker


class Base(DeclarativeBase):
    pass


class User(Base):
    __tablename__ = "person"
    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(String(100))
    group: Mapped[str] = mapped_column(String(100), default="writers")
    password: Mapped[str | None] = mapped_column(String(100))


class Note(Base):
    __tablename__ = "note"
    id: Mapped[int] = mapped_column(primary_key=True)
    author_id: Mapped[int]
    text: Mapped[str] = mapped_column(String(100))


def includeme(config):
    config.add_settings({"tm.manager_hook": "pyramid_tm.explicit_manager"})
    config.include("pyramid_tm")
    Base.metadata.create_all(engine := engine_from_config(config.get_settings()))
    new_session = sessionmaker(engine)

    def dbsession(request):
        zope.sqlalchemy.register(session := new_session(), transaction_manager=request.tm)
        return session

    config.add_request_method(dbsession, reify=True)
