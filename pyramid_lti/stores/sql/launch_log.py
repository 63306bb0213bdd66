from pyramid.request import Request
from sqlalchemy import select
from zope.interface import implementer

from ...interfaces import ILaunchLog
from ...model.log_entry import LOG_ENTRIES_PER_CONSUMER, Refusal
from .database import SQLStore
from .statements import delete_batch, read, write
from .tables import launch_log

_NEWEST_FIRST = launch_log.c.id.desc()


@implementer(ILaunchLog)
class SQLLaunchLog(SQLStore):
    """The default launch log."""

    def add(self, request: Request, refusal: Refusal) -> None:
        write(request, launch_log.insert().inline(), vars(refusal))
        # Unknown keys share one allowance, or each made-up key would bring its own.
        same_consumer = launch_log.c.consumer_key == refusal.consumer_key
        ids = select(launch_log.c.id).where(same_consumer).order_by(_NEWEST_FIRST)
        if surplus := read(request, ids.offset(LOG_ENTRIES_PER_CONSUMER).limit(1)).scalar():
            delete_batch(request, launch_log, same_consumer & (launch_log.c.id <= surplus), 100)

    def recent(
        self, request: Request, consumer_key: str | None, reference: str | None, limit: int
    ) -> list[Refusal]:
        query = select(*launch_log.c["reference", "time", "consumer_key", "code", "detail"])
        if consumer_key is not None:
            query = query.where(launch_log.c.consumer_key == consumer_key)
        if reference is not None:
            query = query.where(launch_log.c.reference == reference)
        return [Refusal(*row) for row in read(request, query.order_by(_NEWEST_FIRST).limit(limit))]
