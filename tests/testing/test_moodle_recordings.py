"""The Moodle character gives the answers that a real Moodle gave to the same calls."""

import json
import re
from datetime import datetime
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from defusedxml.ElementTree import fromstring
from webob import Request

from pyramid_lti.lti13 import names
from pyramid_lti.testing import PracticeLMS
from pyramid_lti.testing.lms.advantage import _token_for
from pyramid_lti.testing.lms.characters import CHARACTERS

from ..support.databases import required

MOODLE = CHARACTERS["moodle"]


def recorded(name):
    path = Path(required("TEST_MOODLE_RECORDINGS")) / f"{name}.json"
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.fixture
def lms():
    """With the columns and students of the recorded site."""
    lms = PracticeLMS("http://localhost", "http://tool.example", "k", "s", like="moodle")
    for column, points in {"12": 100, "15": 12, "30": 100, "5": 100}.items():
        lms._course.add_activity("Sample", None, {}, points, column)
    lms._course.columns["13"] = {"label": "Made by the tool", "scoreMaximum": 25}
    lms._course.learners = {"5", "6", "9"}
    return lms


def replay(lms, sent, scope, body):
    url = urlsplit(sent["url"].replace("services.php/3", "services.php/2"))
    headers = sent["headers"] | {"Authorization": f"Bearer {_token_for(lms._course, scope)}"}
    request = Request.blank(f"{url.path}?{url.query}", method=sent["method"], headers=headers)
    request.body = (body or "").encode()
    return request.get_response(lms)


def without_urls(body):
    document = json.loads(body or "null")
    if isinstance(document, dict):
        return sorted(document)
    for result in document or []:
        result |= {name: "a URL" for name in ("id", "scoreOf") if name in result}
    return document


def test_scores_and_results(lms, time_machine):
    compared = set()
    for exchange in recorded("ags")["exchanges"]:
        sent, real = exchange["request"], exchange["response"]
        if sent["method"] == "DELETE":
            lms._course.columns.pop("13", None)
        if exchange["scenario"].startswith("upgrade") and not lms._course.entry("5", "5").changed:
            lms._course.set_score("5", "5", 0.7)  # which had come under LTI 1.1
            lms._course.entry("5", "5").changed = datetime.fromisoformat(
                json.loads(real["body"])[0]["timestamp"]
            )
        if not (kind := re.search(r"/(scores|results)\?", sent["url"])):
            continue
        time_machine.move_to(exchange["unix_time"], tick=False)
        scope = names.SCORE_SCOPE if kind[1] == "scores" else names.RESULT_SCOPE
        ours = replay(lms, sent, scope, sent["body"])
        assert (ours.status_int, ours.headers["Content-Type"], without_urls(ours.text)) == (
            real["status"],
            real["headers"]["Content-Type"],
            without_urls(real["body"]),
        ), exchange["scenario"]
        if real["status"] in (400, 409):
            assert ours.status == f"{real['status']} {real['reason']}"
        compared.add((kind[1], real["status"]))
    assert compared == {("results", 200), *(("scores", code) for code in (200, 400, 404, 409))}


def essence(xml):
    root = fromstring(xml.strip())
    code, description, score = (
        root.findtext(".//{*}" + name)
        for name in ("imsx_codeMajor", "imsx_description", "textString")
    )
    return code, description, score and round(float(score), 7)


def test_basic_outcomes(lms):
    codes = set()
    for exchange in recorded("outcomes")["exchanges"]:
        sent, real = exchange["request"], exchange["response"]
        sourcedid = fromstring(sent["body"].encode()).findtext(".//{*}sourcedId")
        body = sent["body"]
        if "damaged" not in exchange["scenario"]:
            data = json.loads(sourcedid)["data"]
            lms._course.add_activity("Sample", None, {}, 100, data["instanceid"])
            body = body.replace(sourcedid, MOODLE.sourcedid(data["instanceid"], data["userid"]))
        ours = replay(lms, sent, names.BASIC_OUTCOME_SCOPE, body)
        assert (ours.status_int, ours.content_type, essence(ours.body)) == (
            real["status"],
            real["headers"]["Content-Type"].partition(";")[0],
            essence(real["body"].encode()),
        ), exchange["scenario"]
        codes.add(essence(ours.body)[0])
    assert codes == {"success", "failure"}


def test_token_replies():
    real = {e["response"]["status"]: e["response"] for e in recorded("lti13-tokens")["exchanges"]}
    for ours in (MOODLE.token_reply({}), MOODLE.unreachable_keys()):
        assert real[ours.status_int]["headers"]["Content-Type"].startswith(ours.content_type)


def test_link_to_the_next_page_of_line_items(lms):
    (exchange,) = [e for e in recorded("ags")["exchanges"] if "Link" in e["response"]["headers"]]
    ours = replay(lms, exchange["request"], names.LINE_ITEM_SCOPE, None)
    assert ours.headers["Link"].partition("/mod/")[2] in exchange["response"]["headers"]["Link"]


@pytest.mark.parametrize("advantage", [True, False])
def test_launch_offers_the_same_grade_services(make_school, advantage):
    scenario = "1.3 launch student" if advantage else "1.3 launch, manual tool, default services"
    launches = recorded("lti13-launches")["launches"]
    real = next(each["claims"] for each in launches if each["scenario"].startswith(scenario))
    school = make_school("moodle")
    school.course.offers_advantage = advantage
    ours = school.lms.launch().follow().json["claims"]
    for claim in (names.GRADES, names.BASIC_OUTCOME):
        assert set(ours.get(claim, ())) == set(real.get(claim, ()))
