"""The snippets in the manual's pages on services, courses, launches and testing run."""

import os
import subprocess
import sys

import pytest

from pyramid_lti.services import Score

from ..support.app import add_page, refused
from ..support.operator import ROOT
from ..support.outcomes import PRIVATE
from ..support.school import CHARACTERS, CONSUMER, LEARNER, QUIZ, call, stored_course
from ..support.signer import signed
from ..test_docs import blocks


def run(page, words, **names):
    """The one snippet that has these words. Gives the names that it defined."""
    (block,) = [each for each in blocks(f"docs/{page}.md", "python") if words in each]
    exec(block, names)
    return names


def run_in_job(school, page, words, **names):
    course = stored_course(school)
    with school.site.transaction() as request:
        return run(page, words, request=request, course=course, **names)


@pytest.fixture
def as_script(make_operator, make_school):
    """A school whose application is also in `production.ini`."""
    operator = make_operator(PRIVATE | {"lti.delivery.in_web": "false"}, consumer=False)
    operator.ini.rename("production.ini")
    return make_school("moodle", "1.1", operator.site)


def test_nightly_job(as_script, capsys):
    as_script.lms.launch()
    run("courses", "iter_courses(request))")
    assert "Science RosterChanges(added=2, changed=0, removed=0)" in capsys.readouterr().out


def test_grading_job(as_script):
    as_script.course.add_activity("Quiz", None, {}, 10, "link-1")
    as_script.lms.launch(activity="link-1")
    (block,) = [each for each in blocks("docs/services.md", "python") if "bootstrap" in each]
    exec(block.replace('"school"', repr(CONSUMER)), {"marks": {LEARNER: 7}})
    as_script.deliver()
    assert as_script.lms.score("link-1") == 0.7


def test_roster_memberships_and_groups(make_school, capsys):
    (school := make_school("sakai")).lms.launch("instructor")
    for words, printed in [
        ("member.active", "sample-learner Sample Learner True"),
        ("teachers = (", "['Sample Instructor']"),
        ("iter_group_sets", "Lab A False ['Lab groups']"),
    ]:
        run_in_job(school, "courses", words)
        assert printed in capsys.readouterr().out
    run_in_job(school, "courses", "For attending", link_id=QUIZ)
    assert school.grade == 1


@pytest.mark.parametrize("like", CHARACTERS)
def test_line_items(make_school, like):
    (school := make_school(like)).lms.launch()
    names = run_in_job(school, "services", "create_line_item", user_id=LEARNER)
    assert names["essays"] == [names["item"]]
    assert names["scores_by_user_id"][LEARNER].fraction == pytest.approx(19 / 25)


def test_picker_copy_review_and_grades(make_site, make_school, capsys):
    quizzes = {(CONSUMER, QUIZ): "planets"}

    def configure(config):
        run("services", "def picked", config=config)
        run("services", "def tell_teacher", config=config)
        run("courses", "def carry_over", config=config, quizzes=quizzes)
        run("courses", "def review", config=config)

    school = make_school("blackboard", site=make_site(PRIVATE, configure, consumer=False))
    (activity,) = school.lms.receive(school.lms.pick().follow())
    assert school.course.columns[activity]["endDateTime"].startswith("2030-06-01T17:00")
    assert school.lms.review().follow().json == {"work_of": LEARNER}
    assert school.lms.review(person="assistant").follow().json == {}
    with school.launch(activity=(copy := school.lms.copy_course()[QUIZ])) as request:
        run("services", "def finish_quiz")["finish_quiz"](request)
    assert (quizzes[CONSUMER, copy], school.lms.score(copy)) == ("planets", 0.8)
    target = school.target(activity=copy)
    school.course.learners.clear()
    school.queue(target, Score(1))
    assert "not a student" in capsys.readouterr().out


def test_kinds_of_score():
    assert run("services", 'progress="started"')["Score"] is Score


def test_constraints_and_redirects(make_site):
    def configure(config):
        for name, pattern in [("setup", None), ("review", None), ("quiz", "/quiz/{quiz}")]:
            add_page(config, name, pattern=pattern)
        run("launches", "add_lti_constraint", config=config)
        run("launches", "add_lti_redirect", config=config)

    site = make_site(configure=configure)
    assert refused(site.send(signed())) == "missing_parameters"
    assert "/setup?" in site.launch(custom_quiz="7", roles="Instructor")
    assert "/quiz/7?" in site.launch(custom_quiz="7")


def test_testing_helpers(make_site):
    def configure(config):
        add_page(config, "answer", run("services", "def finish_quiz")["finish_quiz"])

    site = make_site({"lti.delivery.in_web": "false"}, configure)
    assert run("testing", 'user_id="42"', testapp=site)["page"].json["user"]["id"] == "42"
    run("testing", "def test_view_knows")["test_view_knows_its_course"]()
    call(
        site, lambda request: run("testing", "app_request")["test_answer_is_marked"](site, request)
    )
    strict = make_site(configure=lambda config: config.add_lti_constraint("user_id"))
    run("testing", "sign_launch(", testapp=strict)


def test_celery_application_and_its_worker(new_database, tmp_path):
    (package := tmp_path / "myapp").mkdir()
    for block in blocks("docs/services.md", "python"):
        if block.startswith("# myapp/"):
            (package / block.split()[1].removeprefix("myapp/")).write_text(block)
    ini = f"[app:main]\nuse = call:myapp:main\nsqlalchemy.url = {new_database('sqlite')}"
    (tmp_path / "production.ini").write_text(ini)
    code = "from myapp.worker import celery; print(*celery.conf.beat_schedule)"
    environ = os.environ | {"PYTHONPATH": str(ROOT)}
    assert "lti" in subprocess.check_output([sys.executable, "-c", code], env=environ, text=True)
