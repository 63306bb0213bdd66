"""Work that gives the same result in every test is done once."""

import gc
from functools import cache
from itertools import count

import jinja2
import plaster.loaders
import pytest
from joserfc.jwk import RSAKey
from sqlalchemy import Engine, event
from sqlalchemy.dialects.sqlite.pysqlite import SQLiteDialect_pysqlite

from pyramid_lti import cli

_generate_key, _compile = RSAKey.generate_key, jinja2.Environment.compile
_find_loaders = cache(plaster.loaders.find_loaders)
_templates, _statements = {}, {}


@cache
def _key(number):
    return _generate_key(2048).private_key


def pytest_collection_finish():
    # Otherwise each collection walks all the modules and tests again.
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def reuse_keys(monkeypatch):
    """Within a test, each new key is still another one."""
    numbers = count()

    def generate_key(size, parameters=None):
        if parameters:  # the practice LMS keeps its keys across tests, and they must all differ
            return _generate_key(size, parameters)
        key = _key(next(numbers))
        assert key.key_size == size
        return RSAKey(key, key)

    monkeypatch.setattr(RSAKey, "generate_key", generate_key)


@pytest.fixture(autouse=True, scope="session")
def reuse_templates_and_parsers():
    def compile_once(environment, source, *arguments, **options):
        settings = (environment.autoescape, *environment.extensions)
        if (key := (source, *settings, *arguments, *options.items())) not in _templates:
            _templates[key] = _compile(environment, source, *arguments, **options)
        return _templates[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jinja2.Environment, "compile", compile_once)
        patch.setattr(cli, "_parser", cache(cli._parser))
        # For each ini file, plaster would read the metadata of every installed package.
        patch.setattr(
            plaster.loaders,
            "find_loaders",
            lambda scheme, protocols=None: _find_loaders(scheme, tuple(protocols or ())),
        )
        yield


@pytest.fixture(autouse=True, scope="session")
def reuse_sql():
    """SQLAlchemy compiles each statement for each engine, and every test has a new one."""

    def share_cache(connection):
        if connection.dialect.name == "sqlite":
            connection.execution_options(compiled_cache=_statements)

    event.listen(Engine, "engine_connect", share_cache)
    with pytest.MonkeyPatch.context() as patch:
        # The dialect is part of the cache's key.
        patch.setattr(SQLiteDialect_pysqlite, "__hash__", lambda one: 0)
        patch.setattr(SQLiteDialect_pysqlite, "__eq__", lambda one, other: type(one) is type(other))
        yield
    event.remove(Engine, "engine_connect", share_cache)


@event.listens_for(Engine, "connect")
def _without_waiting_for_the_disk(connection, record):
    if type(connection).__module__ == "sqlite3":
        connection.execute("PRAGMA synchronous = OFF")
