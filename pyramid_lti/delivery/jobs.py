"""A score that a worker has taken, and what became of it."""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from ..model.clock import now
from ..model.errors import ServiceError
from ..web.client import no_call_after
from ..web.reply import CallError
from .outbox import StoredScore, ids_of
from .pauses import Pause
from .sending import Receipt, Sending

log = logging.getLogger("pyramid_lti")
#: A job that has not begun by then goes back to the queue, while its lease still has time.
_LONGEST_WAIT = timedelta(seconds=3)


@dataclass(frozen=True)
class Delivery:
    """What became of one queued score. `id` is the one that `plti score list` shows."""

    id: int
    consumer_key: str
    result: Literal["sent", "retrying", "failed"]
    error: str | None = None


@dataclass(frozen=True)
class Outcome:
    job: "Job"
    result: Receipt | ServiceError
    time: datetime

    @property
    def is_outage(self) -> bool:
        return isinstance(self.result, CallError) and self.result.outage

    @property
    def lms_answered(self) -> bool:
        if isinstance(self.result, Receipt):
            return True
        return not self.result.retryable and self.result.status is not None


@dataclass(frozen=True, eq=False)
class Job:
    #: As it was before it was taken.
    row: StoredScore
    #: Or why it cannot be sent.
    sending: Sending | ServiceError
    taken: datetime
    #: When its leases lapse.
    expires: datetime
    #: Its host's, as it stood then.
    pause: Pause | None

    @property
    def leases(self) -> set[tuple[str, datetime]]:
        return {(id, self.expires) for id in ids_of(self.row.target)}

    @property
    def is_stale(self) -> bool:
        return now() - self.taken > _LONGEST_WAIT

    def attempt(self) -> Outcome:
        """No transaction is open meanwhile."""
        return Outcome(self, self._send(), now())

    def _send(self) -> Receipt | ServiceError:
        if isinstance(self.sending, ServiceError):
            return self.sending
        service = self.sending.service
        try:
            with no_call_after(self.expires - timedelta(seconds=service.client.timeout + 1)):
                return self.sending.send()
        except ServiceError as error:
            return error
        except Exception as error:  # one score that trips a fault must not block those behind it
            log.exception("Delivering score %s failed unexpectedly", self.row.id)
            return ServiceError(f"Unexpected {type(error).__name__}; see the log.", retryable=True)
