"""The schema's version, and its migration under a lock."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pyramid.exceptions import ConfigurationError
from sqlalchemy import Connection, Engine, column, inspect, select, table, text

from .tables import compatibility, metadata

#: The newest migration. Named here so that a start-up need not load Alembic.
HEAD = "0002"
VERSION_TABLE = "lti_alembic_version"
MIGRATIONS = Path(__file__).with_name("migrations")
_POSTGRES_LOCK = int.from_bytes(b"pyr_lti")
_alembic_lock = threading.Lock()  # Alembic keeps its context in module globals


def version(engine: Engine) -> str | None:
    with engine.connect() as connection:
        if not inspect(connection).has_table(VERSION_TABLE):
            return None
        found: str | None = connection.scalar(select(table(VERSION_TABLE, column("version_num"))))
        return found


def check(engine: Engine, may_migrate: bool) -> bool:
    """Whether the schema will do as it is. Raises where not, and no migration is to follow."""
    found = version(engine)
    if found is not None and found > HEAD:
        if not _only_adds(engine):
            raise ConfigurationError(
                f"The LTI tables are at version {found}, which a newer pyramid_lti made, and which "
                "does more than add to this one's. Upgrade it."
            )
        return True
    if found != HEAD and not may_migrate:
        raise ConfigurationError(
            f"The LTI tables are {'missing' if found is None else 'out of date'}. "
            "Run `plti YOUR_CONFIG.ini migrate`, or set lti.auto_migrate = true."
        )
    return found == HEAD


def _only_adds(engine: Engine) -> bool:
    with engine.connect() as connection:
        found = inspect(connection).get_multi_columns()
        columns = {(table, each["name"]) for (_, table), listed in found.items() for each in listed}
        needed = {(table.name, each.name) for table in metadata.sorted_tables for each in table.c}
        return needed <= columns and (connection.scalar(select(compatibility)) or "") <= HEAD


def migrate(engine: Engine) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _alembic_lock, engine.connect() as connection, _alone(connection):
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
        connection.commit()


@contextmanager
def _alone(connection: Connection) -> Iterator[None]:
    """Workers that start together wait here; all but the first then find nothing to do."""
    if connection.dialect.name == "sqlite":
        connection.begin()
        if not getattr(connection.connection.dbapi_connection, "in_transaction", False):
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        yield
    elif connection.dialect.name == "postgresql":
        connection.execution_options(isolation_level="READ COMMITTED")
        connection.execute(text(f"SELECT pg_advisory_xact_lock({_POSTGRES_LOCK})"))
        yield
    else:
        name = "CONCAT('pyramid_lti.', MD5(DATABASE()))"
        if not connection.scalar(text(f"SELECT GET_LOCK({name}, 600)")):
            raise ConfigurationError("Another process has been migrating the LTI tables for long.")
        try:
            yield
        finally:
            connection.execute(text(f"SELECT RELEASE_LOCK({name})"))
