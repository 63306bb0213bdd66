"""What an operator means by a search. Finding nothing must not look as if all were well."""

from collections.abc import Iterator
from typing import get_args

from pyramid.request import Request
from sqlalchemy import select

from ..delivery import history
from ..delivery.history import Filter
from ..interfaces import IConsumerStore
from ..model.typed import without_padding
from ..stores.sql import tables
from ..stores.sql.database import get_database
from ..stores.sql.statements import read
from . import consumers
from .personal_data import ids_of


def meant_key(request: Request, typed: str | None) -> str | None:
    """Raises `NotFound` if no consumer has it, with or without what a paste brings along."""
    if typed is None or request.registry.getUtility(IConsumerStore).get(request, typed):
        return typed
    return consumers.get(request, without_padding(typed)).key


def meant_reference(typed: str | None) -> str:
    return without_padding(typed or "").upper()


def meant_scores(request: Request, key: str | None, typed_user: str | None) -> Filter:
    """The first reading under which the user has any score."""
    as_typed = Filter(key, typed_user)
    if typed_user is None or not get_database(request.registry).in_use:
        return as_typed
    for reading in _readings(request, key, typed_user):
        if any(history.count(request, each, reading) for each in get_args(history.Listing)):
            return reading
    return as_typed


def _readings(request: Request, key: str | None, user_id: str) -> Iterator[Filter]:
    yield Filter(key, user_id)
    yield Filter(key, without_padding(user_id))
    with_scores = select(tables.outbox.c.consumer_key).distinct()
    for each in [key] if key else read(request, with_scores).scalars().all():
        # Scores of someone who moved from LTI 1.1 are stored under their old id.
        *old_ids, _ = ids_of(request, each, user_id)
        yield from (Filter(each, id) for id in old_ids)
