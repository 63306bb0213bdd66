"""The order of the scores in one cell: one user's place in one column of a gradebook."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any

from ..lti13.grades import is_line_item
from ..model.clock import now
from ..model.grades import GradeTarget, sets_grade
from ..model.text import digest
from .outbox import StoredScore, ids_of


def same_cell(one: GradeTarget, other: GradeTarget) -> bool:
    (cell, user_link), (other_cell, other_user_link) = ids_of(one), ids_of(other)
    if is_line_item(one) and is_line_item(other):
        return cell == other_cell
    if user_link != other_user_link:
        return False
    # An LMS can give one link id to two courses.
    if one.context_id and other.context_id:
        return one.context_id == other.context_id
    return one.url == other.url or bool(one.registration_id) != bool(other.registration_id)


class Cell:
    """A cell's readable rows, oldest first, and the changes to them that are yet to be stored."""

    def __init__(self, target: GradeTarget, near: Iterable[StoredScore]) -> None:
        own = [row for row in near if not row.damage and same_cell(target, row.target)]
        self._rows = {row.id: row for row in sorted(own, key=lambda row: row.place)}
        self.changes: dict[int, dict[str, Any]] = {}
        self.removed: list[int] = []

    @property
    def rows(self) -> list[StoredScore]:
        return list(self._rows.values())

    @property
    def next(self) -> StoredScore | None:
        return next((row for row in self.rows if row.state == "pending"), None)

    def get(self, id: int) -> StoredScore | None:
        return self._rows.get(id)

    def doubt_before(self, row: StoredScore) -> datetime | None:
        """Until when another score could still land on top of this one."""
        ends = [other.in_doubt_until for other in self.rows if other.score != row.score]
        return max((end for end in ends if end and end > now()), default=None)

    def calls_made(self) -> str | None:
        """Changes with each call by a worker. None while any call may yet land."""
        if any(row.in_doubt_until and row.in_doubt_until > now() for row in self.rows):
            return None
        called = [row for row in self.rows if row.attempts or row.in_doubt_until]
        return digest(*(f"{row.id} {row.attempts} {row.in_doubt_until}" for row in called))

    def settle(self) -> None:
        """Leave pending just what must still be sent. Only the holder of the lease may."""
        for id in list(self._rows):
            if self._rows[id].state == "unchecked":
                self._check_direct_call(self._rows[id])
        for row in self.rows:
            if row.state in ("pending", "failed") and self._is_replaced(row):
                self._drop(row)

    def _check_direct_call(self, row: StoredScore) -> None:
        """It took no lease, so it may have crossed a worker's call."""
        newer = [other for other in self._after(row) if sets_grade(other.score)]
        for other in newer:
            if other.delivered and other.queued <= (row.reached_lms_by or row.queued):
                self._change(other, state="pending", due=now())
        if not row.delivered:
            self._change(row, state="dropped")
        elif newer or (row.calls_seen and row.calls_seen == self.calls_made()):
            self._change(row, state="sent")
        else:
            self._change(row, state="pending", due=now())

    def _after(self, row: StoredScore) -> list[StoredScore]:
        """The later scores that the application stands by: a direct call that raised is none."""
        later = [other for other in self.rows if other.place > row.place]
        standing = [each for each in later if each.delivered or each.follows is None]
        return [other for other in standing if same_cell(row.target, other.target)]

    def _is_replaced(self, row: StoredScore) -> bool:
        """News of progress replaces no grade, and no submission either."""
        only_started = row.score and row.score.progress == "started" and row.score.value is None
        return any(only_started or sets_grade(other.score) for other in self._after(row))

    def _drop(self, row: StoredScore) -> None:
        if row.state == "failed" and not (row.in_doubt_until or row.delivered):
            self.removed.append(self._rows.pop(row.id).id)
        elif row.delivered:  # it was only to be sent again
            self._change(row, state="sent", due=row.delivered)
        else:
            self._change(row, state="dropped", due=now())

    def _change(self, row: StoredScore, **values: Any) -> None:
        self._rows[row.id] = replace(row, **values)
        self.changes.setdefault(row.id, {}).update(values)
