"""Scores that wait for their LMS.

Queueing only appends a row, so a learner never waits on a worker. A *cell* is one place in a
gradebook, whose scores must arrive in order. A *lane* is one consumer's service host.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from pyramid.request import Request
from sqlalchemy import ColumnElement, bindparam, func, select

from ..model.clock import now
from ..model.grades import GradeTarget, Score, cell_of, score_from_json, score_to_json
from ..model.text import digest
from ..stores.sql.maintenance import sent_long_ago
from ..stores.sql.models import UserRecord
from ..stores.sql.statements import delete_batch, read, write
from ..stores.sql.tables import outbox

State = Literal["pending", "failed", "sent"]
_BY_ID = outbox.c.id == bindparam("row_id")


@dataclass(frozen=True)
class QueuedScore:
    id: int
    state: State
    target: GradeTarget
    #: None deletes the LMS's score.
    score: Score | None
    queued: datetime
    #: The next attempt; for a sent score, when the LMS had it.
    due: datetime
    attempts: int
    error: str | None
    #: An attempt timed out, so until then the LMS may still be applying it.
    in_doubt_until: datetime | None

    @property
    def summary(self) -> str:
        return f"{self.score.value:g}/{self.score.maximum:g}" if self.score else "deletion"


def add(request: Request, target: GradeTarget, score: Score | None) -> str:
    """Returns the lane."""
    key, host = target.consumer_key, "/".join(target.url.split("/")[:3])
    row = {
        "cell": cell_of(target),
        "lane": (lane := digest(key, host)),
        "consumer_key": key,
        "user_id": UserRecord.id_for(key, target.user_id) if target.user_id else None,
        "target": target.to_json(),
        "score": score and score_to_json(score),
    }
    write(request, outbox.insert().inline(), row | _fresh())
    return lane


def lanes(request: Request, due_only: bool) -> list[str]:
    return list(read(request, select(outbox.c.lane).where(_waiting(due_only)).distinct()).scalars())


def waiting(request: Request, lane: str, due_only: bool) -> list[tuple[int, str]]:
    """Ids and cells. The least tried come first, so that a score that hangs blocks no other."""
    query = select(outbox.c.id, outbox.c.cell).filter_by(lane=lane).where(_waiting(due_only))
    return [
        (row.id, row.cell) for row in read(request, query.order_by(outbox.c.attempts, outbox.c.id))
    ]


def in_cell(request: Request, cell: str) -> list[QueuedScore]:
    query = select(outbox).filter_by(cell=cell).order_by(outbox.c.id)
    return [_queued(row) for row in read(request, query)]


def in_state(
    request: Request, state: State, key: str | None, offset: int, limit: int
) -> list[QueuedScore]:
    query = select(outbox).where(*_matching(state, key)).order_by(outbox.c.id.desc())
    return [_queued(row) for row in read(request, query.offset(offset).limit(limit))]


def count(request: Request, state: State, before: datetime | None = None) -> int:
    query = select(func.count()).where(*_matching(state, None))
    return int(
        read(request, query.where(outbox.c.queued < before) if before else query).scalar_one()
    )


# By primary key, one row each: on MySQL a range would lock the gaps that learners insert into.
def change(request: Request, ids: Sequence[int], **values: Any) -> None:
    if ids:
        write(request, outbox.update().where(_BY_ID).values(values), [{"row_id": id} for id in ids])


def remove(request: Request, ids: Sequence[int]) -> None:
    if ids:
        write(request, outbox.delete().where(_BY_ID), [{"row_id": id} for id in ids])


def remove_if_untouched(request: Request, row: QueuedScore) -> bool:
    same = outbox.delete().filter_by(id=row.id, state=row.state, attempts=row.attempts)
    return write(request, same) == 1


def retry(request: Request, ids: Sequence[int] | None, key: str | None = None) -> list[int]:
    """Put failed scores back in the queue: these, or with None all."""
    failed = read(request, select(outbox.c.id).where(*_matching("failed", key))).scalars()
    chosen = [id for id in failed if ids is None or id in ids]
    change(request, chosen, **_fresh())
    return chosen


def forget_sent(request: Request) -> None:
    delete_batch(request, outbox, sent_long_ago(), 500)


def _fresh() -> dict[str, Any]:
    return {"state": "pending", "queued": now(), "due": now(), "attempts": 0}


def _waiting(due_only: bool) -> ColumnElement[bool]:
    pending = outbox.c.state == "pending"
    return pending & (outbox.c.due <= now()) if due_only else pending


def _matching(state: State, key: str | None) -> list[ColumnElement[bool]]:
    return [outbox.c.state == state, *([] if key is None else [outbox.c.consumer_key == key])]


def _queued(row: Any) -> QueuedScore:
    target, score = GradeTarget.from_json(row.target), row.score and score_from_json(row.score)
    return QueuedScore(
        row.id,
        row.state,
        target,
        score,
        row.queued,
        row.due,
        row.attempts,
        row.error,
        row.in_doubt_until,
    )
