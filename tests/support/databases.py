"""Databases for tests. Migrating takes longer than most tests, so it is done once for each kind."""

import os
import shutil
import uuid

import pytest
from sqlalchemy import NullPool, create_engine, inspect, make_url, text

from pyramid_lti.stores.sql import schema, tables


def required(variable):
    return os.environ.get(variable) or pytest.skip(f"{variable} is not set")


def _connect(url):
    return create_engine(url, isolation_level="AUTOCOMMIT", poolclass=NullPool).connect()


class Databases:
    def __init__(self, directory):
        self._directory = directory
        self._on_servers = {}
        self._idle = {"postgres": [], "mysql": []}
        self._template = self.empty("sqlite")
        self._tables = self._migrate(self._template)

    def empty(self, kind):
        name = f"lti_test_{uuid.uuid4().hex[:12]}"
        if kind == "sqlite":
            return f"sqlite:///{self._directory / name}.sqlite"
        server = make_url(required(f"TEST_{kind.upper()}_URL"))
        with _connect(server) as connection:
            connection.execute(text(f"CREATE DATABASE {name}"))
        url = server.set(database=name).render_as_string(hide_password=False)
        self._on_servers[url] = kind, server
        return url

    def migrated(self, kind):
        if self._idle.get(kind):
            return self._idle[kind].pop()
        url = self.empty(kind)
        if kind == "sqlite":
            shutil.copy(make_url(self._template).database, make_url(url).database)
        else:
            self._migrate(url)
        return url

    def give_back(self, url):
        """Empty the tables for the next test. If this one changed their set, drop the database."""
        if url not in self._on_servers:
            return
        kind, _ = self._on_servers[url]
        with _connect(url) as connection:
            found = set(inspect(connection).get_table_names())
            if reusable := self._tables <= found:
                if kind == "postgres":
                    connection.execute(text(_END_OTHER_CONNECTIONS))
                for table in found - {schema.VERSION_TABLE, tables.compatibility.name}:
                    verb = "DELETE FROM" if table in self._tables else "DROP TABLE"
                    connection.execute(text(f"{verb} {table}"))
        if reusable:
            self._idle[kind].append(url)
        else:
            self.drop(url)

    def drop(self, url):
        if url in self._on_servers:
            kind, server = self._on_servers.pop(url)
            force = " WITH (FORCE)" if kind == "postgres" else ""
            with _connect(server) as connection:
                connection.execute(text(f"DROP DATABASE {make_url(url).database}{force}"))

    def drop_all(self):
        for url in list(self._on_servers):
            self.drop(url)

    def _migrate(self, url):
        schema.migrate(engine := create_engine(url, poolclass=NullPool))
        return set(inspect(engine).get_table_names())


_END_OTHER_CONNECTIONS = """
SELECT pg_terminate_backend(pid) FROM pg_stat_activity
WHERE datname = current_database() AND pid <> pg_backend_pid()
"""
