"""Re-encrypting secrets, and removing old rows in bulk."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from pyramid.registry import Registry
from pyramid.request import Request
from sqlalchemy import Column, ColumnElement, Table, select

from ...model.clock import now
from ...web.transactions import transaction_request
from ..sealing import ENCRYPTED, get_sealer
from . import tables
from .housekeeping import BATCH, expired
from .statements import delete_batch, read, write

_COUNTS_AGE = timedelta(days=400)
_SEALED = [
    tables.consumers.c.secret,
    tables.consumers.c.previous_secret,
    tables.tool_keys.c.private_pem,
]


def count_unprotected(request: Request) -> tuple[int, int]:
    """How many secrets are stored unencrypted, and how many no key can open."""
    sealer, stored = get_sealer(request.registry), [text for _, _, text in _secrets(request)]
    plain = sum(not text.startswith(ENCRYPTED) for text in stored)
    return plain, sum(sealer.open(text) is None for text in stored)


def reencrypt(request: Request) -> int:
    """Seal each readable secret under the first key. Returns how many."""
    sealer, done = get_sealer(request.registry), 0
    for column, row_key, text in list(_secrets(request)):
        if secret := sealer.open(text):
            (key,) = column.table.primary_key
            # Only if it is unchanged, so that a rotation in the meantime stands.
            update = column.table.update().where(key == row_key, column == text)
            done += write(request, update.values({column: sealer.seal(secret)}))
    return done


def prune(registry: Registry, log_age: timedelta) -> dict[str, int]:
    old = {
        "nonces": (tables.nonces, expired(tables.nonces)),
        "sessions": (tables.session_facts, expired(tables.session_facts)),
        "links and invitations": (tables.passes, expired(tables.passes)),
        "log entries": (tables.launch_log, tables.launch_log.c.time < now() - log_age),
        "launch counts": (
            tables.launch_counts,
            tables.launch_counts.c.day < (now() - _COUNTS_AGE).date(),
        ),
    }
    removed = {name: delete_all(registry, *rows) for name, rows in old.items()}
    removed["sessions"] += delete_all(registry, tables.sessions, expired(tables.sessions))
    return removed


def delete_all(registry: Registry, table: Table, condition: ColumnElement[bool]) -> int:
    """A transaction for each batch, so that launches go on meanwhile."""
    removed, count = 0, BATCH
    while count == BATCH:
        with transaction_request(registry) as request:
            count = delete_batch(request, table, condition, BATCH)
        removed += count
    return removed


def _secrets(request: Request) -> Iterator[tuple[Column[Any], str, str]]:
    for column in _SEALED:
        query = select(*column.table.primary_key, column).where(column != "")
        for row_key, text in read(request, query).all():
            yield column, row_key, text
