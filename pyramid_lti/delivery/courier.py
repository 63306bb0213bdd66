"""Running lanes in threads, so that a slow LMS holds up neither a learner nor another LMS."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from pyramid.registry import Registry
from pyramid.request import Request

from ..web.state import per_application
from ..web.transactions import transaction_request
from . import outbox
from .run import Delivery, LaneRun

log = logging.getLogger("pyramid_lti")
Progress = Callable[[Delivery], object]
_THREADS = 32


class Courier:
    def __init__(self, registry: Registry, progress: Progress, due_only: bool = True) -> None:
        self._registry, self._progress, self._due_only = registry, progress, due_only
        self._threads = ThreadPoolExecutor(_THREADS, "lti-delivery")
        self._changed = threading.Condition()
        #: Each lane that is running, and whether it was woken again meanwhile.
        self._lanes: dict[str, bool] = {}
        self.stopping = False
        self.failure: Exception | None = None

    def wake(self, lane: str) -> None:
        with self._changed:
            if lane not in self._lanes:
                self._threads.submit(self._run, lane)
            self._lanes[lane] = True

    def wake_all(self) -> None:
        # In a thread, so that a thread-local transaction of the caller's is left alone.
        with ThreadPoolExecutor(1) as thread:
            for lane in thread.submit(self._waiting_lanes).result():
                self.wake(lane)

    def wait(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._lanes)

    def stop(self) -> None:
        """Finish the scores that are on their way, and start no other."""
        self.stopping = True
        self._threads.shutdown()

    def _waiting_lanes(self) -> list[str]:
        with transaction_request(self._registry) as request:
            outbox.forget_sent(request)
            return outbox.lanes(request, self._due_only)

    def _run(self, lane: str) -> None:
        while self._woken(lane):
            try:
                for delivery in LaneRun(self._registry, lane, self._due_only):
                    self._progress(delivery)
                    if self._must_stop():
                        break
            except Exception as error:
                log.exception("Delivery stopped; the scores stay queued")
                self.failure = error

    def _woken(self, lane: str) -> bool:
        with self._changed:
            if self._lanes[lane] and not self.stopping:
                self._lanes[lane] = False
                return True
            del self._lanes[lane]
            self._changed.notify_all()
            return False

    def _must_stop(self) -> bool:
        # A worker that is shutting down must not wait for a long queue to drain.
        return self.stopping or not threading.main_thread().is_alive()


@per_application
def get_courier(registry: Registry) -> Courier:
    """The one that makes the first attempt, right after a commit."""
    return Courier(registry, _log_failure)


def wake_after_commit(request: Request, lane: str) -> None:
    courier = get_courier(request.registry)
    request.tm.get().addAfterCommitHook(lambda committed: courier.wake(lane) if committed else None)


def deliver(
    registry: Registry, *, now: bool = False, progress: Progress | None = None
) -> list[Delivery]:
    """Try each queued score that is due, or with `now` every one, and wait for the results."""
    results: list[Delivery] = []

    def note(delivery: Delivery) -> None:
        results.append(delivery)
        (progress or _log_failure)(delivery)

    courier = Courier(registry, note, due_only=not now)
    try:
        courier.wake_all()
        courier.wait()
    finally:
        courier.stop()
    if courier.failure:
        raise courier.failure
    return results


def _log_failure(delivery: Delivery) -> None:
    if delivery.error:
        log.warning("Score %s for %r: %s. %s", *vars(delivery).values())
