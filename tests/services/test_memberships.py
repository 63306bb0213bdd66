import tracemalloc

import pytest
from sqlalchemy import select
from webob import Response

from pyramid_lti import Role, services
from pyramid_lti.services import (
    RosterChanges,
    ServiceError,
)
from pyramid_lti.stores.sql import MembershipRecord, UserRecord, get_dbsession
from pyramid_lti.testing.lms.course import Person

from ..support.app import accepted
from ..support.outcomes import PRIVATE
from ..support.school import (
    CONSUMER,
    LEARNER,
    call,
    statements,
    stored_course,
)
from ..support.signer import KEY, signed


@pytest.fixture
def school(make_school):
    return make_school("moodle")


def sync(school):
    return call(school.site, services.sync_members, stored_course(school))


def roles(school):
    return {row.lms_user_id: row.role_names for row in school.site.rows("memberships")}


def enrol(school, count):
    school.course.members |= {f"p{n}": Person("Extra", Role.LEARNER, f"p{n}") for n in range(count)}


def test_launches_keep_memberships_that_an_application_can_join_to(make_site, database):
    site = make_site(database)
    site.launch(user_id="a", roles="Learner")
    site.launch(user_id="a", roles="Instructor,Mentor")
    site.launch(user_id="b", roles="urn:lti:role:ims/lis/Learner/Instructor")
    site.launch(user_id=None)
    with site.transaction() as request:
        query = select(UserRecord.lms_id, MembershipRecord).where(
            MembershipRecord.user_id == UserRecord.id, MembershipRecord.has_role(Role.INSTRUCTOR)
        )
        ((id, record),) = get_dbsession(request).execute(query)
        assert (id, record.roles) == ("a", {Role.INSTRUCTOR, Role.MENTOR})
    assert site.count("memberships") == 2


def test_sync_ends_the_sessions_of_those_who_left_in_that_course_alone(
    make_site, make_school, backend
):
    school = make_school("moodle", "1.1", make_site(backend | PRIVATE, consumer=False))
    site, tab = school.site, school.lms.launch().location
    secret = school.course.secret
    elsewhere = accepted(site.send(signed(key=CONSUMER, secret=secret, user_id=LEARNER)))
    assert sync(school) == RosterChanges(added=2)
    assert site.me(tab)
    school.lms.unenroll("learner")
    assert sync(school) == RosterChanges(removed=1)
    assert (site.me(tab), bool(site.me(elsewhere))) == (None, True)
    assert sync(school) == RosterChanges()
    assert site.me(school.lms.launch().location)
    assert site.me(tab) is None


def test_role_that_only_differs_from_the_roster_stays_with_its_session(school):
    tab = school.lms.launch("assistant").location
    for _ in range(2):
        assert sync(school).changed == 0
    assert roles(school)["sample-assistant"] == "Instructor"
    assert school.site.me(tab)["roles"] == ["Instructor"]


def test_role_that_the_roster_changes_is_stored(school):
    school.lms.launch("instructor")
    sync(school)
    school.course.members["sample-instructor"] = Person("Former", Role.LEARNER, "sample-instructor")
    assert sync(school) == RosterChanges(changed=1)
    assert roles(school)["sample-instructor"] == "Learner"


@pytest.mark.parametrize("fault", ["error", "page", "circle"])
def test_roster_that_fails_halfway_changes_nothing(make_school, fault):
    tab = (school := make_school("canvas")).lms.launch().location
    school.lms.unenroll("learner")
    enrol(school, 60)
    second = {
        "error": Response(status=503),
        "page": Response("<p>Maintenance"),
        "circle": Response(json={"members": []}, headerlist=[("Link", '</members>; rel="next"')]),
    }[fault]
    school.gateway = lambda request, lms: second if "from" in request.GET else lms
    course = stored_course(school)
    with school.site.transaction() as request, pytest.raises(ServiceError):
        services.sync_members(request, course)
    assert list(roles(school)) == [LEARNER]
    assert school.site.me(tab)


def test_member_whom_a_shifted_page_skips_is_not_dropped(make_school):
    (school := make_school("canvas")).lms.launch()
    enrol(school, 60)
    sync(school)

    def one_leaves_between_pages(request, lms):
        if "from" in request.GET:
            school.course.members.pop("p0", None)
        return lms

    school.gateway = one_leaves_between_pages
    assert sync(school).removed == 0
    assert sync(school).removed == 1


def test_suspended_go_and_newcomers_and_visiting_administrators_stay(make_site, stub):
    site, offer = make_site(PRIVATE), {"custom_context_memberships_url": f"{stub.url}/m"}
    visitor = "Instructor,urn:lti:sysrole:ims/lis/Administrator"
    tabs = [
        (b := site.another(), b.launch(user_id=id, roles=role, **offer))
        for id, role in [("suspended", "Learner"), ("admin", visitor)]
    ]

    def roster(request):
        tabs.append((browser := site.another(), browser.launch(user_id="late")))
        listed = [
            {"user_id": "suspended", "status": "Inactive"},
            *({"user_id": "twice", "roles": [role]} for role in ("Learner", "Mentor")),
        ]
        return Response(json={"members": listed})

    stub.routes["/m"] = roster
    call(site, services.sync_members, call(site, services.get_course, KEY, "course-1"))
    assert [bool(browser.me(tab)) for browser, tab in tabs] == [False, True, True]
    stored = {row.lms_user_id: row.role_names for row in site.rows("memberships")}
    assert (stored.keys(), stored["twice"]) == ({"admin", "late", "twice"}, "Learner Mentor")


def test_statements_go_by_the_page_and_memory_stays_flat(make_school):
    (school := make_school("canvas")).lms.launch()
    sync(school)
    peaks = []
    for pages in (4, 12):
        enrol(school, pages * 50 - 3)
        tracemalloc.start()
        with statements(school.site) as seen:
            sync(school)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert school.site.count("memberships") == pages * 50
        assert len(seen) <= 8 + 4 * pages
    assert (peaks[1] - peaks[0]) / (8 * 50) < 800  # bytes for each member more; one takes 2,000
