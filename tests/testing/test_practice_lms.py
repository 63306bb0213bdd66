import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
import requests
import transaction
import zope.sqlalchemy
from webtest import TestApp

from pyramid_lti import Role, services
from pyramid_lti.services import LineItem, Score
from pyramid_lti.testing import (
    PracticeLMS,
    connected_lms,
    login,
    queued_scores,
    transaction_request,
)
from pyramid_lti.testing.lms import lti13

from ..support import starter
from ..support.app import add_page, build_app
from ..support.operator import ROOT
from ..support.outcomes import PRIVATE


@pytest.fixture
def testapp(make_site):
    return make_site(PRIVATE)


def within(testapp, response):
    token = response.follow().json["token"]
    return transaction_request(testapp.registry, {"HTTP_AUTHORIZATION": f"Bearer {token}"})


def test_gradebook_takes_gives_and_forgets_a_score(testapp, lms):
    with within(testapp, lms.launch()) as request:
        target = request.lti.grade_target
        services.send_score(request, target, Score(1, maximum=4))
        assert services.read_score(request, target).fraction == lms.score() == 0.25
        services.delete_score(request, target)
        assert services.read_score(request, target) is None


def test_roster_and_line_items(testapp):
    with connected_lms(testapp, "1.3") as lms, within(testapp, lms.launch("instructor")) as request:
        launch = request.lti
        (learner,) = [m for m in services.iter_members(request, launch) if Role.LEARNER in m.roles]
        item = services.create_line_item(request, launch, LineItem("Essay", 5, tag="essay"))
        item = services.update_line_item(request, launch, replace(item, max_score=20))
        target = services.line_item_target(launch, item, learner)
        services.send_score(request, target, Score(0.5))
        assert services.read_score(request, target) == Score(10, maximum=20)
        assert list(services.iter_line_items(request, launch, tag="essay")) == [item]
        services.delete_line_item(request, launch, item)
        assert [each.label for each in services.iter_line_items(request, launch)] == ["Week 1 quiz"]


def test_helpers_work_behind_a_public_url_and_on_another_path(make_site):
    testapp = make_site(
        PRIVATE | {"lti.public_url": "https://tool.example/app", "lti.launch_path": "/go"}
    )
    assert login(testapp, Role.INSTRUCTOR).follow().json["roles"] == ["Instructor"]
    testapp.get("/marks")
    with connected_lms(testapp, "1.3") as lms:
        assert lms.launch("assistant").follow().json["roles"] == ["TeachingAssistant"]


def test_helpers_work_inside_the_starters_doomed_test_transaction():
    def configure(config):
        config.include(starter.models)
        add_page(
            config, "mark", lambda r: services.queue_score(r, r.lti.grade_target, Score(8, 10))
        )

    app = build_app({"sqlalchemy.url": "sqlite:///app.sqlite"}, configure)
    tm, session = transaction.TransactionManager(explicit=True), app.registry["dbsession_factory"]()
    zope.sqlalchemy.register(session, transaction_manager=tm)
    tm.begin().doom()
    testapp = TestApp(
        app, extra_environ={"tm.active": True, "tm.manager": tm, "app.dbsession": session}
    )
    login(testapp, Role.INSTRUCTOR)
    testapp.get("/marks")
    testapp.get("/lti/launch", status=405)
    login(testapp, lis_outcome_service_url="https://lms.example/", lis_result_sourcedid="1")
    testapp.get("/mark")
    with transaction_request(app.registry, testapp.extra_environ) as request:
        (queued,) = queued_scores(request)
    assert (queued.target.user_id, queued.score) == ("sample-learner", Score(8, 10))
    tm.abort()
    with transaction_request(app.registry) as request:
        assert queued_scores(request) == []


def test_practice_lms_runs_by_itself():
    arguments = ["http://localhost:1", "--key", "k", "--secret", "s", "--port", "0"]
    arguments += ["--like", "sakai"]
    command = [sys.executable, "-m", "pyramid_lti.testing.lms", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = re.search(r"http\S+", process.stdout.readline())[0]
            assert "Week 1 quiz" in requests.get(url, timeout=10).text
            launch = requests.get(f"{url}launch?person=learner&activity=week-1", timeout=10)
            assert 'action="http://localhost:1/lti/launch"' in launch.text
            assert 'value="sakai"' in launch.text
        finally:
            process.terminate()


def test_score_after_an_outage_gets_its_first_attempt_at_once(testapp, lms):
    for down, value in ((True, 0.1), (False, 0.9)):
        lms.set_grade_service(down=down)
        with within(testapp, lms.launch()) as request:
            services.queue_score(request, request.lti.grade_target, Score(value))
        assert lms.score() == (None if down else value)


def test_two_first_launches_at_once_use_one_key():
    together, purpose = threading.Barrier(2), "not asked for before"

    def key_id(_):
        together.wait(10)
        return lti13.platform_key(purpose).kid

    with ThreadPoolExecutor(2) as threads:
        assert len(set(threads.map(key_id, range(2)))) == 1


@pytest.mark.parametrize(
    ("like", "person", "version", "roles", "has_target"),
    [
        ("canvas", "assistant", "1.1", ["TeachingAssistant"], False),
        ("canvas", "assistant", "1.3", ["Instructor", "TeachingAssistant"], True),
        ("moodle", "assistant", "1.1", ["Instructor"], True),
        ("openedx", "learner", "1.1", ["Learner"], True),
        ("openedx", "instructor", "1.3", [], False),
    ],
)
def test_character_launches_in_its_own_way(testapp, like, person, version, roles, has_target):
    with connected_lms(testapp, version, like=like) as lms:
        me = lms.launch(person).follow().json
    assert (me["roles"], bool(me["target"])) == (roles, has_target)


def test_character_is_chosen_on_the_course_page():
    page = TestApp(PracticeLMS("http://localhost", "http://tool.example", "k", "s")).get("/")
    page.form.select("like", text="Moodle")
    page.form["person"] = "guest"
    sent = dict(page.form.submit("activity", index=0).form.submit_fields())
    assert (sent["tool_consumer_info_product_family_code"], sent["user_id"]) == ("moodle", "1")


def test_unknown_character_is_refused_by_name():
    with pytest.raises(ValueError, match=r"one of moodle, canvas.*'Moodel'"):
        PracticeLMS("http://localhost", "http://tool.example", "k", "s", like="Moodel")


def test_characters_take_no_facts_from_the_tools_side():
    sources = list((ROOT / "pyramid_lti/testing/lms").rglob("*.py"))
    borrowing = re.compile(r"^from (\.+|pyramid_lti\.)lms\b|product_at", re.MULTILINE)
    assert sources
    assert [path.name for path in sources if borrowing.search(path.read_text())] == []
