from dataclasses import replace

import pytest

from pyramid_lti import services
from pyramid_lti.services import (
    LineItem,
    Score,
    ServiceError,
)

from ..support.school import (
    CHARACTERS,
    LEARNER,
    QUIZ,
    stored_course,
)


@pytest.mark.parametrize("like", CHARACTERS)
def test_job_makes_a_column_and_grades_by_user_id(make_school, like):
    (school := make_school(like)).lms.launch("instructor")
    course = stored_course(school)
    with school.site.transaction() as request:
        item = services.create_line_item(request, course, LineItem("Essay", 7.5, tag="essay"))
        assert services.get_line_item(request, course, item.id) == item
        services.send_score(request, services.line_item_target(course, item, LEARNER), Score(1, 2))
        ((user_id, score),) = services.iter_scores(request, course, item)
        assert (user_id, score.fraction) == (LEARNER, 0.5)
        services.delete_line_item(request, course, item)
        with pytest.raises(ServiceError) as error:
            services.get_line_item(request, course, item.id)
        assert error.value.status == 404
    with pytest.raises(ServiceError, match="needs a member"):
        services.line_item_target(course, item)


@pytest.mark.parametrize(("like", "maximum"), [*((like, 10) for like in CHARACTERS), ("canvas", 0)])
def test_renaming_a_column_changes_only_its_label(make_school, like, maximum):
    column = (school := make_school(like)).course.columns[QUIZ]
    column |= {"gradesReleased": False, "submissionReview": {"label": "Open"}, "x": [{"y": None}]}
    column |= {"resourceId": "quiz", "scoreMaximum": maximum}
    with school.launch() as request:
        (item,) = services.iter_line_items(request, request.lti)
        services.update_line_item(request, request.lti, replace(item, label="Renamed"))
    assert school.course.columns[QUIZ] == column | {"label": "Renamed"}


def test_review_of_a_column_can_be_switched_off_and_on(make_school):
    with (school := make_school("moodle")).launch() as request:
        item = services.get_line_item(request, request.lti)
        for wanted in (False, True):
            item = services.update_line_item(request, request.lti, replace(item, reviewable=wanted))
            assert item.reviewable == ("submissionReview" in school.course.columns[QUIZ]) == wanted


@pytest.mark.parametrize("like", ["sakai", "canvas"])
@pytest.mark.parametrize("ignored", [False, True])
def test_filters_hold_where_the_lms_ignores_them(make_school, like, ignored):
    school = make_school(like)
    school.course.add_activity("Other", None, {}, 5, "other")
    school.course.columns["other"] |= {"tag": "t", "resourceId": "r"}

    def without_query(request, lms):
        request.query_string = ""
        return lms

    school.gateway = without_query if ignored else None
    with school.launch() as request:
        for wanted in ({"resource_link_id": "other"}, {"tag": "t"}, {"resource_id": "r"}):
            found = services.iter_line_items(request, request.lti, **wanted)
            assert [each.label for each in found] == ["Other"]


def test_moodles_later_pages_are_read(make_school):
    school = make_school("moodle")
    for number in range(4):
        school.course.add_activity(f"Quiz {number}", None, {}, 5)

    def in_pages(request, lms):
        assert not [name for name in request.GET if "amp" in name]
        request.GET["limit"] = "2"
        return lms

    school.gateway = in_pages
    with school.launch() as request:
        assert len(list(services.iter_line_items(request, request.lti))) == 5


def test_missing_grade_services_name_the_switch(make_school):
    (school := make_school("moodle")).course.offers_advantage = False
    school.course.add_activity("Ungraded", None, {}, None, "ungraded")
    with school.launch(activity="ungraded") as request:
        with pytest.raises(ServiceError, match="column management"):
            services.iter_line_items(request, request.lti)
        with pytest.raises(ServiceError, match="Accept grades from the tool"):
            services.queue_score(request, request.lti.grade_target, Score(1))


def test_canvas_keeps_an_assignments_own_column_for_good(make_school):
    with make_school("canvas").launch() as request:
        item = services.get_line_item(request, request.lti)
        with pytest.raises(ServiceError, match="cannot be deleted") as error:
            services.delete_line_item(request, request.lti, item)
    assert not error.value.retryable
