"""The table of scores: those that wait, those that failed, and those that were delivered.

Requests only ever append to it, so a learner never waits on a worker.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from pyramid.request import Request
from sqlalchemy import ColumnElement, Select, bindparam, select

from ..lti13.grades import is_line_item
from ..model.clock import now
from ..model.grades import GradeTarget, Score, score_from_json, score_to_json, user_link_of
from ..model.text import digest, one_line
from ..stores.sql.models import UserRecord
from ..stores.sql.statements import read, write
from ..stores.sql.tables import outbox

#: "unchecked" is a direct call that a worker has yet to compare with its cell's other scores.
#: "dropped" will not be sent, but tells what the LMS may have got.
State = Literal["pending", "failed", "sent", "unchecked", "dropped"]
_BY_ID = outbox.c.id == bindparam("row_id")
_NEWEST = 8


@dataclass(frozen=True)
class StoredScore:
    id: int
    state: State
    #: One consumer's service host. The column is named `lane`.
    host: str
    target: GradeTarget
    #: None deletes the LMS's score.
    score: Score | None
    queued: datetime
    #: The next attempt. For a sent score, the time that the next one's timestamp must pass.
    due: datetime
    attempts: int
    #: A regrade, or one of many from one transaction.
    bulk: bool
    error: str | None
    #: Until then the LMS may still be applying a call that gave no answer.
    in_doubt_until: datetime | None
    #: When the last call ended.
    called: datetime | None
    delivered: datetime | None
    answer: str | None
    #: When an operator queued it again.
    retried: datetime | None
    #: For a direct call: the cell's highest id before it, and a digest of the calls made by then.
    follows: int | None
    calls_seen: str | None
    #: Stored in format 0001, which has no `user_link` and forgets a score once it is sent.
    is_old: bool
    #: Why the row cannot be read. Its target and score are then stand-ins.
    damage: str | None

    @property
    def place(self) -> tuple[int, int, datetime, int]:
        """Orders a cell. A direct call is stored late, but belongs where it began."""
        if self.follows is None:
            return self.id, 0, self.queued, self.id
        # SQLite hands out the ids of an aborted transaction again.
        return min(self.follows, self.id - 1), 1, self.queued, self.id

    @property
    def reached_lms_by(self) -> datetime | None:
        """The latest time at which it can have changed the gradebook. None if it never left."""
        sent = self.due if self.state == "sent" else None
        return max(filter(None, [self.called, self.in_doubt_until, sent]), default=None)

    @property
    def summary(self) -> str:
        if self.damage:
            return "unreadable"
        if (score := self.score) is None:
            return "deletion"
        words = [] if score.value is None else [f"{score.value:g}/{score.maximum:g}"]
        if score.progress != "graded":
            words.append(score.progress)
        return ", ".join([*words, "regrade"] if score.regrade else words)


def host_of(target: GradeTarget) -> str:
    return digest(target.consumer_key, "/".join(target.url.split("/")[:3]))


def ids_of(target: GradeTarget) -> tuple[str, str]:
    """The `cell` and `user_link` columns. Two targets for one cell agree in at least one."""
    by_address = digest("result", target.consumer_key, target.url, target.result_id)
    if not (target.user_id and target.resource_link_id):
        return by_address, by_address
    # A sourcedid can change at each launch.
    return by_address if is_line_item(target) else user_link_of(target), user_link_of(target)


def add(request: Request, target: GradeTarget, score: Score | None, **values: Any) -> None:
    cell, user_link = ids_of(target)
    row = {
        "cell": cell,
        "user_link": user_link,
        "lane": host_of(target),
        "consumer_key": target.consumer_key,
        "user_id": _user_of(target),
        "target": target.to_json(),
        "score": score and score_to_json(score),
        "state": "pending",
        "queued": now(),
        "due": now(),
        "attempts": 0,
        "bulk": False,
    }
    write(request, outbox.insert().inline(), row | values)


def is_due(forced_since: datetime | None = None) -> ColumnElement[bool]:
    """With `forced_since`, so is every score that was not tried since then."""
    due = outbox.c.due <= now()
    if forced_since:
        return due | outbox.c.called.is_(None) | (outbox.c.called < forced_since)
    return due


def hosts(request: Request, which: ColumnElement[bool]) -> list[str]:
    is_open = outbox.c.state.in_(["pending", "unchecked"])
    return list(read(request, select(outbox.c.lane).where(is_open, which).distinct()).scalars())


def next_in_line(
    request: Request, host: str, which: ColumnElement[bool], limit: int
) -> list[StoredScore]:
    """Bulk work comes last. The least tried come first, so that one that hangs blocks no other."""
    order = outbox.c.bulk, outbox.c.attempts, outbox.c.id
    query = select(outbox).filter_by(lane=host).where(which).order_by(*order).limit(limit)
    # One state at a time, so that the index gives the order.
    rows = load(request, query.filter_by(state="unchecked"))
    rows += load(request, query.filter_by(state="pending"))
    return rows[:limit]


def newest(request: Request, host: str, which: ColumnElement[bool]) -> list[StoredScore]:
    """A few that were just queued, in case a backlog could not be told from them."""
    query = select(outbox).filter_by(lane=host, state="pending", bulk=False, attempts=0)
    return load(request, query.where(which).order_by(outbox.c.id.desc()).limit(_NEWEST))


def near_target(request: Request, target: GradeTarget) -> list[StoredScore]:
    """All rows in its cell, and perhaps more."""
    return load(request, select(outbox).where(_shares_an_id([target])))


def near_rows(request: Request, rows: Collection[StoredScore]) -> list[StoredScore]:
    """These rows as they are now, all others in their cells, and perhaps more."""
    near = outbox.c.id.in_([row.id for row in rows]) | _shares_an_id([row.target for row in rows])
    # Between two rows of format 0001, one for each LTI version, only the user is in common.
    if users := {user for row in rows if row.is_old and (user := _user_of(row.target))}:
        near |= outbox.c.user_id.in_(users)
    return load(request, select(outbox).where(near))


def load(request: Request, query: "Select[*tuple[Any, ...]]") -> list[StoredScore]:
    return [_stored(row) for row in read(request, query)]


def change(request: Request, changes: Mapping[int, Mapping[str, Any]]) -> None:
    """By primary key: on MySQL a range would lock the gaps that learners insert into."""
    by_columns: dict[frozenset[str], list[dict[str, Any]]] = {}
    for id, values in sorted(changes.items()):
        by_columns.setdefault(frozenset(values), []).append({"row_id": id, **values})
    for rows in by_columns.values():
        write(request, outbox.update().where(_BY_ID), rows)


def remove(request: Request, ids: Collection[int]) -> None:
    if ids:
        write(request, outbox.delete().where(_BY_ID), [{"row_id": id} for id in sorted(ids)])


def _shares_an_id(targets: Iterable[GradeTarget]) -> ColumnElement[bool]:
    cells, user_links = zip(*map(ids_of, targets), strict=True)
    return outbox.c.cell.in_({*cells, *user_links}) | outbox.c.user_link.in_(set(user_links))


def _user_of(target: GradeTarget) -> str | None:
    return UserRecord.id_for(target.consumer_key, target.user_id) if target.user_id else None


def _stored(row: Any) -> StoredScore:
    target, score, damage = GradeTarget(row.consumer_key, "", f"row {row.id}"), None, None
    try:
        target = GradeTarget.from_json(row.target)
        score = None if row.score is None else score_from_json(row.score)
    except ValueError as error:
        damage = one_line(f"The stored score cannot be read. {error}", 300)
    return StoredScore(
        id=row.id,
        state=row.state,
        host=row.lane,
        target=target,
        score=score,
        queued=row.queued,
        due=row.due,
        attempts=row.attempts,
        bulk=row.bulk,
        error=row.error,
        in_doubt_until=row.in_doubt_until,
        called=row.called,
        delivered=row.delivered,
        answer=row.answer,
        retried=row.retried,
        follows=row.follows,
        calls_seen=row.calls_seen,
        is_old=row.user_link is None,
        damage=damage,
    )
