"""A worker: one thread that keeps every host busy, so that a slow LMS holds up no other."""

import logging
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from itertools import islice
from typing import TypeVar

from pyramid.registry import Registry

from ..model import clock
from ..web.state import get_settings, per_application
from ..web.transactions import in_transaction, transaction_request
from . import history, outbox, pauses
from .calls import Calls
from .hosts import Host
from .jobs import Delivery, Outcome
from .recording import announce, delivery_of, record

log = logging.getLogger("pyramid_lti")
Progress = Callable[[Delivery], object]
T = TypeVar("T")
_MOST_HOSTS = 32
_POLL_SECONDS = 0.2
_SWEEP_SECONDS = 3.0


class Courier:
    """Its thread runs only while there is work. Any number can run at once, in any process."""

    def __init__(
        self, registry: Registry, report: Callable[[Outcome], object], force: bool = False
    ) -> None:
        self._registry, self._report = registry, report
        self._forced_since: datetime | None = clock.now() if force else None
        self._lock = threading.Lock()
        self._woken: dict[str, None] = {}
        self._thread: threading.Thread | None = None
        self._news = threading.Event()
        self._stopping = False
        self.failure: Exception | None = None

    def wake(self, hosts: Iterable[str]) -> None:
        with self._lock:
            self._woken |= dict.fromkeys(hosts)
            self._news.set()
            # A thread does not outlive a fork.
            if (
                self._woken
                and not self._stopping
                and not (self._thread and self._thread.is_alive())
            ):
                self._thread = threading.Thread(target=self._run, name="lti-delivery", daemon=False)
                self._thread.start()

    def wake_all(self) -> None:
        self.wake(_aside(self._sweep))

    def wait(self, seconds: float | None = None) -> bool:
        """False if it is still at work after that time."""
        while True:
            with self._lock:
                thread = self._thread
            if not (thread and thread.is_alive()):
                return True
            thread.join(seconds)
            if thread.is_alive():
                return False

    def stop(self) -> None:
        """Finish the calls that are under way, and start no other."""
        self._stopping = True
        self._news.set()
        self.wait()

    def _sweep(self) -> list[str]:
        history.forget_old(self._registry)
        with transaction_request(self._registry) as request:
            if self._forced_since:
                return outbox.hosts(request, outbox.is_due(self._forced_since))
            return outbox.hosts(request, outbox.is_due() & pauses.is_not_paused())

    def _is_leaving(self) -> bool:
        return self._stopping or not threading.main_thread().is_alive()

    def _run(self) -> None:
        hosts: dict[str, Host] = {}
        # A script that exits right after its commit still gets one call to each host.
        is_first_round = True
        while self._take_news(hosts):
            leaving = self._stopping or (self._is_leaving() and not is_first_round)
            for host in list(islice(hosts.values(), _MOST_HOSTS)):
                if leaving:
                    host.calls.halted = True
                self._serve(host, hosts)
            is_first_round = False
            done = [id for id, host in hosts.items() if host.is_done]
            for id in done:
                del hosts[id]
            if not done:
                self._news.wait(_POLL_SECONDS)

    def _take_news(self, hosts: dict[str, Host]) -> bool:
        """False when the thread is to end."""
        with self._lock:
            self._news.clear()
            for id in self._woken:
                if id not in hosts:
                    concurrency = get_settings(self._registry).delivery_concurrency
                    calls = Calls(concurrency, self._news.set, self._is_leaving)
                    hosts[id] = Host(self._registry, id, calls, self._forced_since)
                hosts[id].wake()
            self._woken.clear()
            if not hosts:
                self._thread = None
            return bool(hosts)

    def _serve(self, host: Host, hosts: dict[str, Host]) -> None:
        try:
            outcomes, unused = host.calls.collect()
            if outcomes or unused:
                in_transaction(self._registry, partial(record, outcomes=outcomes, unused=unused))
            for job in [*unused, *(outcome.job for outcome in outcomes)]:
                for each in hosts.values():
                    each.cell_is_free(job)
            try:
                if others := host.advance():
                    self.wake(others)
            finally:
                for outcome in outcomes:
                    announce(self._registry, outcome)
                    self._report(outcome)
        except Exception as error:
            log.exception("Delivery stopped; the scores stay queued")
            host.calls.halted, self.failure = True, error


@per_application
def get_courier(registry: Registry) -> Courier:
    """The one that makes the first attempt, right after a commit."""
    return Courier(registry, _log_failure)


def deliver(
    registry: Registry, *, now: bool = False, progress: Progress | None = None
) -> list[Delivery]:
    """Try each queued score that is due, and wait for the results. It opens its own transactions.

    With `now` it ignores the back-off, but not an LMS's `Retry-After`. `progress` is called with
    each result as it comes. The list has those, and then the scores that an outage put off.
    A database's error is raised once the calls under way have ended.
    """
    results: list[Delivery] = []
    outages: dict[str, str] = {}

    def note(outcome: Outcome) -> None:
        results.append(delivery := delivery_of(outcome))
        if outcome.is_outage:
            outages[outcome.job.row.host] = f"Not tried: {delivery.error}"
        if progress:
            progress(delivery)
        else:
            _log_failure(outcome)

    courier = Courier(registry, note, force=now)
    try:
        courier.wake_all()
        # A long backlog at one LMS must not hide what is queued for another meanwhile.
        while not courier.wait(None if now else _SWEEP_SECONDS):
            courier.wake_all()
    finally:
        courier.stop()
    if courier.failure:
        raise courier.failure
    tried = {delivery.id for delivery in results}
    for host, reason in outages.items():
        waiting = _aside(partial(history.waiting_at, registry, host, due_only=not now))
        results += [Delivery(id, key, "retrying", reason) for id, key in waiting if id not in tried]
    return results


def _aside(action: Callable[[], T]) -> T:
    """In a thread, so that a thread-local transaction of the caller's is left alone."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(action).result()


def _log_failure(outcome: Outcome) -> None:
    """An outage is logged once, when its pause begins."""
    delivery = delivery_of(outcome)
    if delivery.result == "failed" or (delivery.error and not outcome.is_outage):
        log.warning("Score %s for %r: %s. %s", *vars(delivery).values())
