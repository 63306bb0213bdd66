"""Short-lived tokens that an operator hands out. Only their digests are stored."""

import secrets
from datetime import timedelta

from pyramid.request import Request
from sqlalchemy import ColumnElement, select

from ...model.clock import now
from ...model.text import digest
from .database import get_database
from .housekeeping import expired
from .statements import delete_batch, read, write
from .tables import passes

ADMIN_LINK = "admin link"
ADMIN_SESSION = "admin session"
INVITATION = "invitation"


def issue(request: Request, kind: str, lifetime: timedelta, consumer_key: str | None = None) -> str:
    delete_batch(request, passes, expired(passes), 100)
    token = secrets.token_urlsafe(32)
    row = {"id": digest(kind, token), "consumer_key": consumer_key, "expires": now() + lifetime}
    write(request, passes.insert(), row)
    return token


def is_valid(request: Request, kind: str, token: str) -> bool:
    query = select(passes.c.id).where(_valid(kind, token))
    return _any_issued(request) and read(request, query).first() is not None


def consumer_of(request: Request, kind: str, token: str) -> str | None:
    query = select(passes.c.consumer_key).where(_valid(kind, token))
    return read(request, query).scalar() if _any_issued(request) else None


def spend(request: Request, kind: str, token: str) -> bool:
    """True for one caller alone."""
    return _any_issued(request) and write(request, passes.delete().where(_valid(kind, token))) == 1


def _valid(kind: str, token: str) -> ColumnElement[bool]:
    return (passes.c.id == digest(kind, token)) & (passes.c.expires > now())


def _any_issued(request: Request) -> bool:
    """A stranger's guess must not create a database in an application that has none."""
    return get_database(request.registry).in_use
