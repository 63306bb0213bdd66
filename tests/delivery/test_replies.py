"""Only a reply in LTI's own form is a success or a final refusal."""

from datetime import timedelta

import pytest
from webob import Response

from pyramid_lti.services import (
    GradeTarget,
    Score,
    ServiceError,
    delete_line_item,
    deliver,
    get_line_item,
    send_score,
)
from pyramid_lti.web.client import MAX_REPLY_BYTES

from ..support.outcomes import PRIVATE, backlog, launch_for_target, reply
from ..support.platform import AGS, SPEC, Platform
from ..support.school import call

PAGE = "<html><body>Back soon</body></html>"
NOT_THE_LMS = {
    "page after a BOM": Response(b"\xef\xbb\xbf" + PAGE.encode()),
    "page in UTF-16": Response(PAGE.encode("utf-16")),
    "page after a warning": Response("Warning: no database\n" + PAGE),
    "plain text": Response("Down for maintenance", content_type="text/plain"),
    "JSON about trouble": Response(json={"error": "maintenance"}),
    "JSON with a notice": Response(json={"message": "Back at noon"}),
    "JSON with a time": Response(json={"timestamp": 1, "status": 503, "error": "Unavailable"}),
    "JSON with an id": Response(json={"id": "request-1", "state": "read-only"}),
    "a number": Response("503"),
    "huge page": Response(b" " * MAX_REPLY_BYTES + PAGE.encode()),
    "proxy's 409": Response(PAGE, status=409),
    "proxy's 409 as text": Response("error code: 1001", status=409),
    "proxy's login as text": Response("401 Unauthorized", status=401),
    "proxy's 404": Response(PAGE, status=404),
    "proxy's 400": Response(PAGE, status=400),
    "firewall's 403": Response(PAGE, status=403),
    "proxy's login": Response("<h1>401 Authorization Required</h1>", status=401),
    "empty 404": Response(status=404),
    "gateway's JSON": Response(json={"message": "no Route matched"}, status=404),
    "redirect": Response(status=302, headers={"Location": "/login"}),
    "permanent redirect": Response(status=308, headers={"Location": "/moved"}),
}


@pytest.fixture
def site(make_site):
    return make_site(PRIVATE)


def line_item_target(site, stub, **claims):
    grades = {"scope": [f"{SPEC}/lti-ags/scope/score"], "lineitem": f"{stub.url}/item"}
    return GradeTarget.from_json(Platform(site, stub).launched(**{AGS: grades}, **claims)["target"])


def verdict(site, target, score=None):
    try:
        call(site, send_score, target, score or Score(1))
    except ServiceError as error:
        return "again" if error.retryable else "refused"
    return "sent"


@pytest.mark.parametrize("make_target", [launch_for_target, line_item_target])
def test_reply_that_is_not_the_lmss_is_tried_again(site, stub, make_target):
    target, verdicts = make_target(site, stub), {}
    for name, response in NOT_THE_LMS.items():
        stub.routes["/outcomes"] = stub.routes["/item/scores"] = response
        verdicts[name] = verdict(site, target)
    assert verdicts == dict.fromkeys(NOT_THE_LMS, "again")


def test_lmss_own_json_decides(site, stub):
    target = line_item_target(site, stub)
    for response, expected in [
        (Response(json={"resultUrl": "https://lms.example/error"}), "sent"),
        (Response(b"\xef\xbb\xbf{}"), "sent"),
        (Response(status=204), "sent"),
        (Response(json={"status": "ok"}), "sent"),
        (Response(json={"success": False}), "again"),
        (Response(json={"errors": ["Not a student"]}, status=422), "refused"),
        (Response(json={"error": "Not allowed"}, status=403), "refused"),
        (Response(json={"error": "signature_error"}, status=403), "again"),
        (Response(json={"error": "invalid_token"}, status=401), "again"),
    ]:
        stub.routes["/item/scores"] = response
        assert verdict(site, target) == expected, response


def test_envelope_after_a_bom_is_read(site, stub):
    stub.routes["/outcomes"] = Response(b"\n\xef\xbb\xbf<?xml version='1.0'?>" + reply().body)
    assert verdict(site, launch_for_target(site, stub)) == "sent"


def test_extra_credit_that_is_refused_becomes_full_marks(site, stub):
    stub.routes["/item/scores"] = lambda request: Response(
        json={}, status=400 if request.json["scoreGiven"] > 10 else 200
    )
    assert verdict(site, line_item_target(site, stub), Score(11, 10, extra_credit=True)) == "sent"
    assert [each.json["scoreGiven"] for each in stub.requests_to("/item/scores")] == [11, 10]


def test_schoology_always_gets_a_comment(site, stub):
    stub.routes["/item/scores"] = Response(status=204)
    verdict(site, line_item_target(site, stub, tool_platform={"product_family_code": "schoology"}))
    assert stub.received[-1].json["comment"] == ""


def test_moodle_that_cannot_fetch_the_tools_keys_is_explained(make_school):
    def unreachable():
        raise ConnectionError

    school = make_school("moodle")
    school.course.tool_keys = unreachable
    with pytest.raises(ServiceError, match="fetch this tool's key set") as error:
        school.send(school.target(), Score(1))
    assert error.value.retryable


def test_page_in_place_of_the_results_refuses_no_score(make_school, time_machine):
    school, page = make_school("sakai"), NOT_THE_LMS["JSON about trouble"]
    school.gateway = lambda request, lms: page if request.method == "GET" else lms
    school.queue(school.target(), Score(None, progress="started"))
    school.gateway = None
    time_machine.shift(11)
    assert school.deliver() == ["sent"]


@pytest.mark.parametrize("make_target", [launch_for_target, line_item_target])
def test_proxys_conflict_is_no_teachers_grade(site, stub, make_target):
    target = make_target(site, stub)
    stub.routes["/outcomes"] = stub.routes["/item/scores"] = NOT_THE_LMS["proxy's 409"]
    backlog(site, [(target, 0.5)])
    assert [each.result for each in deliver(site.registry)] == ["retrying"]


def test_page_is_no_proof_that_a_column_was_deleted(make_school):
    school = make_school("blackboard")
    with school.launch() as request:
        item = get_line_item(request, request.lti)
        school.gateway = lambda request, lms: Response(PAGE)
        with pytest.raises(ServiceError, match="not an LTI reply"):
            delete_line_item(request, request.lti, item)


def test_page_for_the_right_secret_is_not_hidden_by_a_refusal_of_the_other(make_school):
    school = make_school("moodle", "1.1")
    target, page = school.target(), NOT_THE_LMS["proxy's login"]
    school.rotate("the-secret-after-rotation", timedelta(days=1))
    school.gateway = lambda request, lms: page if len(school.calls) == 1 else lms
    assert verdict(school.site, target) == "again"


def test_page_for_the_other_secret_leaves_it_untried(make_school):
    school = make_school("moodle", "1.1")
    target, answers = school.target(), [reply("failure", "Unknown consumer"), Response(status=500)]
    school.rotate("the-secret-after-rotation", timedelta(days=1))
    school.gateway = lambda request, lms: answers.pop(0)
    assert verdict(school.site, target) == "again"


def test_token_that_moodles_outcome_service_has_forgotten_is_renewed(make_school):
    school = make_school("moodle")
    school.course.offers_advantage = False
    school.queue(target := school.target(), 0.3)
    school.course.restart()
    school.queue(target, 0.9)
    assert school.grade == 0.9
