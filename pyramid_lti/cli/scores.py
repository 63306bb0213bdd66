"""`plti deliver` and `plti score ...`."""

import signal
import sys
import threading
from argparse import Namespace
from collections import Counter
from typing import Any

from pyramid.registry import Registry
from sqlalchemy.exc import SQLAlchemyError

from ..delivery import courier, outbox
from ..delivery.outbox import QueuedScore
from ..delivery.run import Delivery
from ..model.text import one_line
from ..operations.errors import NotFound
from ..stores.sql.database import describe_failure
from ..web.transactions import transaction_request
from .common import add_command, add_group, positive, print_table


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "deliver", deliver)
    parser.add_argument("--now", action="store_true", help="ignore the back-off")
    parser.add_argument("--loop", action="store_true", help="keep delivering until stopped")
    parser.add_argument("--interval", type=positive, default=5, help="seconds between looks (5)")

    actions = add_group(commands, "score", "Look after queued scores.")
    parser = add_command(actions, "list", list_scores, as_json=True)
    parser.add_argument("--pending", action="store_true", help="those still being tried instead")
    parser.add_argument("--consumer", metavar="KEY")
    parser.add_argument("--limit", type=positive, default=1000)
    parser = add_command(actions, "retry", retry)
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
            waiting = outbox.count(request, "pending")
        print(f"{totals['sent']} sent, {totals['failed']} failed, {waiting} waiting.")
    if arguments.loop:
        _loop(registry, arguments.interval)


def list_scores(registry: Registry, arguments: Namespace) -> None:
    """List the scores that finally failed, newest first, with the reason."""
    state: outbox.State = "pending" if arguments.pending else "failed"
    with transaction_request(registry) as request:
        found = outbox.in_state(request, state, arguments.consumer, 0, arguments.limit)
    print_table(arguments, [_describe(each) for each in found], f"No {state} scores.")


def retry(registry: Registry, arguments: Namespace) -> None:
    """Put failed scores back in the queue, for `deliver` to send."""
    with transaction_request(registry) as request:
        retried = outbox.retry(request, arguments.ids or None, arguments.consumer)
        if unknown := ", ".join(str(id) for id in arguments.ids if id not in retried):
            raise NotFound(f"No failed score has the id {unknown}. Nothing was changed.")
    print(f"{len(retried)} queued again.")


def _loop(registry: Registry, interval: int) -> None:
    worker, stop = courier.Courier(registry, _report), threading.Event()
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
    # One write, because several threads report.
    sys.stdout.write(one_line(f"{line}. {delivery.error}" if delivery.error else line) + "\n")
    sys.stdout.flush()


def _describe(row: QueuedScore) -> dict[str, object]:
    return {
        "id": row.id,
        "consumer_key": row.target.consumer_key,
        "user_id": row.target.user_id,
        "resource_link_id": row.target.resource_link_id,
        "score": row.summary,
        "queued": row.queued,
        "attempts": row.attempts,
        "error": row.error,
    }
