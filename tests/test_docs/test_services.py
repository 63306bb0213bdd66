"""The examples that call an LMS."""

from pathlib import Path

import pytest

from pyramid_lti.services import Score
from pyramid_lti.testing import queued_scores

from ..support.outcomes import PRIVATE
from ..support.school import CHARACTERS, CONSUMER, LEARNER, QUIZ, call, stored_course
from .snippets import runs

COURSES, SERVICES = "docs/courses.md", "docs/services.md"


@pytest.fixture
def as_script(make_operator, make_school):
    """A school whose application is also in `production.ini`."""
    operator = make_operator(PRIVATE | {"lti.delivery.in_web": "false"}, consumer=False)
    operator.ini.rename("production.ini")
    return make_school("moodle", "1.1", operator.site)


@runs(COURSES, "bootstrap")
def test_nightly_job(manual, as_script, capsys):
    as_script.lms.launch()
    manual.load("bootstrap")
    assert "Science RosterChanges(added=2, changed=0, removed=0)" in capsys.readouterr().out


@runs(SERVICES, "def send_marks")
def test_grading_job(manual, as_script):
    as_script.lms.launch()
    send_marks = manual.load("def send_marks").send_marks
    send_marks(CONSUMER, QUIZ, {"someone-else": 3})
    assert call(as_script.site, queued_scores) == []
    send_marks(CONSUMER, QUIZ, {LEARNER: 7})
    as_script.deliver()
    assert as_script.grade == 0.7


@runs(COURSES, "active_learners", "teachers_of", "visible_groups", "credit_attendance")
def test_roster_memberships_and_groups(manual, make_school):
    def ask(name, *arguments):
        function = getattr(manual.load(name), name)
        return call(school.site, function, stored_course(school), *arguments)

    (school := make_school("sakai")).lms.launch("instructor")
    assert ask("active_learners") == {LEARNER: "Sample Learner"}
    assert ask("teachers_of") == ["Sample Instructor"]
    members = ["Sample Teaching Assistant", "Sample Learner"]
    assert ask("visible_groups")["Lab A"] == {"sets": ["Lab groups"], "members": members}
    ask("credit_attendance", QUIZ)
    assert school.grade == 1


@pytest.mark.parametrize("like", CHARACTERS)
@runs(SERVICES, "create_line_item")
def test_line_items(manual, make_school, like):
    (school := make_school(like)).lms.launch()
    essays, course = manual.load("create_line_item"), stored_course(school)
    with school.site.transaction() as request:
        column = essays.change_maximum(request, course, essays.add_essay(request, course), 25)
        essays.grade_essay(request, course, column, LEARNER, 19)
        ((label, scores),) = essays.read_essays(request, course).items()
    assert (label, column.max_score) == ("Essay", 25)
    assert scores[LEARNER].fraction == pytest.approx(19 / 25)


@runs(SERVICES, "def picked", "def finish_quiz", "def note_failure")
def test_picker_grade_and_failure(manual, make_site, make_school, caplog):
    school = make_school("blackboard", site=make_site(PRIVATE, manual.include_all, consumer=False))
    (activity,) = school.lms.receive(school.lms.pick().follow())
    assert school.course.columns[activity]["endDateTime"].startswith("2030-06-01T17:00")
    with school.launch() as request:
        manual.load("def finish_quiz").finish_quiz(request)
    assert school.grade == 0.8
    target = school.target()
    school.course.learners.clear()
    school.queue(target, Score(1))
    (logged,) = [each.getMessage() for each in caplog.records if each.name == "myapp"]
    assert logged.startswith(f"The score of {LEARNER} did not arrive")
    assert "not a student" in logged


@runs(SERVICES, "def mark_essay")
def test_essay_has_no_grade_until_it_is_marked(manual, make_school):
    school, essay = make_school("canvas"), manual.load("def mark_essay")
    target = school.target()
    for step, arguments, grade in [
        (essay.start_essay, [], None),
        (essay.hand_in_essay, ["My essay"], None),
        (essay.mark_essay, [11], 1.1),
    ]:
        call(school.site, step, target, *arguments)
        assert (school.grade, call(school.site, queued_scores)) == (grade, [])


@runs(COURSES, "def carry_over", "def review")
def test_copy_and_review(manual, make_site, make_school):
    copies = manual.load("def carry_over")
    copies.quizzes[CONSUMER, QUIZ] = "planets"

    def configure(config):
        copies.includeme(config)
        manual.load("def review").includeme(config)

    school = make_school("blackboard", site=make_site(PRIVATE, configure, consumer=False))
    assert school.lms.review().follow().json == {"work_of": LEARNER}
    assert school.lms.review(person="assistant").follow().json == {}
    school.lms.launch(activity=(copy := school.lms.copy_course()[QUIZ]))
    assert copies.quizzes[CONSUMER, copy] == "planets"


@runs(SERVICES, "# myapp/__init__.py", "# myapp/worker.py")
def test_celery_application_and_its_worker(manual, new_database):
    ini = f"[app:main]\nuse = call:myapp:main\nsqlalchemy.url = {new_database('sqlite')}"
    Path("production.ini").write_text(ini)
    manual.save("myapp/__init__.py")
    assert "pyramid_lti.deliver" in manual.save("myapp/worker.py").celery.conf.beat_schedule
