"""Adding a score to the queue, and waking a worker once that is committed."""

from collections.abc import Callable
from dataclasses import dataclass, field

from pyramid.registry import Registry
from pyramid.request import Request

from ..model.grades import GradeTarget, Score
from ..web.state import get_settings, per_application
from . import outbox
from .courier import get_courier

#: A transaction that queues more than this is no learner's.
_MOST_PROMPT_SCORES = 10


@dataclass
class _Queued:
    """What one transaction has added."""

    hosts: set[str] = field(default_factory=set)
    count: int = 0


@per_application
def get_wakers(registry: Registry) -> list[Callable[[], object]]:
    """Each tells workers in other processes that there is something to deliver."""
    return []


def queue(request: Request, target: GradeTarget, score: Score) -> None:
    queued = _queued(request)
    queued.count += 1
    outbox.add(request, target, score, bulk=score.regrade or queued.count > _MOST_PROMPT_SCORES)
    wake_after_commit(request, outbox.host_of(target))


def wake_after_commit(request: Request, host: str) -> None:
    _queued(request).hosts.add(host)


def _queued(request: Request) -> _Queued:
    transaction, registry = request.tm.get(), request.registry
    try:
        queued: _Queued = transaction.data(registry)
    except KeyError:
        transaction.set_data(registry, queued := _Queued())
        transaction.addAfterCommitHook(_wake, (registry, queued.hosts))
    return queued


def _wake(committed: bool, registry: Registry, hosts: set[str]) -> None:
    if not committed:
        return
    if get_settings(registry).delivery_in_web:
        get_courier(registry).wake(hosts)
    for wake in get_wakers(registry):
        wake()
