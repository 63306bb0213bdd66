"""Work that gives the same result in every test is done once."""

import gc
from functools import cache
from itertools import count

import jinja2
import pytest
from joserfc.jwk import RSAKey
from sqlalchemy import Engine, event

_generate_key, _compile = RSAKey.generate_key, jinja2.Environment.compile
_compiled = {}


@cache
def _key(number):
    return _generate_key(2048).private_key


def pytest_collection_finish():
    # Otherwise each collection walks all the modules and tests again.
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def reuse_keys_and_templates(monkeypatch):
    """Within a test, each new key is still another one."""
    numbers = count()

    def generate_key(size, parameters=None):
        if parameters:  # the practice LMS keeps its keys across tests, and they must all differ
            return _generate_key(size, parameters)
        key = _key(next(numbers))
        assert key.key_size == size
        return RSAKey(key, key)

    def compile_once(environment, source, *arguments, **options):
        key = (
            source,
            environment.autoescape,
            *environment.extensions,
            *arguments,
            *options.items(),
        )
        if key not in _compiled:
            _compiled[key] = _compile(environment, source, *arguments, **options)
        return _compiled[key]

    monkeypatch.setattr(RSAKey, "generate_key", generate_key)
    monkeypatch.setattr(jinja2.Environment, "compile", compile_once)


@event.listens_for(Engine, "connect")
def _without_waiting_for_the_disk(connection, record):
    if type(connection).__module__ == "sqlite3":
        connection.execute("PRAGMA synchronous = OFF")
