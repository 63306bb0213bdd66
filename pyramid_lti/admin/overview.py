"""The figures that the first page shows for all consumers, and each consumer's page for one."""

from typing import Any

from pyramid.request import Request

from ..model.consumer import Consumer, ConsumerQuery
from ..monitoring import tally
from ..monitoring.status import launches_by_day, queue_of
from ..operations.attention import WATCHED, needs_attention, what_it_sends
from ..operations.consumers import all_consumers


def overview(request: Request, consumer: Consumer | None = None) -> dict[str, Any]:
    key = consumer.key if consumer else None
    counts = tally.recent(request, key) if consumer else tally.recent(request, None, *WATCHED)
    queue = queue_of(request, key)
    watched = [consumer] if consumer else all_consumers(request, ConsumerQuery())
    return {
        "key": key,
        "concerns": needs_attention(request, watched, counts, queue),
        "days": launches_by_day(counts),
        "queue": queue,
        "sent": consumer and what_it_sends(consumer, counts),
    }
