"""Stored courses, their copies and their reruns."""

import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
from webob import Request, Response

from pyramid_lti import Consumer, MessageType, ResourceLinkProvisioned, services
from pyramid_lti.interfaces import IToolKeyStore
from pyramid_lti.operations.checks import check
from pyramid_lti.services import (
    Course,
    LineItem,
    Score,
    ServiceError,
)
from pyramid_lti.stores import memory
from pyramid_lti.stores.sql import get_dbsession, tables
from pyramid_lti.testing import transaction_request
from pyramid_lti.testing.lms import pages

from ..lti13.test_migration import NEW_IDS, migrating
from ..support.app import accepted
from ..support.outcomes import PRIVATE
from ..support.platform import AGS, SPEC, Platform
from ..support.school import (
    CHARACTERS,
    CONSUMER,
    QUIZ,
    call,
    statements,
    stored_course,
    tool_key,
)
from ..support.signer import KEY, SECRET

GRADED = {"lis_outcome_service_url": "https://lms.example/", "lis_result_sourcedid": "1"}


def writes(seen):
    return [text for text in seen if "lti_course" in text and not text.startswith("SELECT")]


def test_course_follows_its_launches_and_keeps_what_one_leaves_out(make_site, database):
    site = make_site(database)
    site.add_consumer("other")
    site.launch(context_title="Old", custom_context_memberships_url="https://lms.example/m")
    site.launch(context_title="New")
    site.launch(key="other")
    with statements(site) as seen:
        site.launch(context_title=None)
    assert writes(seen) == []
    with site.transaction() as request:
        (course,) = services.iter_courses(request, KEY)
        assert (course.id, course.title) == ("course-1", "New")
        assert course.memberships_url == "https://lms.example/m"
        assert len(list(services.iter_courses(request))) == 2
        assert services.get_course(request, KEY, "unknown") is None
    assert SECRET not in course.to_json()


@pytest.mark.parametrize("version", ["1.1", "1.3"])
@pytest.mark.parametrize("like", CHARACTERS)
def test_people_who_take_turns_write_no_course_and_stay_at_five_statements(
    make_school, like, version
):
    school = make_school(like, version)
    school.site.edit_consumer(CONSUMER, links_by_course=True)
    for person in ("instructor", "learner"):
        school.lms.launch(person)
    with statements(school.site) as seen:
        school.lms.launch("instructor")
        school.lms.launch("learner")
    assert writes(seen) == []
    choice = {"person": "learner", "activity": QUIZ, "version": version}
    form = pages.first_form(school.course, choice)
    if version == "1.3":
        form = pages.token_form(school.course, Request.blank(school.site.post(*form).location))
    with statements(school.site) as seen:
        accepted(school.site.post(*form))
    assert len(seen) <= 5


@pytest.mark.parametrize(
    "text", ["", "[]", "{}", '{"consumer_key": 1}', '{"consumer_key": "k", "scopes": [1]}']
)
def test_other_text_is_not_a_course(text):
    with pytest.raises(ValueError, match="Not the JSON of a Course"):
        Course.from_json(text)


@pytest.mark.parametrize("version", ["1.1", "1.3"])
@pytest.mark.parametrize("like", ["moodle", "canvas", "blackboard", "sakai"])
def test_copy_names_where_it_came_from_newest_first(make_school, like, version):
    school = make_school(like, version)
    second = school.lms.copy_course()[QUIZ]
    with school.launch(activity=school.lms.copy_course()[second]) as request:
        assert request.lti.context.copied_from == ("sample-course-2", "sample-course")
        assert request.lti.resource_link.copied_from == (() if like == "moodle" else (second, QUIZ))
    assert stored_course(school).copied_from == ("sample-course-2", "sample-course")


def test_unfilled_variables_are_no_values(site):
    unfilled = {
        "lis_person_sourcedid": "$Person.sourcedId",
        "lis_person_contact_email_primary": "$Person.email.primary",
        "context_title": "$Context.title",
        "custom_context_id_history": "$Context.id.history",
    }
    site.launch()
    with site.transaction() as request:  # as an earlier version stored it
        get_dbsession(request).execute(tables.users.update().values(sourcedid="$Person.sourcedId"))
    me = site.launched(**unfilled, resource_link_title="$scope.apply")
    assert (me["user"]["sourcedid"], me["user"]["email"]) == (None, None)
    assert (me["context"]["title"], me["context"]["copied_from"]) == (None, [])
    assert (me["link"]["title"], site.rows("users")[0].sourcedid) == ("$scope.apply", None)


def test_one_link_id_in_two_courses_is_two_links(make_site, database):
    def configure(config):
        config.add_lti_redirect("me", first_launch=True)

    site = make_site(database, configure)
    site.launch(context_id="old", **GRADED)
    site.edit_consumer(links_by_course=True)
    urls = [site.launch(context_id=id, **GRADED) for id in ("rerun", "old", "rerun")]
    assert [urlsplit(url).path for url in urls] == ["/me", "/", "/"]
    rerun, old, again = map(site.me, urls)
    assert old["link"]["id"] == "link-1" != rerun["link"]["id"] == again["link"]["id"]
    assert not {each for each in old["principals"] if ":link:" in each} & {*rerun["principals"]}
    for me in (old, rerun):
        target = call(site, services.get_grade_target, KEY, "user-1", me["link"]["id"])
        assert target.context_id == me["context"]["id"]
    with statements(site) as seen:
        site.launch(context_id="rerun", **GRADED)
    assert len(seen) == 4


def test_link_that_an_earlier_version_stored_keeps_its_id(site):
    site.launch(context_id="old")
    with site.transaction() as request:
        get_dbsession(request).execute(tables.course_links.delete())
    site.edit_consumer(links_by_course=True)
    assert site.launched(context_id="rerun")["link"]["id"] != "link-1"
    assert site.launched(context_id="old")["link"]["id"] == "link-1"


def test_courses_that_launch_a_new_link_at_once_do_not_share_it(make_site, database):
    def keep_the_others_waiting(config):
        config.add_subscriber(lambda event: time.sleep(0.1), ResourceLinkProvisioned)

    site = make_site(database, keep_the_others_waiting)
    site.edit_consumer(links_by_course=True)

    def link_in(number):
        return site.another().launched(context_id=f"c{number % 3}", user_id=f"u{number}")["link"][
            "id"
        ]

    with ThreadPoolExecutor(6) as pool:
        ids = list(pool.map(link_in, range(6)))
    assert ids[:3] == ids[3:]
    assert len(set(ids)) == 3


def test_services_know_a_reruns_link_by_the_lmss_id(make_school):
    school = make_school("openedx")
    school.site.edit_consumer(CONSUMER, links_by_course=True)
    school.lms.launch()
    school.lms.copy_course()
    link_id, course = school.target().resource_link_id, stored_course(school)
    with school.site.transaction() as request:
        (item,) = services.iter_line_items(request, course, resource_link_id=link_id)
        (_, _, learner) = services.iter_members(request, course, resource_link_id=link_id)
    assert item.resource_link_id == QUIZ != link_id == learner.grade_target.resource_link_id


def test_operator_is_told_of_a_link_in_two_courses_until_they_are_told_apart(operator):
    operator.site.launch()
    admin = operator.admin()

    def is_told():
        found = any("two courses" in each.message for each in check(operator.site.registry))
        assert ("two courses" in admin.get("/lti/admin/consumer", {"key": KEY})) == found
        return found

    assert not is_told()
    operator.site.launch(context_id="rerun")
    assert is_told()
    assert operator.json("consumer", "edit", KEY, "--links-by-course")["links_by_course"]
    assert not is_told()


def test_old_ids_reach_copies_reviews_and_targets(make_site, stub):
    review = MessageType.SUBMISSION_REVIEW
    site = make_site(PRIVATE, lambda config: config.add_lti_redirect("me", message_type=review))
    call(site, site.registry.getUtility(IToolKeyStore).save, tool_key())
    platform, scopes = Platform(site, stub), [f"{SPEC}/lti-ags/scope/score"]
    migrating(platform, others={AGS: {"lineitems": f"{stub.url}/items", "scope": scopes}})
    stub.routes["/items/1/scores"] = Response(status=204)
    with site.transaction() as request:
        item = LineItem("Essay", 5, id=f"{stub.url}/items/1")
        target = services.line_item_target(
            services.get_course(request, KEY, "course-1"), item, "user-1"
        )
        services.send_score(request, target, Score(1))
    assert stub.received[-1].json["userId"] == "new-user"
    token = platform.launched(
        sub="teacher",
        context={"id": "copy"},
        custom={"context_id_history": NEW_IDS["context"]["id"]},
        message_type="LtiSubmissionReviewRequest",
        for_user={"user_id": "new-user"},
    )["token"]
    with transaction_request(site.registry, {"HTTP_AUTHORIZATION": f"Bearer {token}"}) as request:
        assert (request.lti.context.copied_from, request.lti.for_user.id) == (
            ("course-1",),
            "user-1",
        )


def test_own_provisioner_gets_courses_and_memberships_too(make_site):
    site = make_site(
        configure=lambda config: config.set_lti_provisioner(memory.MemoryProvisioner())
    )
    site.launch()
    assert call(site, services.get_course, KEY, "course-1").id == "course-1"
    assert (site.count("memberships"), site.count("users")) == (1, 0)


def test_without_a_database_links_are_told_apart_and_courses_say_why_not(make_site):
    def configure(config):
        consumer = Consumer(KEY, SECRET, links_by_course=True)
        config.set_lti_consumer_store(memory.MemoryConsumerStore([consumer]))
        config.set_lti_nonce_checker(memory.MemoryNonceChecker())
        config.set_lti_session_store(memory.MemorySessionStore())
        config.set_lti_provisioner(memory.MemoryProvisioner())

    site = make_site(configure=configure, consumer=False)
    one, other, again = (site.launched(context_id=id)["link"]["id"] for id in "aba")
    assert one == again != other
    with pytest.raises(ServiceError, match="replaced all SQL stores"):
        call(site, services.get_course, KEY, "a")
