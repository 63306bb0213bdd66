import re
import subprocess
import sys
from dataclasses import replace

import pytest
import requests
import transaction
import zope.sqlalchemy
from webtest import TestApp

from pyramid_lti import Role, services
from pyramid_lti.services import LineItem, Score
from pyramid_lti.testing import connected_lms, login, transaction_request

from ..support import starter
from ..support.app import build_app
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


def test_login_works_inside_the_starters_doomed_test_transaction():
    app = build_app({"sqlalchemy.url": "sqlite:///app.sqlite"}, starter.models)
    tm, session = transaction.TransactionManager(explicit=True), app.registry["dbsession_factory"]()
    zope.sqlalchemy.register(session, transaction_manager=tm)
    tm.begin().doom()
    testapp = TestApp(
        app, extra_environ={"tm.active": True, "tm.manager": tm, "app.dbsession": session}
    )
    login(testapp, Role.INSTRUCTOR)
    testapp.get("/marks")
    testapp.get("/lti/launch", status=405)
    tm.abort()


def test_practice_lms_runs_by_itself():
    arguments = ["http://localhost:1", "--key", "k", "--secret", "s", "--port", "0"]
    command = [sys.executable, "-m", "pyramid_lti.testing.lms", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = re.search(r"http\S+", process.stdout.readline())[0]
            assert "Week 1 quiz" in requests.get(url, timeout=10).text
            launch = requests.get(f"{url}launch?person=learner&activity=week-1", timeout=10)
            assert 'action="http://localhost:1/lti/launch"' in launch.text
        finally:
            process.terminate()
