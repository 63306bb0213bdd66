"""Only a reply in LTI's own form is a success or a final refusal."""

import pytest
from webob import Response

from pyramid_lti.services import GradeTarget, Score, ServiceError, send_score

from ..support.outcomes import PRIVATE, launch_for_target, reply
from ..support.platform import AGS, SPEC, Platform
from ..support.school import call

PAGE = "<html><body>Back soon</body></html>"
NOT_THE_LMS = {
    "page after a BOM": Response(b"\xef\xbb\xbf" + PAGE.encode()),
    "page in UTF-16": Response(PAGE.encode("utf-16")),
    "page after a warning": Response("Warning: no database\n" + PAGE),
    "plain text": Response("Down for maintenance", content_type="text/plain"),
    "JSON about trouble": Response(json={"error": "maintenance"}),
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
