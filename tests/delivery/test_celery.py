"""With a real worker, and Redis as its broker."""

import os
import subprocess
import sys
import threading
import uuid
from dataclasses import replace

import pytest
import redis
from celery import Celery

from pyramid_lti.services import deliver_with_celery

from ..support.databases import required
from ..support.network import Stub, running
from ..support.operator import ROOT
from ..support.outcomes import PRIVATE, backlog, launch_for_target, reply, scores_sent
from ..support.school import queue

WEB = PRIVATE | {"lti.delivery.in_web": "false"}
TASKS = """
from celery import Celery
from pyramid_lti.services import deliver_with_celery
from tests.support.app import build_app

celery = Celery(broker={broker!r})
celery.conf.broker_transport_options = {options!r}
build_app({settings!r}, lambda config: deliver_with_celery(config, celery, sweep_seconds=0.5))
"""


@pytest.fixture
def broker():
    """Its URL, and options that keep this test's keys apart."""
    url, prefix = required("TEST_REDIS_URL"), f"celery-test-{uuid.uuid4().hex}:"
    yield url, {"global_keyprefix": prefix}
    with redis.from_url(url) as client:
        for key in client.scan_iter(f"{prefix}*"):
            client.delete(key)


@pytest.fixture
def start(tmp_path):
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "celery", "--quiet", "--app", "tasks", *arguments]
        environ = os.environ | {"PYTHONPATH": str(ROOT)}
        processes.append(subprocess.Popen(command, cwd=tmp_path, env=environ))

    yield start
    for process in processes:
        process.terminate()
        process.wait(30)


def test_worker_on_redis_is_woken_by_a_commit_and_by_the_sweep(
    make_site, new_database, stub, broker, start, tmp_path
):
    (url, options), settings = broker, WEB | {"sqlalchemy.url": new_database("sqlite")}
    celery = Celery(broker=url, set_as_current=False, broker_transport_options=options)
    site = make_site(settings, lambda config: deliver_with_celery(config, celery))
    target, arrived = launch_for_target(site, stub), threading.Semaphore(0)
    stub.routes["/outcomes"] = lambda request: arrived.release() or reply()
    (tmp_path / "tasks.py").write_text(TASKS.format(broker=url, options=options, settings=settings))

    queue(site, target, 0.1)
    assert stub.received == []
    start("worker", "--concurrency", "1", "--without-mingle", "--without-gossip")
    assert arrived.acquire(timeout=60)
    start("beat")
    backlog(site, [(replace(target, user_id="nobody woke a worker"), 0.2)])
    assert arrived.acquire(timeout=60)
    assert scores_sent(stub) == [0.1, 0.2]


def test_broker_that_is_away_loses_no_score(make_site, stub, caplog):
    with running(Stub()) as gone:
        celery = Celery(broker=f"redis://127.0.0.1:{gone.server_port}", set_as_current=False)
    site = make_site(WEB, lambda config: deliver_with_celery(config, celery))
    queue(site, launch_for_target(site, stub), 0.5)
    assert "wait for its sweep" in caplog.text
    celery.tasks["pyramid_lti.deliver"]()
    assert scores_sent(stub) == [0.5]
