import threading
from contextlib import ExitStack
from dataclasses import replace
from datetime import timedelta

import pytest

from pyramid_lti.delivery.courier import get_courier
from pyramid_lti.services import Score, delete_score, deliver, queue_score, send_score

from ..admin.test_consumers import press
from ..support import starter
from ..support.app import add_page
from ..support.network import Stub, running
from ..support.outcomes import (
    DOWN,
    PRIVATE,
    Gate,
    backlog,
    launch_for_target,
    reply,
    score_in,
    scores_sent,
    time_out_calls,
)
from ..support.school import call, queue
from .workers import worker

#: One run of tests starts the interpreter that workers are forked from.
forks = pytest.mark.xdist_group("workers")


@pytest.fixture
def operator(make_operator, database):
    return make_operator(database | PRIVATE)


@pytest.fixture
def site(operator):
    return operator.site


@pytest.fixture
def target(site, stub):
    return launch_for_target(site, stub)


def test_only_a_committed_request_sends_and_it_does_not_wait(make_site, database, stub):
    def answer(request):
        queue_score(request, request.lti.grade_target, Score(0.5))
        if "abort" in request.params:
            request.tm.doom()

    def configure(config):
        config.include(starter.models)
        add_page(config, "answer", answer)

    site = make_site(database | PRIVATE, configure)
    stub.routes["/outcomes"] = gate = Gate()
    site.launch(lis_outcome_service_url=stub.url + "/outcomes", lis_result_sourcedid="1")
    site.get("/answer?abort")
    assert (site.count("outbox"), deliver(site.registry, now=True)) == (0, [])
    site.get("/answer")
    assert gate.reached.wait(10)
    assert gate.applied == []
    gate.opened.set()
    get_courier(site.registry).wait()
    assert (gate.applied, deliver(site.registry, now=True)) == ([0.5], [])


def test_score_outlasts_an_outage_with_back_off(operator, site, stub, target, time_machine):
    stub.routes["/outcomes"] = DOWN
    queue(site, target, 0.5)
    for wait, attempts in ((0, 1), (11, 2), (11, 2), (11, 3)):
        time_machine.shift(wait)
        deliver(site.registry)
        assert len(stub.received) == attempts
    assert "Down" in operator.json("score", "list", "--pending")[0]["error"]
    stub.routes["/outcomes"] = reply()
    assert operator.plti("deliver") == "0 sent, 0 failed, 1 waiting.\n"
    assert operator.plti("deliver", "--now").endswith(": sent\n1 sent, 0 failed, 0 waiting.\n")


def test_score_fails_for_good_only_after_days_and_many_attempts(site, stub, target, time_machine):
    stub.routes["/outcomes"] = DOWN
    queue(site, target, 0.5)
    time_machine.shift(timedelta(days=4))
    results = [deliver(site.registry, now=True)[0].result for _ in range(9)]
    assert results == ["retrying"] * 8 + ["failed"]


@pytest.mark.parametrize("face", ["plti", "admin"])
def test_failed_score_is_listed_with_its_reason_and_can_be_retried(
    operator, site, stub, target, face
):
    stub.routes["/outcomes"] = reply("failure", "No &lt;points&gt;", status=422)
    queue(site, target, 0.5)
    assert deliver(site.registry, now=True) == []
    assert "could not be delivered" in operator.plti("check", status=1)
    stub.routes["/outcomes"] = reply()
    if face == "plti":
        (failed,) = operator.json("score", "list")
        assert (failed["user_id"], failed["error"]) == (
            "user-1",
            "The LMS answered 422: No <points>",
        )
        assert "999" in operator.fails("score", "retry", "999", str(failed["id"]))
        operator.plti("score", "retry", str(failed["id"]))
        operator.plti("deliver")
    else:
        page = operator.admin().get("/lti/admin/scores")
        assert "No &lt;points&gt;" in page
        press(page, "Retry")
        get_courier(site.registry).wait()
    assert (scores_sent(stub), operator.json("score", "list")) == ([0.5, 0.5], [])


@pytest.mark.parametrize("first_answer", [DOWN, reply("failure")], ids=["waiting", "failed"])
@pytest.mark.parametrize("sourcedid", ["cell-1", "changed by a later launch"])
def test_older_score_is_never_sent_after_a_newer(
    operator, site, stub, target, first_answer, sourcedid
):
    stub.routes["/outcomes"] = first_answer
    queue(site, target, 0.1)
    stub.routes["/outcomes"] = reply()
    queue(site, replace(target, result_id=sourcedid), 0.9)
    operator.plti("score", "retry", "--all")
    deliver(site.registry, now=True)
    assert scores_sent(stub) == [0.1, 0.9]


def test_newer_score_waits_for_one_that_is_on_its_way(site, stub, target):
    stub.routes["/outcomes"] = gate = Gate()
    call(site, queue_score, target, Score(0.1))
    assert gate.reached.wait(10)
    call(site, queue_score, target, Score(0.9))
    assert deliver(site.registry) == []  # a second worker finds the cell taken
    gate.opened.set()
    get_courier(site.registry).wait()
    assert gate.applied == [0.1, 0.9]


@pytest.mark.parametrize(
    ("direct", "last"), [(lambda r, t: send_score(r, t, Score(0.9)), 0.9), (delete_score, None)]
)
def test_direct_call_has_the_last_word_even_if_its_request_aborts(site, stub, target, direct, last):
    stub.routes["/outcomes"] = gate = Gate()
    call(site, queue_score, target, Score(0.1))
    assert gate.reached.wait(10)

    def call_then_fail():
        with site.transaction() as request:
            direct(request, target)
            raise RuntimeError

    with pytest.raises(RuntimeError):
        call_then_fail()
    gate.opened.set()
    get_courier(site.registry).wait()
    assert gate.applied == [last, 0.1, last]


def test_older_score_that_commits_late_is_dropped(make_site, new_database, stub):
    site = make_site(
        PRIVATE | {"sqlalchemy.url": new_database("postgres"), "lti.auto_migrate": "true"}
    )
    target = launch_for_target(site, stub)
    with site.transaction() as request:
        queue_score(request, target, Score(0.1))
        (newer := threading.Thread(target=queue, args=(site, target, 0.9))).start()
        newer.join()
    get_courier(site.registry).wait()
    assert (scores_sent(stub), deliver(site.registry, now=True)) == ([0.9], [])


@forks
def test_several_workers_send_each_score_once(operator, site, stub, target):
    backlog(site, [(replace(target, user_id=str(n)), n / 100) for n in range(100)])
    with ExitStack() as stack:
        for process, _ in [stack.enter_context(worker(operator, "deliver")) for _ in range(3)]:
            process.join(60)
            assert process.exitcode == 0
    assert sorted(scores_sent(stub)) == [n / 100 for n in range(100)]


@forks
def test_score_survives_a_killed_worker(operator, site, stub, target, time_machine):
    stub.routes["/outcomes"] = gate = Gate()
    backlog(site, [(target, 0.5)])
    with worker(operator, "deliver") as (process, _):
        assert gate.reached.wait(30)
        process.kill()
    assert deliver(site.registry) == []
    (lease,) = site.rows("delivery_leases")
    time_machine.move_to(lease.expires - timedelta(seconds=0.1))  # `now` waits for the rest
    assert [each.result for each in deliver(site.registry, now=True)] == ["sent"]
    gate.opened.set()


def test_dead_lms_holds_up_no_other_and_is_tried_once(site, stub, target):
    def give_up_on_the_dead(delivery):
        if delivery.result == "sent" and gate.reached.wait(10):
            time_out_calls()

    with running(Stub()) as dead:
        dead.routes["/"] = gate = Gate()
        lost = [(replace(target, url=dead.url, user_id=f"d{n}"), 0.1) for n in range(20)]
        backlog(site, [*lost, (target, 0.9)])
        results = [each.result for each in deliver(site.registry, progress=give_up_on_the_dead)]
        gate.opened.set()
    assert results == ["sent"] + ["retrying"] * 20
    assert len(dead.received) == 1


def test_direct_call_withdraws_a_waiting_score_and_is_sent_once(site, stub, target):
    backlog(site, [(target, 0.1)])
    with site.transaction() as request:
        send_score(request, target, Score(0.9))
    get_courier(site.registry).wait()
    assert (deliver(site.registry, now=True), scores_sent(stub)) == ([], [0.9])


def test_newer_score_waits_while_one_that_timed_out_may_still_land(
    site, stub, target, time_machine
):
    stub.routes["/outcomes"] = gate = Gate(times_out=True)
    queue(site, target, 0.1)
    queue(site, target, 0.9)
    assert len(stub.received) == 1
    time_machine.shift(51)
    assert [each.result for each in deliver(site.registry)] == ["sent"]
    assert scores_sent(stub) == [0.1, 0.9]
    gate.opened.set()


def test_score_that_hangs_does_not_block_the_others(site, stub, target):
    def hang_for_one(request):
        if score_in(request) == 0.1:
            others_sent.wait(10)
            time_out_calls()
        return reply()

    def note(delivery):
        results.append(delivery.result)
        if results.count("sent") == 2:
            others_sent.set()

    stub.routes["/outcomes"] = gate = Gate(times_out=True)
    backlog(site, [(replace(target, user_id=str(n)), n / 10) for n in (1, 2, 3)])
    deliver(site.registry, now=True)
    gate.opened.set()
    stub.routes["/outcomes"], results, others_sent = hang_for_one, [], threading.Event()
    deliver(site.registry, now=True, progress=note)
    assert results == ["sent", "sent", "retrying"]


def test_disabled_consumers_scores_wait(site, stub, target):
    site.edit_consumer(enabled=False)
    queue(site, target, 0.5)
    assert stub.received == []
    site.edit_consumer(enabled=True)
    assert [each.result for each in deliver(site.registry, now=True)] == ["sent"]


@forks
def test_loop_delivers_until_it_is_stopped(operator, site, stub, target):
    with worker(operator, "deliver", "--loop", "--interval", "0.02") as (process, output):
        for value in (0.1, 0.2):
            backlog(site, [(target, value)])
            assert output.readline().endswith(": sent\n")
        process.terminate()
        process.join(30)
    assert (process.exitcode, scores_sent(stub)) == (0, [0.1, 0.2])
