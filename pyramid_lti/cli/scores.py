"""`plti deliver` and `plti score ...`."""

import signal
import sys
import threading
from argparse import Namespace
from collections import Counter
from collections.abc import Callable
from typing import Any

from pyramid.registry import Registry
from sqlalchemy.exc import SQLAlchemyError

from ..delivery import courier, history
from ..delivery.jobs import Delivery
from ..delivery.outbox import StoredScore
from ..delivery.recording import delivery_of
from ..model.text import one_line
from ..operations.errors import NotFound
from ..operations.searching import meant_scores
from ..stores.sql.database import describe_failure
from ..web.transactions import transaction_request
from .common import add_command, add_group, positive, print_table, searched_key


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "deliver", deliver)
    parser.add_argument("--now", action="store_true", help="ignore the back-off")
    parser.add_argument("--loop", action="store_true", help="keep delivering until stopped")
    parser.add_argument("--interval", type=positive, default=5, help="seconds between looks (5)")

    actions = add_group(commands, "score", "Look up scores, and look after those that failed.")
    parser = add_command(actions, "list", list_scores, as_json=True)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--pending", action="store_true", help="those still being tried instead")
    parser.add_argument("--consumer", metavar="KEY")
    parser.add_argument("--limit", type=positive, default=1000)
    which.add_argument("--sent", action="store_true", help="those that were delivered instead")
    parser.add_argument("--user", metavar="USER_ID", help="the LMS's id of one learner")
    for name, run in (("retry", retry), ("discard", discard)):
        parser = add_command(actions, name, run)
        which = parser.add_mutually_exclusive_group(required=True)
        which.add_argument("ids", nargs="*", default=[], type=int, metavar="ID")
        which.add_argument("--all", action="store_true")
        parser.add_argument("--consumer", metavar="KEY")


def deliver(registry: Registry, arguments: Namespace) -> None:
    """Send the queued scores that are due."""
    if arguments.now or not arguments.loop:
        results = courier.deliver(registry, now=arguments.now, progress=_report)
        totals = Counter(delivery.result for delivery in results)
        with transaction_request(registry) as request:
            waiting = history.count(request, "pending")
        print(f"{totals['sent']} sent, {totals['failed']} failed, {waiting} waiting.")
    if arguments.loop:
        _loop(registry, arguments.interval)


def list_scores(registry: Registry, arguments: Namespace) -> None:
    """List the scores that finally failed, newest first, with the reason."""
    listing: history.Listing = "failed"
    if arguments.pending or arguments.sent:
        listing = "pending" if arguments.pending else "sent"
    with transaction_request(registry) as request:
        only = meant_scores(request, searched_key(request, arguments), arguments.user)
        rows = history.find(request, listing, only, 0, arguments.limit)
        reasons = history.reasons(request, rows)
    if arguments.sent:
        records = [_describe(row, delivered=row.delivered, answer=row.answer) for row in rows]
    else:
        records = [_describe(row, attempts=row.attempts, error=reasons[row.id]) for row in rows]
    print_table(arguments, records, f"No {listing} scores.")


def retry(registry: Registry, arguments: Namespace) -> None:
    """Put failed scores back in the queue, for `deliver` to send over any grade that is there."""
    print(f"{_change_failed(registry, arguments, history.retry)} queued again.")


def discard(registry: Registry, arguments: Namespace) -> None:
    """Give failed scores up, and remove them from the list."""
    print(f"{_change_failed(registry, arguments, history.discard)} discarded.")


def _change_failed(
    registry: Registry, arguments: Namespace, change: Callable[..., list[int]]
) -> int:
    with transaction_request(registry) as request:
        only = history.Filter(searched_key(request, arguments))
        changed = change(request, arguments.ids or None, only)
        if unknown := ", ".join(str(id) for id in arguments.ids if id not in changed):
            raise NotFound(f"No failed score has the id {unknown}. Nothing was changed.")
    return len(changed)


def _loop(registry: Registry, interval: int) -> None:
    worker = courier.Courier(registry, lambda outcome: _report(delivery_of(outcome)))
    stop = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    try:
        while not stop.is_set():
            try:
                worker.wake_all()
            except SQLAlchemyError as error:
                print(f"plti: {describe_failure(error)}", file=sys.stderr)
            stop.wait(interval)
    finally:
        worker.stop()


def _report(delivery: Delivery) -> None:
    line = f"score {delivery.id} for {delivery.consumer_key}: {delivery.result}"
    print(one_line(f"{line}. {delivery.error}" if delivery.error else line), flush=True)


def _describe(row: StoredScore, **more: object) -> dict[str, object]:
    return {
        "id": row.id,
        "consumer_key": row.target.consumer_key,
        "user_id": row.target.user_id,
        "resource_link_id": row.target.resource_link_id,
        "score": row.summary,
        "queued": row.queued,
        **more,
    }
