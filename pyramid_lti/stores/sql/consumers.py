from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from pyramid.request import Request
from sqlalchemy import ColumnElement, and_, bindparam, func, or_, select
from zope.interface import implementer

from ...interfaces import IEditableConsumerStore
from ...model.clock import now
from ...model.consumer import Consumer, ConsumerPage, ConsumerQuery, Status, as_saved, taken_key
from ...model.launch import Launch
from ...model.lms_details import consumer_changes, wrong_guid
from ..sealing import Sealer, get_sealer
from .database import SQLStore
from .erasure import purge_consumer
from .statements import dialect_of, insert_new, read, write
from .tables import consumers
from .types import MYSQL

_BY_KEY = select(consumers).where(consumers.c.consumer_key == bindparam("key"))
_COLUMNS = consumers.c.keys()


@implementer(IEditableConsumerStore)
class SQLConsumerStore(SQLStore):
    """The default consumer store. It encrypts secrets with `lti.secret_keys`, if that is set."""

    def get(self, request: Request, key: str) -> Consumer | None:
        rows = read(request, _BY_KEY, {"key": key}).all()
        consumer = _consumer(get_sealer(request.registry), tuple(rows[0])) if rows else None
        return consumer if consumer and consumer.key == key else None

    def record_launch(self, request: Request, launch: Launch) -> None:
        if not (changes := consumer_changes(launch)):
            return
        this = consumers.c.consumer_key == launch.consumer.key
        if launch.consumer.protected and "consumer_guid" in changes:
            # The one write that waits its turn: of two GUIDs at once, one must lose.
            guid = consumers.c.consumer_guid
            unpinned = or_(guid.is_(None), guid == changes["consumer_guid"])
            if not write(request, consumers.update().where(this, unpinned).values(changes)):
                raise wrong_guid(launch)
            return
        # If the row is locked, this launch goes on, and a later one writes.
        unlocked = select(consumers.c.consumer_key).where(this)
        unlocked = unlocked.with_for_update(skip_locked=True, key_share=True)
        if dialect_of(request) not in MYSQL:
            this = consumers.c.consumer_key.in_(unlocked.correlate(None))
        elif not read(request, unlocked).first():
            return
        write(request, consumers.update().where(this).values(changes))

    def save(self, request: Request, consumer: Consumer) -> None:
        stored = self.get(request, consumer.key)
        row = _row(request, as_saved(consumer, stored))
        if stored is None:
            if not insert_new(request, consumers, row):
                raise taken_key(consumer.key)
            return
        if consumer.secret_unreadable and not consumer.secret:  # the missing key may yet be found
            del row["secret"], row["previous_secret"]
        this = consumers.c.consumer_key == row.pop("consumer_key")
        write(request, consumers.update().where(this), row)

    def delete(self, request: Request, key: str) -> None:
        purge_consumer(request, key)
        write(request, consumers.delete().where(consumers.c.consumer_key == key))

    def search(self, request: Request, query: ConsumerQuery) -> ConsumerPage:
        c, conditions = consumers.c, []
        if query.text:
            # SQLite ignores case only in ASCII.
            spellings = {query.text, query.text.lower(), query.text.title(), query.text.upper()}
            names = (c.consumer_key, c.name, c.consumer_name)
            conditions.append(
                or_(*(n.icontains(s, autoescape=True) for n in names for s in spellings))
            )
        if query.status:
            conditions.append(_has_status(query.status))
        if query.idle_since:
            conditions.append(func.coalesce(c.last_access, c.created) < query.idle_since)
        total = read(request, select(func.count()).select_from(consumers).where(*conditions))
        page = select(consumers).where(*conditions).order_by(c.consumer_key)
        count = total.scalar_one()
        rows = read(request, page.offset(query.offset).limit(query.limit))
        sealer = get_sealer(request.registry)
        return ConsumerPage([_consumer(sealer, tuple(row)) for row in rows], count)


def add_consumers(request: Request, new: Sequence[Consumer]) -> None:
    """In one statement. A key that is taken raises `IntegrityError`."""
    write(request, consumers.insert(), [_row(request, as_saved(each, None)) for each in new])


def _row(request: Request, consumer: Consumer) -> dict[str, Any]:
    row = {"consumer_key": consumer.key} | {name: getattr(consumer, name) for name in _COLUMNS[1:]}
    sealer = get_sealer(request.registry)
    return row | {name: sealer.seal(row[name]) for name in ("secret", "previous_secret")}


@lru_cache(1024)
def _consumer(sealer: Sealer, row: tuple[Any, ...]) -> Consumer:
    """Every request reads its consumer's row anew, but an equal row needs no second decryption."""
    values = dict(zip(_COLUMNS, row, strict=True))
    sealed = values.pop("secret")
    secret = sealer.open(sealed)
    values["previous_secret"] = sealer.open(values["previous_secret"])
    unreadable = bool(sealed and not secret)
    return Consumer(values.pop("consumer_key"), secret, **values, secret_unreadable=unreadable)


def _has_status(status: Status) -> ColumnElement[bool]:
    c = consumers.c
    ended = and_(c.enable_until.is_not(None), c.enable_until <= now())
    early = and_(c.enable_from.is_not(None), c.enable_from > now())
    return {
        "disabled": ~c.enabled,
        "expired": c.enabled & ended,
        "not_yet": c.enabled & ~ended & early,
        "active": c.enabled & ~ended & ~early,
    }[status]
