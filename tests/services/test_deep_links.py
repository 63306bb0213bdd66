"""What a picked link can carry, and the review that it can ask for."""

import json
from datetime import UTC, datetime

import jwt
import pytest

from pyramid_lti import MessageType, services
from pyramid_lti.interfaces import IToolKeyStore
from pyramid_lti.services import (
    LinkItem,
    Score,
    UrlItem,
)

from ..support.app import add_page, refused
from ..support.outcomes import PRIVATE
from ..support.platform import ABSENT, DL, ISSUER, Platform
from ..support.school import (
    LEARNER,
    QUIZ,
    call,
    tool_key,
)
from ..support.signer import signed

DAY = [datetime(2030, 1, day, tzinfo=UTC) for day in (1, 2, 3)]
ICON = "https://tool.example/icon.png"
REVIEW = {"message_type": "LtiSubmissionReviewRequest", "for_user": {"user_id": "learner"}}


def full_link():
    return LinkItem(
        "Essay",
        max_score=10,
        resource_id="essay-1",
        tag="essay",
        reviewable=True,
        available_from=DAY[0],
        due_at=DAY[1],
        available_until=DAY[2],
        target="iframe",
        width=640,
        height=480,
        icon_url="https://tool.example/icon.png?lti_launch=0123",
    )


@pytest.fixture
def site(make_site, picked):
    def configure(config):
        config.add_lti_constraint("resource_link_id", max_length=20)
        config.add_lti_redirect("choose", message_type=MessageType.CONTENT_SELECTION)
        config.add_lti_redirect("review", message_type=MessageType.SUBMISSION_REVIEW)
        add_page(config, "choose", lambda request: services.return_content(request, picked))
        add_page(
            config,
            "review",
            lambda r: [
                r.lti.user.id,
                r.lti.for_user.id,
                r.lti.for_user.full_name,
                r.lti.resource_link.id,
                r.lti.grade_target,
            ],
        )

    return make_site(PRIVATE, configure)


def sent_under_13(school):
    token = school.lms.pick().follow().form["JWT"].value
    return jwt.decode(token, options={"verify_signature": False})[DL + "content_items"]


def test_full_link_under_13(site, picked, make_school):
    picked.append(full_link())
    (item,) = sent_under_13(make_school("canvas", site=site))
    times = [f"2030-01-0{day}T00:00:00.000+00:00" for day in (1, 2, 3)]
    assert item["available"] == {"startDateTime": times[0], "endDateTime": times[2]}
    assert item["submission"] == {"endDateTime": times[1]}
    assert item["iframe"] == {"width": 640, "height": 480}
    assert item["icon"]["url"].rstrip("?") == "https://tool.example/icon.png"
    marks = {"resourceId": "essay-1", "tag": "essay", "submissionReview": {}}
    assert item["lineItem"] == {"label": "Essay", "scoreMaximum": 10} | marks


def test_full_link_under_11_where_a_frame_is_called_frame(site, picked, make_school):
    picked.append(full_link())
    page = make_school("canvas", "1.1", site).lms.pick().follow()
    (item,) = json.loads(page.form["content_items"].value)["@graph"]
    size = {"displayWidth": 640, "displayHeight": 480}
    assert item["placementAdvice"] == {"presentationDocumentTarget": "frame"} | size
    assert item["available"]["startDatetime"] == "2030-01-01T00:00:00Z"
    assert item["submission"] == {"endDatetime": "2030-01-02T00:00:00Z"}
    assert item["lineItem"]["assignedActivity"] == {"activityId": "essay-1"}
    assert "lti_launch" not in item["icon"]["@id"]


@pytest.mark.parametrize(
    ("like", "version", "asked", "given"),
    [
        ("moodle", "1.1", 7.5, 8),
        ("moodle", "1.1", 0.2, 1),
        ("moodle", "1.1", 250, 100),
        ("moodle", "1.3", 250.5, 251),
        ("canvas", "1.3", 7.5, 7.5),
    ],
)
def test_link_gets_a_maximum_that_the_lms_takes(
    site, picked, make_school, like, version, asked, given
):
    picked.append(LinkItem("Quiz", max_score=asked))
    school = make_school(like, version, site)
    (activity,) = school.lms.receive(school.lms.pick().follow())
    assert school.course.columns[activity]["scoreMaximum"] == given
    school.send(school.target(activity=activity), Score(asked / 2, asked))
    assert school.lms.score(activity) == 0.5


def test_open_edx_is_known_by_its_return_url_and_gets_whole_sizes(site, picked, stub):
    picked += [
        UrlItem("https://tool.example/", target="iframe", height=300, icon_url=ICON),
        LinkItem("Quiz", max_score=7.5),
    ]
    call(site, site.registry.getUtility(IToolKeyStore).save, tool_key())
    settings = {
        "deep_link_return_url": "https://lms.example/api/lti_consumer/v1/lti/1/lti-dl/response",
        "accept_types": ["link", "ltiResourceLink"],
        "accept_multiple": True,
    }
    claims = {"message_type": "LtiDeepLinkingRequest", DL + "deep_linking_settings": settings}
    token = (platform := Platform(site, stub)).send(**claims).follow().form["JWT"].value
    url, link = platform.read(token, ISSUER)[DL + "content_items"]
    assert url["iframe"] == {"src": "https://tool.example/", "width": 800, "height": 300}
    assert url["icon"] == {"url": ICON, "width": 32, "height": 32}
    assert link["lineItem"]["scoreMaximum"] == 8


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"due_at": DAY[0].replace(tzinfo=None)}, "time zone"),
        ({"available_from": DAY[1], "available_until": DAY[0]}, "must be after"),
        ({"width": "100%"}, "pixels"),
        ({"icon_url": "javascript:1"}, "icon_url"),
        ({"tag": "essay"}, "need max_score"),
    ],
)
def test_bad_link_is_refused_by_name(fields, words):
    with pytest.raises(ValueError, match=words):
        LinkItem("Essay", **fields)


@pytest.mark.parametrize("like", ["moodle", "blackboard", "sakai"])
def test_review_names_the_teacher_and_the_learner(site, make_school, like):
    page = make_school(like, site=site).lms.review().follow()
    assert page.json == ["sample-instructor", LEARNER, "Sample Learner", QUIZ, None]


def test_review_is_refused_until_a_rule_gives_it_a_page(make_site, stub):
    site = make_site(PRIVATE, lambda config: config.add_lti_redirect("me"))
    assert refused(Platform(site, stub).send(**REVIEW)) == "submission_review_unsupported"


def test_review_needs_its_learner_and_a_link_that_meets_the_constraints(site, stub):
    platform = Platform(site, stub)
    for change, code in [
        ({"for_user": {"name": "No id"}}, "bad_message_type"),
        ({"resource_link": ABSENT}, "missing_resource_link"),
        ({"resource_link": {"id": "x" * 21}}, "invalid_parameters"),
    ]:
        assert refused(platform.send(**REVIEW | change)) == code
    under_11 = signed(lti_message_type="LtiSubmissionReviewRequest")
    assert refused(site.send(under_11)) == "bad_message_type"
