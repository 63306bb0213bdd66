"""A cell ends on its newest score, and a teacher's later grade stands."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta

import pytest
from webob import Response

from pyramid_lti.delivery import history
from pyramid_lti.delivery.courier import get_courier
from pyramid_lti.services import Score, ServiceError, deliver, queue_score, send_score

from ..support import starter
from ..support.network import Stub, running
from ..support.outcomes import DOWN, PRIVATE, Gate, launch_for_target, reply, score_in, scores_sent
from ..support.school import CHARACTERS, CONSUMER, call, queue


@pytest.fixture
def site(make_site):
    return make_site(PRIVATE)


@pytest.mark.parametrize("lead", [-3, 0, 3, 40])
def test_moodle_takes_a_score_right_after_another_whatever_its_clock_says(make_school, lead):
    school = make_school("moodle")
    school.course.clock_lead = timedelta(seconds=lead)
    target = school.target()
    with school.site.transaction() as request:
        send_score(request, target, Score(3, 10))
        queue_score(request, target, Score(9, 10))
    assert school.grade == 0.9
    school.queue(target, 0.5)
    assert school.grade == 0.5


@pytest.mark.parametrize("like", ["canvas", "openedx"])
def test_date_that_drops_a_fraction_dates_no_score_before_the_last(make_school, time_machine, like):
    school = make_school(like)
    target, school.course.clock_lead = school.target(), timedelta(seconds=3)
    time_machine.move_to(int(time.time()) + 1, tick=False)
    for value in (0.1, 0.5, 0.9):
        school.queue(target, value)
        assert school.grade == value
        time_machine.shift(0.2 * value)
        school.send(target, Score(value / 2))
        time_machine.shift(0.1)
    assert [each.method for each in school.calls] == ["POST"] * 6


@pytest.mark.parametrize("status", [500, 503, 599])
def test_gateway_that_tells_of_a_time_out_leaves_the_score_in_doubt(site, stub, status):
    target = launch_for_target(site, stub)
    stub.routes["/outcomes"] = Response("<h1>First byte timeout</h1>", status=f"{status} Error")
    queue(site, target, 0.3)
    queue(site, target, 0.9)
    assert [bool(row.in_doubt_until) for row in site.rows("outbox")] == [True, False]
    assert scores_sent(stub) == [0.3]


def test_direct_call_that_timed_out_and_lands_late_is_outlasted(site, stub, time_machine):
    target = launch_for_target(site, stub)
    stub.routes["/outcomes"] = gate = Gate(times_out=True)
    with pytest.raises(ServiceError, match="timed out"):
        call(site, send_score, target, Score(0.3))
    queue(site, target, 0.9)
    gate.open_and_wait()
    time_machine.shift(51)
    deliver(site.registry)
    assert gate.applied == [0.3, 0.9]


def test_score_delivered_during_a_slow_direct_call_is_sent_again(make_site, database, stub):
    site = make_site(database | PRIVATE)
    target = launch_for_target(site, stub)
    stub.routes["/outcomes"] = gate = Gate()
    slow = threading.Thread(target=call, args=(site, send_score, target, Score(0.3)))
    slow.start()
    assert gate.reached.wait(10)
    queue(site, target, 0.9)
    gate.opened.set()
    slow.join()
    get_courier(site.registry).wait()
    assert gate.applied == [0.9, 0.3, 0.9]


@pytest.mark.parametrize("first", ["send", "queue"])
@pytest.mark.parametrize("second", ["send", "queue"])
@pytest.mark.parametrize(("like", "version"), [("moodle", "1.3"), ("sakai", "1.1")])
def test_score_applied_after_a_gateway_error_does_not_stand(
    make_school, time_machine, like, version, first, second
):
    school = make_school(like, version)
    target, held = school.target(), []
    school.gateway = lambda request, lms: held.append((request.copy(), lms)) or Response(status=504)
    if first == "send":
        with pytest.raises(ServiceError, match="504"):
            school.send(target, Score(0.3))
    else:
        school.queue(target, 0.3)
    school.gateway = None
    time_machine.shift(11)
    getattr(school, second)(target, Score(0.9))
    time_machine.shift(20)
    ((request, lms),) = held
    request.get_response(lms)
    time_machine.shift(30)
    school.deliver()
    assert school.grade == 0.9


@pytest.mark.parametrize("like", ["canvas", "openedx", "moodle"])
def test_score_that_arrived_without_its_answer_counts_as_sent(make_school, time_machine, like):
    school = make_school(like)
    school.course.allowed_attempts = 1
    school.gateway = lambda request, lms: request.get_response(lms) and Response(status=502)
    school.queue(school.target(), 0.5)
    school.gateway = None
    time_machine.shift(11)
    assert (school.deliver(), school.grade) == (["sent"], 0.5)


@pytest.mark.parametrize("like", ["moodle", "canvas"])
def test_score_from_before_an_upgrade_does_not_follow_a_newer(make_school, time_machine, like):
    school = make_school(like, "1.1")
    school.gateway = lambda request, lms: DOWN
    school.queue(school.target(), 0.3)
    school.gateway = None
    school.upgrade()
    time_machine.shift(1)
    school.queue(school.target(), 0.9)
    time_machine.shift(30)
    school.deliver()
    assert school.grade == 0.9


def test_score_follows_its_learner_to_lti_13_once_the_secret_is_gone(make_school):
    school = make_school("moodle", "1.1")
    old = school.target()
    school.upgrade()
    school.target()
    school.site.edit_consumer(CONSUMER, secret=None)
    school.queue(old, 0.9)
    assert school.grade == 0.9


@pytest.mark.parametrize("known", ["course", "nothing but the URL"])
def test_one_link_id_in_two_courses_is_two_cells(site, stub, known):
    with running(Stub()) as first_lms:
        first = launch_for_target(site, first_lms, context_id="2030" if known == "course" else "")
        second = launch_for_target(site, stub, context_id="2031" if known == "course" else "")
        first_lms.routes["/outcomes"] = DOWN
        queue(site, first, 0.3)
        queue(site, second, 0.9)
        first_lms.routes["/outcomes"] = reply()
        deliver(site.registry, now=True)
    assert (scores_sent(first_lms), scores_sent(stub)) == ([0.3, 0.3], [0.9])


def test_two_courses_at_one_service_url_are_two_cells(site, stub):
    target = launch_for_target(site, stub, context_id="2030")
    other = launch_for_target(site, stub, context_id="2031", lis_result_sourcedid="other")
    stub.routes["/outcomes"] = Response(status=500)
    queue(site, target, 0.3)
    stub.routes["/outcomes"] = reply()
    queue(site, other, 0.9)
    deliver(site.registry, now=True)
    assert scores_sent(stub) == [0.3, 0.9, 0.3]


@pytest.mark.parametrize("like", ["canvas", "moodle"])
def test_news_of_progress_does_not_replace_a_grade_that_waits(make_school, like):
    school = make_school(like)
    target = school.target()
    with school.site.transaction() as request:
        queue_score(request, target, Score(0.8))
        queue_score(request, target, Score(None, progress="started"))
    assert (school.grade, school.deliver()) == (0.8, [])


@pytest.mark.parametrize("lead", [-8, 8])
@pytest.mark.parametrize(
    ("like", "version"), [(like, version) for like in CHARACTERS[:4] for version in ("1.1", "1.3")]
)
def test_teachers_later_grade_stands_until_an_operator_retries(
    make_school, time_machine, like, version, lead
):
    school = make_school(like, version)
    school.course.clock_lead = timedelta(seconds=lead)
    school.queue(target := school.target(), 0.2)
    time_machine.shift(60)
    school.course.grades_down = True
    school.queue(target, 0.3)
    time_machine.shift(3)
    school.teacher_grades(0.75)
    school.course.grades_down = False
    time_machine.shift(10)
    assert (school.deliver(), school.grade) == (["failed"], 0.75)
    (failed,) = call(school.site, history.find, "failed", history.EVERYONE, 0, None)
    assert "perhaps a teacher's" in failed.error
    call(school.site, history.retry, None)
    assert (school.deliver(), school.grade) == (["sent"], 0.3)


@pytest.mark.parametrize("like", CHARACTERS[:3])
def test_teachers_earlier_grade_is_replaced(make_school, time_machine, like):
    school = make_school(like)
    school.course.clock_lead = timedelta(seconds=20)
    school.teacher_grades(0.75)
    time_machine.shift(4)
    school.queue(school.target(), 0.3)
    assert school.grade == 0.3


def test_score_that_waited_only_for_a_worker_leaves_a_teachers_grade(
    make_site, make_school, time_machine
):
    school = make_school("moodle", "1.1", make_site(PRIVATE | {"lti.delivery.in_web": "false"}))
    school.queue(school.target(), 0.3)
    time_machine.shift(60)
    school.teacher_grades(0.75)
    assert (school.deliver(), school.grade) == (["failed"], 0.75)


def test_score_that_was_to_be_sent_again_does_not_date_the_next(
    make_site, make_school, time_machine
):
    school = make_school("canvas", site=make_site(PRIVATE | {"lti.delivery.in_web": "false"}))
    school.gateway = lambda request, lms: Response(status=504)
    with pytest.raises(ServiceError):
        school.send(target := school.target(), Score(0.1))
    school.gateway = None
    school.send(target, Score(0.2))
    school.queue(target, 0.3)
    time_machine.shift(60)
    school.teacher_grades(0.75)
    time_machine.shift(5)
    assert (school.deliver(), school.grade) == (["failed"], 0.75)


def test_own_earlier_score_is_no_teachers_grade(make_school, time_machine):
    school = make_school("sakai", "1.1")
    school.send(target := school.target(), Score(1, 3))
    time_machine.shift(timedelta(days=20))
    school.course.grades_down = True
    school.queue(target, 0.9)
    school.course.grades_down = False
    time_machine.shift(600)
    assert (school.deliver(), school.grade) == (["sent"], 0.9)


@pytest.mark.parametrize("configure", [None, starter.models])
def test_workers_never_overlap_in_a_cell_while_scores_keep_coming(
    make_site, database, stub, configure
):
    sites = [make_site(database | PRIVATE, configure, consumer=number == 0) for number in range(3)]
    target, cells = launch_for_target(sites[0], stub), "abcd"
    applied, calls = {cell: [] for cell in cells}, {cell: threading.Lock() for cell in cells}

    def answer(request):
        cell = request.GET["cell"]
        if not calls[cell].acquire(blocking=False):
            return reply("failure", "Two calls at once")
        time.sleep(0.01)
        applied[cell].append(score_in(request))
        calls[cell].release()
        return reply()

    def keep_scoring(cell):
        own = replace(target, user_id=cell, url=f"{target.url}?cell={cell}")
        for number in range(1, 13):
            call(sites[number % 3], queue_score, own, Score(number, 12))

    stub.routes["/outcomes"] = answer
    with ThreadPoolExecutor() as threads:
        list(threads.map(keep_scoring, cells))
    for site in sites:
        get_courier(site.registry).wait()
    assert len(stub.received) == sum(map(len, applied.values()))
    for values in applied.values():
        assert (values, values[-1]) == (sorted(set(values)), 1)
