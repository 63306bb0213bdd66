"""Putting a format's dump into any database, as the release that wrote it would have."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC
from pathlib import Path

from alembic import command
from alembic.config import Config
from redis import Redis
from sqlalchemy import MetaData, NullPool, create_engine, text

from pyramid_lti.stores.sql import schema

FORMATS = Path(__file__).parents[1] / "stores" / "formats"


def restore(dump, url):
    """SQLite takes the dump as it is. A server gets that version's schema, and then the rows."""
    target = create_engine(url, poolclass=NullPool)
    is_sqlite = target.dialect.name == "sqlite"
    path = target.url.database if is_sqlite else "dump.sqlite"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(dump.read_text(encoding="utf-8"))
    if not is_sqlite:
        with create_engine(f"sqlite:///{path}").connect() as source, target.begin() as server:
            (config := Config()).set_main_option("script_location", str(schema.MIGRATIONS))
            config.attributes["connection"] = server
            command.upgrade(config, dump.stem)
            _copy(source, server)


def _tables(connection):
    (metadata := MetaData()).reflect(connection)
    return metadata.tables


def _copy(source, server):
    made = _tables(server)
    for name, table in _tables(source).items():
        server.execute(made[name].delete())
        if rows := source.execute(table.select()).mappings().all():
            server.execute(made[name].insert(), rows)
        if (
            server.dialect.name == "postgresql"
            and "id" in table.c
            and made[name].c.id.server_default
        ):
            sequence = f"pg_get_serial_sequence('{name}', 'id')"
            server.execute(text(f"SELECT setval({sequence}, max(id)) FROM {name}"))


def move_to_redis(url, redis_url):
    """Nonces and sessions, in the layout that format 0001 has there."""
    with create_engine(url).begin() as connection, Redis.from_url(redis_url) as redis:
        tables = _tables(connection)
        nonces, sessions = tables["lti_nonce"], tables["lti_session"]
        for digest, _ in connection.execute(nonces.select()):
            redis.set(f"lti:nonce:{digest}", "", ex=600)
        for row in connection.execute(sessions.select().order_by(sessions.c.id)):
            stream = f"lti:sessions:{{{row.owner}}}"
            expires = row.expires.replace(tzinfo=UTC).timestamp()
            entry = json.dumps([row.handle, expires, row.data, row.consumer_key])
            redis.set(f"{stream}:{row.handle}", redis.xadd(stream, {"entry": entry}), nx=True)
        connection.execute(nonces.delete())
        connection.execute(sessions.delete())
