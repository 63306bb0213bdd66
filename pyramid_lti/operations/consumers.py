import secrets
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

from pyramid.request import Request

from ..events import ConsumerDeleted
from ..interfaces import (
    IConsumerStore,
    IEditableConsumerStore,
    IRegistrationStore,
)
from ..model.clock import now
from ..model.consumer import MAX_KEY_LENGTH, Consumer, ConsumerQuery, taken_key
from ..model.errors import Conflict
from ..stores.sql import SQLConsumerStore, erasure
from ..stores.sql.database import get_database
from .errors import Invalid, NotFound
from .registrations import registrations_of
from .typed import tidy

SHORTEST_SECRET = 15
DEFAULT_GRACE_DAYS = 7
LONGEST_GRACE_DAYS = 365
_EARLIEST, _LATEST = datetime(1970, 1, 1, tzinfo=UTC), datetime(9999, 1, 1, tzinfo=UTC)


def editable_store(request: Request) -> IEditableConsumerStore:
    store: IEditableConsumerStore | None = request.registry.queryUtility(IEditableConsumerStore)
    if store is None:
        raise NotFound("The consumer store cannot be edited: it lacks save, delete or search.")
    return store


def new_key() -> str:
    return f"lms-{secrets.token_hex(6)}"


def get(request: Request, key: str) -> Consumer:
    consumer: Consumer | None = request.registry.getUtility(IConsumerStore).get(request, key)
    if consumer is None:
        raise NotFound(f"There is no consumer with the key {key!r}.")
    return consumer


def all_consumers(request: Request, query: ConsumerQuery) -> list[Consumer]:
    found: list[Consumer] = []
    while True:
        page = editable_store(request).search(
            request, replace(query, offset=len(found), limit=1000)
        )
        found += page.consumers
        if not page.consumers or len(found) >= page.total:
            return found


def create(request: Request, key: str | None, secret: str | None, **fields: Any) -> Consumer:
    """`secret` is as `choose_secret` returned it, or None for LTI 1.3 alone."""
    store, key = editable_store(request), tidy("key", key) or new_key()
    if len(key) > MAX_KEY_LENGTH:
        raise Invalid("key", f"A key has at most {MAX_KEY_LENGTH} characters.")
    try:
        if store.get(request, key):
            raise taken_key(key)
        # With `created` set, the store refuses to overwrite one that was made in the meantime.
        return _save(request, Consumer(key, secret, created=now(), **fields))
    except Conflict as error:
        raise Invalid("key", str(error)) from None


def edit(request: Request, key: str, **changes: Any) -> Consumer:
    return _save(request, replace(get(request, key), **changes))


def choose_secret(typed: str | None, force: bool) -> str:
    """The typed secret, tidied and checked, or else a generated one."""
    if not (secret := tidy("secret", typed)):
        return secrets.token_hex(24)  # no dash to be taken for an option; short enough for any LMS
    if len(secret) < SHORTEST_SECRET and not force:
        raise Invalid(
            "secret",
            f"A secret needs at least {SHORTEST_SECRET} characters. "
            "Force a shorter one only if an LMS already uses it.",
        )
    return secret


def rotate(request: Request, key: str, secret: str | None, grace_days: float) -> Consumer:
    """The secret in use works on for the grace period. None leaves the consumer without one."""
    if not 0 <= grace_days <= LONGEST_GRACE_DAYS:
        raise Invalid("grace_days", f"The grace period is 0 to {LONGEST_GRACE_DAYS} days.")
    consumer = get(request, key)
    if secret and secret == consumer.secret:
        raise Invalid("secret", "This is the present secret.")
    old = consumer.signing_secret  # not one from an earlier rotation that the LMS never got
    return edit(
        request,
        key,
        secret=secret,
        secret_unreadable=False,
        # Kept after its grace period too, so that the log can say that an LMS still uses it.
        previous_secret=old if secret else None,
        previous_secret_until=now() + timedelta(days=grace_days) if old and secret else None,
        uses_previous_secret=bool(old and secret and grace_days),
    )


def what_goes_with(request: Request, key: str) -> dict[str, int]:
    counts = erasure.count_records(request, key) if get_database(request.registry).in_use else {}
    return counts | {"LTI 1.3 registrations": len(registrations_of(request, key))}


def delete(request: Request, key: str) -> None:
    store = editable_store(request)
    get(request, key)
    request.registry.notify(ConsumerDeleted(request, key))
    for registration in registrations_of(request, key):
        request.registry.getUtility(IRegistrationStore).delete(request, registration)
    if not isinstance(store, SQLConsumerStore) and get_database(request.registry).in_use:
        erasure.purge_consumer(request, key)
    store.delete(request, key)


def check_dates(consumer: Consumer) -> None:
    for name in ("enable_from", "enable_until"):
        if (date := getattr(consumer, name)) and not _EARLIEST <= date < _LATEST:
            raise Invalid(name, "The year must be from 1970 to 9998.")
    start, end = consumer.enable_from, consumer.enable_until
    if start and end and end <= start:
        raise Invalid("enable_until", "Access must end after it starts.")


def _save(request: Request, consumer: Consumer) -> Consumer:
    check_dates(consumer)
    editable_store(request).save(request, consumer)
    return get(request, consumer.key)
