"""Several calls at once, fresh scores first, and pauses."""

import logging
import subprocess
import sys
import threading
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
from webob import Response

from pyramid_lti.delivery import courier
from pyramid_lti.delivery.courier import get_courier
from pyramid_lti.services import Score, ServiceError, deliver, queue_score, send_score

from ..support.network import Stub, running
from ..support.operator import ROOT
from ..support.outcomes import (
    DOWN,
    PRIVATE,
    backlog,
    launch_for_target,
    reply,
    score_in,
    scores_sent,
)
from ..support.school import call, queue, statements


@pytest.fixture
def site(make_site):
    return make_site(PRIVATE)


def a_class(target, count, value=0.5):
    return [(replace(target, user_id=str(number)), value) for number in range(count)]


def warnings(caplog):
    return [r.message for r in caplog.records if r.levelno >= logging.WARNING]


def test_worker_keeps_its_number_of_calls_going_on_as_many_connections(make_site, database, stub):
    site = make_site(database | PRIVATE | {"lti.delivery.concurrency": 4})
    target, together = launch_for_target(site, stub), threading.Barrier(4)

    def answer(request):
        if len(stub.received) > 1:  # the first finds out whether the LMS is there
            together.wait(8)
        return reply()

    stub.routes["/outcomes"] = answer
    backlog(site, a_class(target, 41))
    assert [each.result for each in deliver(site.registry)] == ["sent"] * 41
    assert len({request.environ["REMOTE_PORT"] for request in stub.received}) == 4


def test_calls_in_parallel_share_one_new_token(make_school):
    school = make_school("sakai")
    first, *others = school.classmates(school.target(), 20)
    asked, keys = [], school.course.tool_keys
    school.course.tool_keys = lambda: asked.append(1) or keys()

    def restart_after_one(request, lms):
        if len(school.calls) == 2:
            school.course.restart()
        return lms

    school.gateway = restart_after_one
    backlog(school.site, [(target, 0.5) for target in (first, *others)])
    assert (school.deliver(), len(asked)) == (["sent"] * 20, 2)


@pytest.mark.parametrize("job", ["one transaction", "a transaction for each"])
def test_fresh_score_overtakes_a_backlog(make_site, stub, job):
    site = make_site(PRIVATE | {"lti.delivery.concurrency": 2})
    target, reached, queued = launch_for_target(site, stub), threading.Event(), threading.Event()

    def answer(request):
        if len(stub.received) >= 5:
            reached.set()
            queued.wait(10)
        if score_in(request) == 0.9:
            threading.Thread(target=get_courier(site.registry).stop).start()
        return reply()

    stub.routes["/outcomes"] = answer
    if job == "one transaction":
        with site.transaction() as request:
            for each, value in a_class(target, 300):
                queue_score(request, each, Score(value))
    else:
        backlog(site, a_class(target, 300))
        call(site, queue_score, target, Score(0.5))
    assert reached.wait(10)
    call(site, queue_score, replace(target, user_id="fresh"), Score(0.9))
    queued.set()
    get_courier(site.registry).wait()
    assert scores_sent(stub).index(0.9) < 16


def test_run_that_is_busy_with_one_lms_notices_anothers_score(site, stub, monkeypatch):
    monkeypatch.setattr(courier, "_SWEEP_SECONDS", 0.05)
    target, arrived = launch_for_target(site, stub), threading.Event()
    stub.routes["/outcomes"] = lambda request: arrived.set() or reply()

    def answer_after_the_other(request):
        backlog(site, [(target, 0.9)])
        return reply() if arrived.wait(8) else DOWN

    with running(Stub()) as busy:
        busy.routes["/"] = answer_after_the_other
        backlog(site, [(replace(target, url=busy.url, user_id="other"), 0.1)])
        assert [each.result for each in deliver(site.registry)] == ["sent", "sent"]


@pytest.mark.parametrize("form", ["seconds", "date"])
def test_retry_after_is_honoured_by_all_workers(
    make_site, database, stub, time_machine, caplog, form
):
    site, other = make_site(database | PRIVATE), make_site(database | PRIVATE, consumer=False)
    target, later = launch_for_target(site, stub), datetime.now(UTC) + timedelta(seconds=600)
    wait = "600" if form == "seconds" else format_datetime(later, usegmt=True)
    stub.routes["/outcomes"] = Response(status=429, headers={"Retry-After": wait})
    backlog(site, a_class(target, 30))
    caplog.clear()
    deliver(site.registry)
    time_machine.shift(550)
    queue(other, target, 0.9)
    deliver(other.registry)
    deliver(other.registry, now=True)
    with pytest.raises(ServiceError, match="asked not to be called") as error:
        call(other, send_score, target, Score(1))
    assert (len(stub.received), len(warnings(caplog)), error.value.retryable) == (1, 1, True)
    stub.routes["/outcomes"] = reply()
    time_machine.shift(51)
    assert [each.result for each in deliver(other.registry)] == ["sent"] * 31


def test_direct_call_that_is_throttled_pauses_the_queue(site, stub):
    target = launch_for_target(site, stub)
    stub.routes["/outcomes"] = Response(status=429, headers={"Retry-After": "600"})
    with pytest.raises(ServiceError, match="429"):
        call(site, send_score, target, Score(1))
    queue(site, target, 1)
    assert len(stub.received) == 1


def test_unreachable_host_costs_a_few_statements_and_one_warning(site, time_machine, caplog):
    with running(Stub()) as gone:
        target = launch_for_target(site, gone)
    backlog(site, a_class(target, 500))
    caplog.clear()
    tried_at = []
    with statements(site) as seen:
        for second in range(0, 200, 11):
            deliver(site.registry, progress=lambda _, second=second: tried_at.append(second))
            time_machine.shift(11)
    assert (len(tried_at), len(warnings(caplog))) == (5, 1)
    assert len(seen) < 200
    assert sum(row.error is not None for row in site.rows("outbox")) == 5


@pytest.mark.parametrize(
    ("response", "calls"),
    [
        (DOWN, 1),
        (Response("403 Forbidden (Rate Limit Exceeded)", status=403), 1),
        (Response("<html>Maintenance</html>"), 3),
        (Response("<html>Not here</html>", status=404), 3),
        (Response("Oops", status=500), 3),
    ],
)
def test_lms_that_is_out_gets_a_few_calls(site, stub, response, calls):
    backlog(site, a_class(launch_for_target(site, stub), 30))
    stub.routes["/outcomes"] = response
    deliver(site.registry)
    deliver(site.registry)
    assert len(stub.received) == calls


def test_one_scores_own_error_page_pauses_no_other(site, stub):
    target = launch_for_target(site, stub)
    stub.routes["/outcomes"] = lambda r: Response(status=500) if score_in(r) == 0.1 else reply()
    queue(site, target, 0.1)
    for _ in range(4):
        deliver(site.registry, now=True)
    queue(site, replace(target, user_id="other"), 0.9)
    assert scores_sent(stub)[-1] == 0.9


def test_web_worker_can_be_told_only_to_queue(make_site, stub):
    site = make_site(PRIVATE | {"lti.delivery.in_web": "false"})
    queue(site, launch_for_target(site, stub), 0.5)
    assert stub.received == []
    assert [each.result for each in deliver(site.registry)] == ["sent"]


WEB_WORKER = """
import sys
from dataclasses import replace
from pyramid.paster import bootstrap
from pyramid_lti.services import GradeTarget, Score, queue_score

target = GradeTarget.from_json(sys.argv[2])
with bootstrap(sys.argv[1]) as env, env["request"].tm:
    for number in range(40):
        queue_score(env["request"], replace(target, user_id=str(number)), Score(1))
sys.stdin.readline()
import threading
def tell():
    threading.main_thread().join()
    print("leaving", flush=True)
threading.Thread(target=tell).start()
"""


def test_worker_that_exits_finishes_its_calls_and_leaves_the_rest(make_operator, stub):
    operator = make_operator(PRIVATE | {"lti.delivery.concurrency": 2})
    target = launch_for_target(operator.site, stub)
    under_way, leaving = threading.Event(), threading.Event()

    def answer(request):
        if len(stub.received) == 3:
            under_way.set()
        if len(stub.received) > 1:
            leaving.wait(3)
        return reply()

    stub.routes["/outcomes"] = answer
    command = [sys.executable, "-c", WEB_WORKER, str(operator.ini), target.to_json()]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, cwd=ROOT, text=True, **pipes) as worker:
        under_way.wait(20)
        worker.stdin.close()
        worker.stdout.readline()
        leaving.set()
        assert "Traceback" not in worker.stderr.read()
    assert len(stub.received) == 3
    assert [each.result for each in deliver(operator.site.registry)] == ["sent"] * 37
