"""Leaving an LMS alone, in all workers, while it is down or throttles."""

import logging
from dataclasses import dataclass
from datetime import datetime, timedelta

from pyramid.request import Request
from sqlalchemy import ColumnElement, select

from ..model.clock import now
from ..model.grades import GradeTarget
from ..stores.sql.statements import insert_new, read, write
from ..stores.sql.tables import delivery_pauses as pauses
from ..stores.sql.tables import outbox
from .outbox import host_of

log = logging.getLogger("pyramid_lti")
_FIRST = timedelta(seconds=10)
_LONGEST = timedelta(minutes=5)


@dataclass(frozen=True)
class Pause:
    """A host's latest pause. It is kept, because it tells which scores were held up."""

    id: str
    consumer_key: str
    until: datetime
    #: In a row. 0 once the LMS has answered again.
    failures: int
    #: The LMS asked for it, so not even an operator's "now" cuts it short.
    requested: bool
    reason: str

    @property
    def active(self) -> bool:
        return bool(self.failures) and self.until > now()


def get(request: Request, host: str) -> Pause | None:
    row = read(request, select(pauses).filter_by(id=host)).first()
    return Pause(*row) if row else None


def active(request: Request) -> list[Pause]:
    query = select(pauses).where(_is_active()).order_by(pauses.c.consumer_key)
    return [Pause(*row) for row in read(request, query)]


def is_not_paused() -> ColumnElement[bool]:
    return outbox.c.lane.not_in(select(pauses.c.id).where(_is_active()))


def begin(request: Request, target: GradeTarget, reason: str, wait: timedelta | None) -> None:
    """Each failure doubles the pause, unless the LMS says how long to `wait`."""
    host, key = host_of(target), target.consumer_key
    first = Pause(host, key, now(), 0, False, reason)
    insert_new(request, pauses, vars(first))
    locked = read(request, select(pauses).filter_by(id=host).with_for_update()).first()
    last = Pause(*locked) if locked else first
    if wait is None:
        until = now() + min(_FIRST * 2 ** min(last.failures, 10), _LONGEST)
    else:
        until = now() + max(wait, timedelta(seconds=1))
    # Calls that were under way together fail together, which counts once.
    if last.active and (wait is None or (last.requested and until <= last.until)):
        return
    failures = last.failures if last.active else last.failures + 1
    values = {"until": until, "failures": failures, "requested": wait is not None, "reason": reason}
    write(request, pauses.update().filter_by(id=host).values(values))
    if not last.failures:
        log.warning("Scores for %r are paused until its LMS takes them again. %s", key, reason)


def end(request: Request, pause: Pause) -> None:
    """Unless another call has failed since this pause was read."""
    same = pauses.update().filter_by(id=pause.id, until=pause.until, failures=pause.failures)
    if write(request, same.values(failures=0, until=min(pause.until, now()))):
        log.info("Scores for %r are being delivered again.", pause.consumer_key)


def _is_active() -> ColumnElement[bool]:
    return (pauses.c.failures > 0) & (pauses.c.until > now())
