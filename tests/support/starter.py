"""What Pyramid's SQLAlchemy starter sets up in an application."""

import zope.sqlalchemy
from sqlalchemy import String, create_engine
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, sessionmaker


class Base(DeclarativeBase):
    pass


class Account(Base):
    __tablename__ = "account"
    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(String(100))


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
