"""The roster and groups, without a session, at each LMS that has them."""

import json
from datetime import timedelta
from pathlib import Path

import pytest
from webob import Response

from pyramid_lti import Role, RoleMapper, services
from pyramid_lti.interfaces import IRegistrationStore
from pyramid_lti.model.course import offers_roster
from pyramid_lti.services import (
    Score,
    ServiceError,
)
from pyramid_lti.testing.lms.course import Person

from ..support.databases import required
from ..support.outcomes import PRIVATE
from ..support.school import (
    CHARACTERS,
    CONSUMER,
    LEARNER,
    QUIZ,
    call,
    stored_course,
)
from ..support.signer import KEY

WITH_ROSTER = [*((like, "1.3") for like in CHARACTERS), ("moodle", "1.1"), ("sakai", "1.1")]


def members(school, **filters):
    course = stored_course(school)
    with school.site.transaction() as request:
        return {each.user.id: each for each in services.iter_members(request, course, **filters)}


@pytest.mark.parametrize(("like", "version"), WITH_ROSTER)
def test_job_lists_learners_and_grades_one_who_never_launched(make_school, like, version):
    school = make_school(like, version)
    school.site.edit_consumer(CONSUMER, institution_roles=True)
    with school.launch("instructor") as request:
        assert offers_roster(request.lti)
        assert len(list(services.iter_members(request, launch=request.lti))) == 3
    assert members(school)[LEARNER].user.full_name == "Sample Learner"
    assert members(school)[LEARNER].grade_target is None
    learners = members(school, role=Role.LEARNER)
    assert LEARNER in learners
    assert "sample-instructor" not in learners
    # These two tell a teacher neither where the column is nor where grades go.
    if (like, version) in [("blackboard", "1.3"), ("openedx", "1.3"), ("sakai", "1.1")]:
        school.course.learners.add("sample-assistant")
        school.lms.launch("assistant")
    school.send(members(school, resource_link_id=QUIZ)[LEARNER].grade_target, Score(3, 4))
    assert school.grade == 0.75


@pytest.mark.parametrize("version", ["1.1", "1.3"])
def test_role_filter_holds_on_every_page(make_school, version):
    school = make_school("moodle", version)
    for number in range(1100):
        role = Role.LEARNER if number % 100 else Role.INSTRUCTOR
        school.course.members[f"p{number}"] = Person("Extra", role, f"p{number}")
    school.lms.launch()
    assert len(members(school, role="Instructor")) == 12
    assert len(school.calls) == 2


@pytest.mark.parametrize("like", ["moodle", "sakai"])
def test_old_roster_tries_the_other_secret_and_names_a_refusal(make_school, like):
    school = make_school(like, "1.1")
    school.lms.launch()
    school.rotate("a-new-secret-for-the-lms", timedelta(days=1))
    school.course.secret = "a-new-secret-for-the-lms"
    assert LEARNER in members(school)
    school.course.secret = "neither"
    with pytest.raises(ServiceError, match=r"Unauthorized|Failed to validate"):
        members(school)


@pytest.mark.parametrize(
    ("like", "version", "words"),
    [
        ("moodle", "1.1", "Names and Role Provisioning"),
        ("moodle", "1.3", "Names and Role Provisioning"),
        ("canvas", "1.1", "In Canvas, use LTI 1.3"),
        ("openedx", "1.3", "Enable LTI NRPS"),
    ],
)
def test_missing_roster_names_the_switch(make_school, like, version, words):
    school = make_school(like, version)
    school.course.offers_roster = False
    with school.launch() as request:
        assert not offers_roster(request.lti)
    with pytest.raises(ServiceError, match=f"does not offer a roster.*{words}"):
        members(school)


def test_roles_joined_by_commas_are_read_and_then_mapped(make_school, make_site):
    class Mentors(RoleMapper):
        def roles(self, request, launch):
            assert launch.context.id == "sample-course"
            return launch.roles | {Role.MENTOR}

    site = make_site(PRIVATE, lambda c: c.set_lti_role_mapper(Mentors()), consumer=False)
    (school := make_school("sakai", site=site)).lms.launch()
    assert members(school)[LEARNER].roles == {Role.LEARNER, Role.MENTOR}


def test_course_that_was_launched_under_both_versions_keeps_both_rosters(make_school):
    (school := make_school("moodle", "1.1")).lms.launch()
    school.upgrade()
    school.lms.launch()
    assert LEARNER in members(school)
    store = school.site.registry.getUtility(IRegistrationStore)
    call(school.site, store.delete, school.lms._app.registration)
    assert LEARNER in members(school)
    assert [each.headers["Authorization"].split()[0] for each in school.calls] == [
        "Bearer",
        "OAuth",
    ]


@pytest.mark.parametrize("like", ["blackboard", "sakai"])
def test_groups_their_sets_and_their_members(make_school, like):
    (school := make_school(like)).lms.launch()
    course = stored_course(school)
    with school.site.transaction() as request:
        groups = [(g.name, g.set_ids, g.hidden) for g in services.iter_groups(request, course)]
        assert groups == [("Lab A", ("labs",), False), ("Lab B", ("labs",), True)]
        assert [g.id for g in services.iter_groups(request, course, user_id=LEARNER)] == ["lab-a"]
        assert [each.name for each in services.iter_group_sets(request, course)] == ["Lab groups"]
    assert members(school)["sample-assistant"].group_ids == ("lab-a", "lab-b")


def test_lms_without_groups_says_so(make_school):
    with make_school("canvas").launch() as request, pytest.raises(ServiceError, match="no groups"):
        services.iter_groups(request, request.lti)


def test_moodles_recorded_roster_is_read(make_site, stub):
    path = Path(required("TEST_MOODLE_RECORDINGS"), "lti11-memberships.json")
    bodies = {
        e["scenario"]: e["response"]["body"] for e in json.loads(path.read_text())["exchanges"]
    }

    def answer(request):
        name = (
            "for a link"
            if "rlid" in request.GET
            else "page 2"
            if "from" in request.GET
            else "limit 4"
        )
        body = bodies[f"1.1 memberships {name}"].replace("https:\\/\\/127.0.0.1:8103", stub.url)
        return Response(body)

    stub.routes[route := "/mod/lti/services.php/CourseSection/2/bindings/2/memberships"] = answer
    site, offer = make_site(PRIVATE), {"custom_context_memberships_url": stub.url + route}
    site.launch(context_id="2", resource_link_id="4", lis_outcome_service_url=stub.url, **offer)
    site.launch(context_id="3", **offer)
    with site.transaction() as request:
        course = services.get_course(request, KEY, "2")
        listed = [each.user for each in services.iter_members(request, course)]
        assert [user.id for user in listed] == ["8", "5", "4", "3", "6", "9"]
        assert (listed[0].sourcedid, listed[1].sourcedid) == (None, "S-001")
        *_, last = services.iter_members(request, course, resource_link_id="4")
        assert json.loads(last.grade_target.result_id)["data"]["userid"] == "9"
        with pytest.raises(ServiceError, match="another course"):
            list(services.iter_members(request, services.get_course(request, KEY, "3")))
