"""Which of the application's accounts each LMS user has."""

from collections.abc import Callable

from pyramid.request import Request
from sqlalchemy import select

from ...model.launch import Launch
from .launch_rows import rows_of
from .models import UserRecord
from .statements import insert_new, read, upsert, write
from .tables import accounts


def ensure_account_row(request: Request, launch: Launch) -> None:
    """Whoever inserts the same row meanwhile waits until this transaction ends."""
    rows = rows_of(request, launch)
    if rows.stored[accounts]["id"] is None:
        row = {"id": rows.ids[accounts], "consumer_key": launch.consumer.key}
        insert_new(request, accounts, row)
        rows.stored[accounts]["id"] = rows.ids[accounts]


def find_or_create(request: Request, launch: Launch, create: Callable[[], str]) -> tuple[str, bool]:
    """The userid, and whether this call made it."""
    rows = rows_of(request, launch)
    if userid := rows.stored[accounts]["userid"]:
        return userid, False
    ensure_account_row(request, launch)
    this = accounts.c.id == rows.ids[accounts]
    stored = select(accounts.c.userid).where(this)
    # Read first: on MySQL, launches that waited for the row would deadlock over its lock.
    if userid := read(request, stored).scalar():
        return userid, False
    # An update that changes nothing takes the row's lock on every database.
    lock = accounts.update().where(this, accounts.c.userid.is_(None)).values(userid=None)
    if not write(request, lock):
        return read(request, stored.with_for_update()).scalar_one(), False
    userid = rows.stored[accounts]["userid"] = create()
    write(request, accounts.update().where(this).values(userid=userid))
    return userid, True


def link(request: Request, consumer_key: str, user_id: str, userid: str) -> None:
    row = {"id": UserRecord.id_for(consumer_key, user_id), "consumer_key": consumer_key}
    upsert(request, accounts, row | {"userid": userid}, "userid")
