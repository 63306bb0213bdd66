"""Grades over LTI 1.1."""

import base64
import hashlib
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from lti import OutcomeRequest
from oauthlib.common import Request as OAuthRequest
from oauthlib.oauth1.rfc5849 import signature
from webob import Response

from pyramid_lti.services import (
    GradeTarget,
    Score,
    ServiceError,
    delete_score,
    get_grade_target,
    iter_line_items,
    iter_members,
    read_score,
    send_score,
)

from ..support.app import add_page
from ..support.outcomes import PRIVATE, launch_for_target, reply
from ..support.school import call
from ..support.signer import KEY, SECRET


@pytest.fixture
def site(make_site):
    return make_site(PRIVATE)


def verifies(request, secret, verify=signature.verify_hmac_sha1):
    pairs = signature.collect_parameters(request.query_string, None, dict(request.headers), False)
    oauth = OAuthRequest(f"http://{request.host}{request.path}", "POST")
    oauth.params = [pair for pair in pairs if pair[0] != "oauth_signature"]
    oauth.signature = dict(pairs)["oauth_signature"]
    return verify(oauth, secret)


def parsed(request):
    outcome = OutcomeRequest()
    outcome.process_xml(request.body)
    return outcome


@pytest.mark.parametrize("sourcedid", ['{"id":"a&b<c"}', "course-v1%3AOrg%2BCourse:é", " a\r\nb "])
@pytest.mark.parametrize("path", ["/outcomes", "/outcomes?b64=MTIz%3D%3D&flag&q=a+b%7E"])
def test_request_is_what_other_libraries_expect(site, stub, sourcedid, path):
    target = launch_for_target(site, stub, path, lis_result_sourcedid=sourcedid)
    call(site, send_score, target, Score(8, maximum=10))
    call(site, read_score, target)
    call(site, delete_score, target)
    outcomes = [parsed(request) for request in stub.received]
    assert [each.operation for each in outcomes] == ["replaceResult", "readResult", "deleteResult"]
    assert (outcomes[0].score, {each.lis_result_sourcedid.text for each in outcomes}) == (
        "0.8",
        {sourcedid},
    )
    assert len({each.message_identifier for each in outcomes}) == 3
    nonces = set()
    for request in stub.received:
        assert verifies(request, SECRET)
        assert not verifies(request, "other")
        assert (request.headers["Content-Type"], request.user_agent) == (
            "application/xml",
            "pyramid_lti",
        )
        oauth = signature.collect_parameters(headers=dict(request.headers))
        body_hash = base64.b64encode(hashlib.sha1(request.body).digest()).decode()
        assert [value for name, value in oauth if name == "oauth_body_hash"] == [body_hash]
        nonces.add(dict(oauth)["oauth_nonce"])
    assert len(nonces) == 3


def test_reply_is_signed_with_the_secret_and_hash_that_the_lms_last_used(site, stub):
    until = datetime.now(UTC) + timedelta(days=1)
    site.edit_consumer(secret="the-new-one", previous_secret=SECRET, previous_secret_until=until)
    for secret in (SECRET, "the-new-one"):
        target = launch_for_target(site, stub, secret=secret, method="HMAC-SHA256")
        call(site, send_score, target, Score(1))
        assert verifies(stub.received[-1], secret, signature.verify_hmac_sha256)


@pytest.mark.parametrize(
    ("score", "text"),
    [
        (Score(0), "0.0"),
        (Score(-0.0), "0.0"),
        (Score(0.00001), "0.00001"),
        (Score(Decimal(5), 5), "1.0"),
    ],
)
def test_number_is_written_plainly(site, stub, score, text):
    call(site, send_score, launch_for_target(site, stub), score)
    assert f"<textString>{text}</textString>" in stub.received[0].text


@pytest.mark.parametrize(
    "arguments",
    [(11, 10), (-1, 10), (1.01,), (float("nan"),), (1, float("inf")), (0, 0), ("1",), (None,)],
)
def test_impossible_score_is_a_value_error(arguments):
    with pytest.raises(ValueError, match="score"):
        Score(*arguments)


def test_extras_go_only_where_the_lms_takes_them(site, stub):
    when = datetime(2030, 1, 2, 3, 4, tzinfo=UTC)
    full = Score(1, text="a <b>\0", url="https://tool.example/work", submitted_at=when)
    takes = {
        "ext_outcome_data_values_accepted": "url,text",
        "ext_outcome_submission_submitted_at_accepted": "true",
    }
    for score, offer in ((full, takes), (Score(1, comment="Well done"), takes), (full, {})):
        call(site, send_score, launch_for_target(site, stub, **offer), score)
    paths = ["resultData/{*}text", "resultData/{*}url", "submissionDetails/{*}submittedAt"]
    sent = [ElementTree.fromstring(request.body) for request in stub.received]
    assert [[xml.findtext(".//{*}" + path) for path in paths] for xml in sent] == [
        ["a <b>\ufffd", "https://tool.example/work", "2030-01-02T03:04:00+00:00"],
        ["Well done", None, None],
        [None, None, None],
    ]


@pytest.mark.parametrize(
    ("text", "value"), [("0.5", 0.5), ("0", 0), (" 0,25 ", 0.25), ("1.2", 1.2), ("", None)]
)
@pytest.mark.parametrize("prefix", ["", "ims"])
def test_score_reads_back(site, stub, text, value, prefix):
    stub.routes["/outcomes"] = reply(
        body=f"<resultScore><textString>{text}</textString></resultScore>", prefix=prefix
    )
    score = call(site, read_score, launch_for_target(site, stub))
    assert (score and score.value) == value


def test_reply_with_no_body_is_a_success(site, stub):
    stub.routes["/outcomes"] = Response(status=204)
    call(site, send_score, launch_for_target(site, stub), Score(1))
    assert len(stub.received) == 1


@pytest.mark.parametrize(
    ("response", "words", "retryable"),
    [
        (
            reply("failure", "Assignment has no points", status=422),
            "Assignment has no points",
            False,
        ),
        (reply("failure", "User is not in the course"), "User is not in the course", False),
        (reply("unsupported"), "unsupported", False),
        (reply("success", status=500), "500", True),
        (Response("<html><p>Maintenance</p></html>"), "not an LTI reply.*Maintenance", True),
        (Response(""), "not an LTI reply", True),
        (
            Response(
                '<!DOCTYPE a [<!ENTITY e "success">]><a><imsx_codeMajor>&e;</imsx_codeMajor></a>'
            ),
            "not an LTI",
            True,
        ),
        (Response("403 Forbidden (Rate Limit Exceeded)", status=403), "Rate Limit", True),
        (Response("Busy", status=429), "Busy", True),
        (Response("Bad signature", status=401), "Bad signature", False),
        (Response(status=302, headers={"Location": "/elsewhere"}), "redirect", True),
        (
            reply(body="<resultScore><textString>NaN</textString></resultScore>"),
            "not a number",
            False,
        ),
    ],
)
def test_failure_says_why_and_whether_to_retry(site, stub, response, words, retryable):
    stub.routes["/outcomes"] = response
    with pytest.raises(ServiceError, match=words) as error:
        call(site, read_score, launch_for_target(site, stub))
    assert (error.value.retryable, len(stub.received)) == (retryable, 1)


def test_duplicate_nonce_from_a_fast_clock_is_explained(site, stub):
    stub.routes["/outcomes"] = reply("failure", "Duplicate nonce detected", status=401)
    stub.routes["/outcomes"].date = datetime.now(UTC) - timedelta(seconds=200)
    with pytest.raises(
        ServiceError, match=r"Duplicate nonce.*clock is 20\d seconds ahead"
    ) as error:
        call(site, send_score, launch_for_target(site, stub), Score(1))
    assert error.value.retryable


def test_launch_without_a_sourcedid_has_no_target(site):
    assert (
        site.launched(roles="Instructor", lis_outcome_service_url="https://lms.example/")["target"]
        is None
    )
    with pytest.raises(ServiceError, match="no grade target"):
        call(site, send_score, None, Score(1))


def test_relative_service_url_fails_only_when_it_is_used(site, stub):
    target = launch_for_target(site, stub, lis_outcome_service_url="/outcomes")
    with pytest.raises(ServiceError, match="not an absolute"):
        call(site, send_score, target, Score(1))


def test_loopback_lms_is_refused_by_default(make_site, stub):
    site = make_site()
    with pytest.raises(ServiceError, match="allow_private_hosts"):
        call(site, send_score, launch_for_target(site, stub), Score(1))


def test_target_is_kept_for_each_user_and_link(make_site, database, stub):
    site = make_site(database)
    launch_for_target(site, stub, lis_result_sourcedid="first")
    latest = launch_for_target(site, stub, lis_result_sourcedid="second")
    launch_for_target(site, stub, user_id="user-2", lis_result_sourcedid="theirs")
    site.launch()
    assert call(site, get_grade_target, KEY, "user-1", "link-1") == latest
    assert call(site, get_grade_target, KEY, "user-1", "link-2") is None
    assert SECRET not in latest.to_json()
    with pytest.raises(ValueError, match="GradeTarget"):
        GradeTarget.from_json("[]")


@pytest.mark.parametrize("service", [iter_members, iter_line_items])
def test_service_that_lti_11_lacks_is_a_clear_error(make_site, service):
    site = make_site(configure=lambda c: add_page(c, "ask", lambda r: service(r, r.lti)))
    site.launch()
    with pytest.raises(ServiceError, match="does not offer"):
        site.get("/ask")
