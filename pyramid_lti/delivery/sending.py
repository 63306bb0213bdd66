"""Getting one score into its cell: over the tool's earlier scores, never over a teacher's grade."""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ..lms.product import Meaning
from ..model.clock import now
from ..model.errors import ServiceError
from ..model.grades import Result, Score, is_submission, product_at, sets_grade
from ..web.reply import CallError
from .backends import GradeService
from .outbox import StoredScore

#: Gradebooks round what they store.
_ROUNDING = 0.001
#: For what two clocks that tell whole seconds can hide.
_CLOCK_SLACK = timedelta(seconds=3)
#: An LMS refuses a submission that is dated much further ahead.
_FURTHEST_AHEAD = timedelta(seconds=30)


@dataclass(frozen=True)
class Receipt:
    answer: str
    #: By our clock. The cell's next score must be dated after it.
    timestamp: datetime


@dataclass(frozen=True)
class Sending:
    service: GradeService
    score: Score | None
    #: When the application made the score.
    made: datetime
    #: The cell's rows, with the score's own if it has one.
    cell: list[StoredScore]
    #: When the work was handed in, for a score that does not say.
    submitted: datetime | None = None
    #: It is being made right now, so no grade in the LMS can be later.
    is_direct: bool = False
    #: It has waited long enough for a teacher to have stepped in.
    held_up: bool = False
    #: The LMS may have counted the attempt already.
    may_repeat: bool = False

    def send(self) -> Receipt:
        lead = self.service.clock_lead()
        if self.held_up and not self.service.compares_timestamps:
            self._look_for_teachers_grade(lead)
        sent = [row.due + self._step for row in self.cell if row.state == "sent"]
        timestamp = max([self.made, *sent]) + lead
        try:
            return self._post(timestamp, lead)
        except CallError as error:
            if error.meaning is not Meaning.OUTDATED:
                raise
            return self._after_outdated(error, timestamp)

    @property
    def _step(self) -> timedelta:
        return product_at(self.service.target).timestamp_step

    def _post(self, timestamp: datetime, lead: timedelta) -> Receipt:
        score = self._dated(lead)
        try:
            answer = self.service.send(score, timestamp)
        except CallError as error:
            if (second_best := self._second_best(score, error)) is None:
                raise
            answer = self.service.send(second_best, timestamp)
        return Receipt(answer, timestamp - lead)

    def _dated(self, lead: timedelta) -> Score | None:
        score, target = self.score, self.service.target
        takes_date = product_at(target).marks_late or "submitted_at" in target.accepts
        if score and self.submitted and takes_date and is_submission(score):
            date = score.submitted_at or min(self.submitted, now() + lead + _FURTHEST_AHEAD)
            return replace(score, submitted_at=date)
        return score

    def _second_best(self, score: Score | None, error: CallError) -> Score | None:
        if score is None or error.retryable or error.meaning is Meaning.OUTDATED:
            return None
        if error.meaning is Meaning.NO_ATTEMPTS:
            return replace(score, regrade=True) if self.may_repeat else None
        if (score.fraction or 0) > 1:
            return replace(score, value=score.maximum)
        return None

    def _after_outdated(self, refusal: CallError, refused: datetime) -> Receipt:
        """The cell has changed since the score's time: by the tool's own doing, or a teacher's."""
        lead, result = self.service.clock_lead(), self._read()
        if self.is_direct or (result and self._is_own(result, lead)):
            changed = result.changed if result and result.changed else now() + lead + self._step
            if result and not self.is_direct and self._has_landed(result):
                return Receipt("An earlier attempt had arrived.", refused - lead)
            return self._post_again(max(changed, refused) + self._step, lead)
        if result and self._has_landed(result):
            return Receipt("The LMS already has this score.", refused - lead)
        # Date it after all that the tool has done, and leave the decision to the LMS.
        own = [row.reached_lms_by for row in self.cell] if result is None else []
        later = [time + lead + 2 * self._step for time in own if time]
        timestamp = max([self.made + lead, *later])
        if timestamp > refused:
            try:
                return self._post(timestamp, lead)
            except CallError as error:
                if error.meaning is not Meaning.OUTDATED:
                    raise
        if self.score and self.score.value is None:
            return Receipt("Not sent: the LMS has a later grade.", self.made)
        raise ServiceError(
            f"{refusal.message} (It has a later grade, perhaps a teacher's.)", status=refusal.status
        )

    def _post_again(self, timestamp: datetime, lead: timedelta) -> Receipt:
        try:
            return self._post(timestamp, lead)
        except CallError as error:
            # The next attempt looks again at whose grade is there.
            error.retryable |= error.meaning is Meaning.OUTDATED
            raise

    def _look_for_teachers_grade(self, lead: timedelta) -> None:
        """This service would take the score whatever has happened in the meantime."""
        score = self.score
        if score and score.value is None:
            return
        has_history = any(row.delivered for row in self.cell)
        if score and score.regrade and not has_history:
            return  # the grade that it replaces is the tool's, from before the history begins
        result = self._read()
        if result is None or result.score is None or _matches(score, result):
            return
        if not self._is_own(result, lead):
            raise ServiceError(
                f"The LMS has a grade of {result.score.fraction:.1%} that this tool did not send, "
                "perhaps a teacher's."
            )

    def _read(self) -> Result | None:
        """None where the LMS will not tell."""
        if not self.service.can_read:
            return None
        try:
            return self.service.read()
        except CallError as error:
            if error.outage or (error.retryable and error.status != 404):
                error.in_doubt = False  # reading changes nothing
                raise
            return None

    def _has_landed(self, result: Result) -> bool:
        """If an earlier score had the same value, this one's comment is still to be delivered."""
        others = [row for row in self._recent() if row.score != self.score or row.delivered]
        if any(_matches(row.score, result) for row in others):
            return False
        return sets_grade(self.score) and _matches(self.score, result)

    def _is_own(self, result: Result, lead: timedelta) -> bool:
        for row in self._recent():
            latest = (row.reached_lms_by or row.queued) + lead + _CLOCK_SLACK
            if result.changed and result.changed > latest:
                continue
            if _is_forgotten(row) or _matches(row.score, result):
                return True
        return False

    def _recent(self) -> list[StoredScore]:
        """The scores of the tool's that the cell can be holding."""
        called = [row for row in self.cell if row.reached_lms_by]
        grades = [row.delivered for row in called if row.delivered and sets_grade(row.score)]
        since = min(max(grades), self.made) if grades else None
        return [row for row in called if not since or (row.reached_lms_by or since) >= since]


def _is_forgotten(row: StoredScore) -> bool:
    return row.is_old and row.state == "sent" and not row.delivered


def _matches(score: Score | None, result: Result) -> bool:
    held = result.score.fraction if result.score else None
    if held is None:
        return score is None or not sets_grade(score)
    if score is None or score.fraction is None:
        return False
    capped = min(score.fraction, 1)
    return any(math.isclose(held, each, abs_tol=_ROUNDING) for each in (score.fraction, capped))
