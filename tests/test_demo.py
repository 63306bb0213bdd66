"""The demo, tested as an adopter would test their own tool."""

import ast

import pytest
from webtest import TestApp

import demo
from pyramid_lti import Role
from pyramid_lti.operations import personal_data
from pyramid_lti.stores.sql.database import get_database
from pyramid_lti.testing import connected_lms, transaction_request

from .support.operator import ROOT
from .test_public_api import PUBLIC_MODULES


@pytest.fixture
def testapp(database):
    app = demo.main({}, **database, **{"lti.allow_private_hosts": "127.0.0.1"})
    yield TestApp(app)
    get_database(app.registry).engine.dispose()


def test_first_launch_opens_set_up_and_only_that_courses_staff_see_results(testapp, lti_login):
    assert "not ready yet" in lti_login(Role.LEARNER, resource_link_id="other").follow()
    form = lti_login(Role.INSTRUCTOR).follow().form
    form["quiz"] = "planets"
    results = form.submit().location.partition("?")[0]
    for role, launch, status in [
        (Role.TEACHING_ASSISTANT, {}, 200),
        (Role.LEARNER, {}, 403),
        (Role.INSTRUCTOR, {"context_id": "other", "resource_link_id": "elsewhere"}, 403),
        (Role.INSTRUCTOR, {"consumer_key": "other"}, 403),
    ]:
        lti_login(role, **launch)
        testapp.get(results, status=status)


def test_whole_story_under_both_versions(testapp, lms):
    picker = lms.pick().follow().form
    picker["quiz"] = "cells"
    (activity,) = lms.receive(picker.submit())
    quiz = lms.launch("learner", activity).follow().form
    quiz["q0"] = "Nucleus"
    assert "1 of 3 correct" in quiz.submit()
    assert lms.score(activity) == pytest.approx(1 / 3)

    lms.set_grade_service(down=True)
    quiz["q1"] = "Ribosome"
    quiz.submit()
    assert lms.score(activity) == pytest.approx(1 / 3)
    with transaction_request(testapp.app.registry) as request:
        personal_data.erase_user(request, "practice-lms", "sample-learner")
    assert "Nobody has answered" in lms.launch("instructor", activity).maybe_follow()


@pytest.mark.parametrize("like", ["moodle", "canvas"])
def test_copy_of_a_course_keeps_its_quiz_and_starts_without_results(testapp, like):
    with connected_lms(testapp, like=like) as lms:
        form = lms.launch("instructor").follow().form
        form["quiz"] = "cells"
        form.submit()
        lms.launch("learner").follow().form.submit()
        copy = lms.copy_course()["week-1"]
        assert "Inside the cell" in lms.launch("learner", copy).follow()
        assert "Nobody has answered" in lms.launch("instructor", copy).maybe_follow()


def test_review_shows_one_learners_attempts_and_only_in_a_review(testapp):
    with connected_lms(testapp, "1.3") as lms:
        form = lms.launch("instructor").follow().form
        form["quiz"] = "cells"
        form.submit()
        assert "not answered yet" in lms.review().follow()
        quiz = lms.launch("learner").follow().form
        quiz["q0"] = "Nucleus"
        quiz.submit()
        lms.review().follow().mustcontain("Sample Learner: Inside the cell", "1 of 3")
        lms.launch("learner").follow()
        testapp.get("/review", status=400)


def test_login_says_when_a_launch_is_refused(lti_login):
    with pytest.raises(AssertionError, match="refused"):
        lti_login(context_id=None)


def test_demo_imports_only_public_names():
    for path in (ROOT / "demo").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("pyramid_lti"):
                assert {each.name for each in node.names} <= set(
                    PUBLIC_MODULES[node.module].__all__
                )
