"""Looking into the queue, for tests whose transaction never commits."""

from dataclasses import dataclass

from pyramid.request import Request

from ..delivery import history
from ..model.grades import GradeTarget, Score


@dataclass(frozen=True)
class QueuedScore:
    target: GradeTarget
    #: None for a deletion.
    score: Score | None


def queued_scores(request: Request) -> list[QueuedScore]:
    """The scores that wait to be sent, oldest first, each with `target` and `score`.

    It reads in the transaction of `request`, so it sees those that are not committed yet.
    """
    rows = history.find(request, "pending", history.EVERYONE, 0, None)
    return [QueuedScore(row.target, row.score) for row in reversed(rows)]
