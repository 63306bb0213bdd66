"""Delivering from Celery's workers. The scores stay in the database; a task only says "look"."""

import logging
from typing import Any

from pyramid.config import Configurator

from .courier import deliver
from .queueing import get_wakers

log = logging.getLogger("pyramid_lti")
TASK = "pyramid_lti.deliver"
_CONNECT_SECONDS = 2


def deliver_with_celery(config: Configurator, celery: Any, *, sweep_seconds: float = 30) -> None:
    """Add the task `pyramid_lti.deliver` to the application `celery`.

    It is sent after each commit that queues a score. Celery's beat also sends it every
    `sweep_seconds`, for retries and in case the broker was away. A worker must load the Pyramid
    application, so that this call runs there too.
    """
    registry = config.registry

    def run() -> None:
        deliver(registry)

    def wake() -> None:
        # A learner is waiting for this request, and the sweep makes up for a lost message.
        options = {"max_retries": 0, "socket_connect_timeout": _CONNECT_SECONDS}
        try:
            with celery.connection_for_write(
                connect_timeout=_CONNECT_SECONDS, transport_options=options
            ) as connection:
                celery.send_task(TASK, connection=connection, retry=False, ignore_result=True)
        except Exception as error:
            log.warning("Celery was not woken, so scores wait for its sweep: %s", error)

    celery.task(run, name=TASK, ignore_result=True, shared=False)
    celery.add_periodic_task(
        sweep_seconds, celery.signature(TASK), name=TASK, expires=sweep_seconds
    )
    get_wakers(registry).append(wake)
