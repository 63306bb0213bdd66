"""Every service, at the practice LMS in each of its characters."""

from dataclasses import replace
from datetime import timedelta

import pytest

from pyramid_lti import MessageType, services
from pyramid_lti.services import LineItem, LinkItem, Score, ServiceError

from ..support.app import add_page
from ..support.outcomes import PRIVATE
from ..support.school import CHARACTERS, CONSUMER, LEARNER, QUIZ, call

each_lms = pytest.mark.parametrize("like", CHARACTERS)
each_version = pytest.mark.parametrize("version", ["1.1", "1.3"])


@each_lms
@each_version
def test_scores_in_quick_succession_each_replace_the_last(make_school, like, version):
    school = make_school(like, version)
    target = school.target()
    for number, value in enumerate([3, 4, 9, 0, 7, 7, 2]):
        put = school.queue if number in (2, 3, 5) else school.send
        put(target, Score(value, 10, comment=f"Number {number}"))
        assert school.grade == value / 10
    if (like, version) == ("openedx", "1.1"):
        with pytest.raises(ServiceError, match="can only replace a score"):
            call(school.site, services.read_score, target)
    else:
        held = call(school.site, services.read_score, target)
        assert (held.fraction, held.comment) == (0.2, "Number 6" if version == "1.3" else None)


@each_lms
@each_version
def test_deletion_clears_the_grade_or_says_that_it_cannot(make_school, like, version):
    school = make_school(like, version)
    school.send(target := school.target(), Score(0.5))
    if like == "openedx":
        with pytest.raises(ServiceError, match=r"never removes|only replace") as error:
            call(school.site, services.delete_score, target)
        assert (school.grade, error.value.retryable) == (0.5, False)
    else:
        call(school.site, services.delete_score, target)
        assert (school.grade, call(school.site, services.read_score, target)) == (None, None)


@each_lms
@each_version
def test_progress_never_clears_a_grade_and_extra_credit_is_at_least_full(
    make_school, like, version
):
    school = make_school(like, version)
    school.queue(target := school.target(), Score(None, progress="submitted", text="My essay"))
    told = version == "1.3" or like == "canvas"
    assert (school.grade, any(c.method == "POST" for c in school.calls)) == (None, told)
    school.send(target, Score(0.8, regrade=True))
    for progress in ("started", "submitted"):
        school.send(target, Score(None, progress=progress, comment="Again"))
        school.queue(target, Score(None, progress=progress))
        assert school.grade == 0.8
    school.send(target, Score(0.6, progress="submitted"))
    ignores_provisional = version == "1.3" and like in ("moodle", "openedx")
    assert school.grade == (0.8 if ignores_provisional else 0.6)

    school.send(target, Score(110, 100, extra_credit=True))
    takes_more = like == "canvas" or (version == "1.3" and like in ("blackboard", "sakai"))
    assert school.grade == (1.1 if takes_more else 1)


@each_lms
@each_version
def test_deleted_column_is_a_final_refusal_but_throttling_is_not(make_school, like, version):
    school = make_school(like, version)
    target = school.target()
    del school.course.columns[QUIZ]
    with pytest.raises(ServiceError, match="no longer in the gradebook") as gone:
        school.send(target, Score(1))
    school.course.throttled = True
    with pytest.raises(ServiceError, match=r"429|Rate Limit") as throttled:
        school.send(target, Score(1))
    assert (gone.value.retryable, throttled.value.retryable) == (False, True)


@each_lms
def test_either_secret_works_during_a_rotation(make_school, like):
    school = make_school(like, "1.1")
    target = school.target()
    school.rotate("the-secret-after-rotation", timedelta(days=7))
    school.queue(target, 0.1)
    assert school.grade == 0.1
    school.course.secret = "the-secret-after-rotation"
    school.queue(target, 0.2)
    assert school.grade == 0.2
    school.calls.clear()
    school.send(target, Score(0.3))
    assert (school.grade, len(school.calls)) == (0.3, 1)
    school.course.secret = "one-that-the-tool-never-had"
    with pytest.raises(ServiceError, match=r"(?i)signature|authorization|validate"):
        school.send(target, Score(0.4))


@each_lms
def test_token_is_renewed_after_the_lms_restarts(make_school, like):
    school = make_school(like)
    school.queue(target := school.target(), 0.1)
    school.course.restart()
    school.queue(target, 0.9)
    assert school.grade == 0.9


@each_lms
def test_class_is_graded_in_a_new_column_and_read_back(make_school, like):
    school = make_school(like)
    with school.launch("instructor") as request:
        launch = request.lti
        members = {each.user.id: each for each in services.iter_members(request, launch)}
        essay = LineItem("Essay", 20, resource_id="essay", tag="essay")
        item = services.create_line_item(request, launch, essay)
        assert list(services.iter_line_items(request, launch, tag="essay")) == [item]
        target = services.line_item_target(launch, item, members[LEARNER])
        services.send_score(request, target, Score(19, 20))
        (classmate,) = school.classmates(target, 1)
        services.send_score(request, classmate, Score(0, 20))
        assert dict(services.iter_scores(request, launch, item)) == {
            LEARNER: Score(19, 20),
            classmate.user_id: Score(0, 20),
        }
        services.delete_line_item(request, launch, item)
        assert [each.label for each in services.iter_line_items(request, launch)] == ["Week 1 quiz"]


@each_lms
@each_version
def test_picked_link_gets_a_column(make_site, make_school, like, version):
    def configure(config):
        config.add_lti_redirect("pick", message_type=MessageType.CONTENT_SELECTION)
        add_page(config, "pick", lambda r: services.return_content(r, [LinkItem("Q", max_score=5)]))

    school = make_school(like, version, make_site(PRIVATE, configure))
    (activity,) = school.lms.receive(school.lms.pick().follow())
    school.queue(school.target(activity=activity), 0.4)
    assert school.lms.score(activity) == 0.4


def test_columns_scores_come_page_by_page(make_school):
    school = make_school("canvas")
    for number in range(120):
        school.course.set_score(QUIZ, str(number), 0.5)
    with school.launch("instructor") as request:
        scores = services.iter_scores(request, request.lti)
        assert (next(scores), len(school.calls)) == (("0", Score(5, 10)), 1)
        assert (len(list(scores)), len(school.calls)) == (119, 3)


def test_moodle_with_its_default_services_gets_grades_by_basic_outcomes(make_school):
    school = make_school("moodle")
    school.course.offers_advantage = False
    school.queue(target := school.target(), 0.65)
    assert school.grade == call(school.site, services.read_score, target).value == 0.65
    school.course.restart()
    call(school.site, services.delete_score, target)
    assert school.grade is None
    assert call(school.site, services.get_grade_target, CONSUMER, LEARNER, QUIZ) == target
    with school.launch() as request, pytest.raises(ServiceError, match="does not offer"):
        services.iter_scores(request, request.lti)


def test_canvas_regrade_and_deletion_spend_no_attempt(make_school):
    school = make_school("canvas")
    school.course.allowed_attempts = 1
    school.send(target := school.target(), Score(None, progress="started"))
    school.send(target, Score(0.3, text="My essay"))
    submitted_at = school.entry.submitted_at
    with pytest.raises(ServiceError, match=r"allowed attempts.*regrade=True"):
        school.send(target, Score(0.5))
    school.queue(target, Score(0.9, regrade=True, text="Mine", submitted_at=school.course.now()))
    assert school.grade == 0.9
    call(school.site, services.delete_score, target)
    assert (school.grade, school.entry.attempts) == (None, 1)
    assert school.entry.submitted_at == submitted_at


def test_canvas_under_lti_11_reviews_and_regrades_one_submission(make_school):
    school = make_school("canvas", "1.1")
    school.send(target := school.target(), Score(None, progress="submitted", text="My essay"))
    submitted_at = school.entry.submitted_at
    assert (school.grade, school.entry.needs_review) == (None, True)
    school.queue(target, Score(0.9, regrade=True, comment="Good", text="My essay"))
    assert (school.grade, school.entry.attempts) == (0.9, 1)
    assert school.entry.submitted_at == submitted_at


def test_extra_credit_is_in_the_columns_points_even_if_the_launch_did_not_name_them(make_school):
    school = make_school("canvas", "1.1")
    school.send(replace(school.target(), points=None), Score(6, 5, extra_credit=True))
    assert (school.grade, school.entry.attempts) == (1.2, 1)


@pytest.mark.parametrize(
    ("like", "version"), [("canvas", "1.1"), ("canvas", "1.3"), ("blackboard", "1.3")]
)
@pytest.mark.parametrize("regraded", [False, True])
def test_work_is_dated_when_it_was_queued(make_school, time_machine, like, version, regraded):
    school = make_school(like, version)
    school.course.grades_down = True
    school.queue(target := school.target(), 0.5)
    deadline = school.course.now()
    time_machine.shift(3600)
    if regraded:
        school.queue(target, Score(0.7, regrade=True))
    school.course.grades_down = False
    time_machine.shift(3600)
    assert (school.deliver(), school.grade) == (["sent"], 0.7 if regraded else 0.5)
    assert deadline - timedelta(seconds=30) < school.entry.submitted_at <= deadline
