"""Storing what became of jobs, and telling the application."""

import logging
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from pyramid.registry import Registry
from pyramid.request import Request
from zope.interface import implementedBy

from ..events import ScoreDelivered, ScoreFailed
from ..model.errors import ServiceError
from ..web.reply import CallError
from ..web.transactions import in_transaction
from . import leases, outbox, pauses
from .jobs import Delivery, Job, Outcome
from .sending import Receipt

log = logging.getLogger("pyramid_lti")

_FIRST_DELAY = timedelta(seconds=10)
_LONGEST_DELAY = timedelta(hours=1)
#: A score has failed for good when it is both this old and this often tried.
_GIVE_UP_AGE = timedelta(days=3)
_GIVE_UP_ATTEMPTS = 10


def record(request: Request, outcomes: Sequence[Outcome], unused: Sequence[Job] = ()) -> None:
    """The `unused` jobs go back to the queue as they were."""
    jobs = [*unused, *(outcome.job for outcome in outcomes)]
    leases.release(request, (lease for job in jobs for lease in job.leases))
    changes = {
        job.row.id: {"due": job.row.due, "in_doubt_until": job.row.in_doubt_until} for job in unused
    }
    doubt = leases.lease_time(request.registry)
    outbox.change(request, changes | {each.job.row.id: _changes(each, doubt) for each in outcomes})
    for pause in {each.job.pause for each in outcomes if each.lms_answered}:
        if pause and pause.failures:
            pauses.end(request, pause)
    for outcome in outcomes:
        if isinstance(error := outcome.result, CallError) and error.outage:
            pauses.begin(request, outcome.job.row.target, error.message, error.retry_after)


def delivery_of(outcome: Outcome) -> Delivery:
    row, result = outcome.job.row, outcome.result
    if isinstance(result, Receipt):
        return Delivery(row.id, row.target.consumer_key, "sent")
    if _is_final(outcome, result):
        return Delivery(row.id, row.target.consumer_key, "failed", result.message)
    return Delivery(row.id, row.target.consumer_key, "retrying", result.message)


def announce(registry: Registry, outcome: Outcome) -> None:
    """In a transaction of its own, so that a subscriber's fault cannot undo the record."""
    row, result = outcome.job.row, outcome.result
    event: type[ScoreDelivered | ScoreFailed]
    if isinstance(result, Receipt) and not row.delivered:
        event, text = ScoreDelivered, result.answer
    elif isinstance(result, ServiceError) and _is_final(outcome, result) and not row.damage:
        event, text = ScoreFailed, result.message
    else:
        return
    kind = implementedBy(event)  # type: ignore[no-untyped-call]
    if not registry.adapters.subscriptions([kind], None):
        return
    try:
        in_transaction(
            registry, lambda request: registry.notify(event(request, row.target, row.score, text))
        )
    except Exception:
        log.exception("A subscriber to %s failed for score %s", event.__name__, row.id)


def _changes(outcome: Outcome, doubt: timedelta) -> dict[str, Any]:
    row, result, time = outcome.job.row, outcome.result, outcome.time
    changes = {"attempts": row.attempts + 1, "called": time, "in_doubt_until": row.in_doubt_until}
    if isinstance(result, Receipt):
        return changes | {
            "state": "sent",
            "due": max(result.timestamp, time),
            "delivered": time,
            "answer": result.answer,
            "error": None,
        }
    delay = min(_FIRST_DELAY * 2 ** min(row.attempts, 20), _LONGEST_DELAY)
    if isinstance(result, CallError):
        delay = result.retry_after or delay
        if result.in_doubt:
            changes["in_doubt_until"] = time + doubt
    state = "failed" if _is_final(outcome, result) else "pending"
    return changes | {"state": state, "due": time + delay, "error": result.message}


def _is_final(outcome: Outcome, error: ServiceError) -> bool:
    row = outcome.job.row
    is_old = outcome.time - (row.retried or row.queued) >= _GIVE_UP_AGE
    return not error.retryable or (is_old and row.attempts + 1 >= _GIVE_UP_ATTEMPTS)
