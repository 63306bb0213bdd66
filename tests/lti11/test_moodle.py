"""Launches from a real Moodle, and what Moodle does differently."""

import json
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from ..support.app import FORM, accepted, refused, sent_back
from ..support.databases import required
from ..support.outcomes import PRIVATE
from ..support.platform import AGS, SPEC, Platform
from ..support.signer import signed

MOODLE = {"tool_consumer_info_product_family_code": "moodle"}
GRADED = {"lis_outcome_service_url": "https://lms.example/", "lis_result_sourcedid": "1"}


def test_moodle_recordings_log_in_with_their_secret_and_no_other(make_site, time_machine, subtests):
    path = Path(required("TEST_MOODLE_RECORDINGS")) / "lti11-launches.json"
    recorded = json.loads(path.read_text(encoding="utf-8"))
    selects = "ContentItemSelectionRequest"
    site = make_site(configure=lambda c: c.add_lti_redirect("me", message_type=selects))
    assert recorded["exchanges"]
    for exchange in recorded["exchanges"]:
        with subtests.test(exchange["scenario"]):
            time_machine.move_to(exchange["unix_time"])
            browser, sent = site.another(), exchange["request"]
            fields = dict(parse_qsl(sent["body"]))

            def send(secret, browser=browser, sent=sent):
                # WebTest calls the application in-process; the URL is not contacted.
                site.add_consumer(recorded["consumer_key"], secret)
                headers = sent["headers"]
                return browser.post(
                    sent["url"], sent["body"], headers, content_type=FORM, status="*"
                )

            assert refused(send(recorded["secret"] + "x")) == "bad_signature"
            response = send(recorded["secret"])
            if "wrong secret" in exchange["scenario"]:
                assert refused(response) == "bad_signature"
                continue
            url = accepted(response)
            me = browser.me(accepted(browser.get(url)) if "/lti/continue" in url else url)
            is_guest = "guest" in exchange["scenario"]
            assert (me["user"] and me["user"]["id"]) == (None if is_guest else fields["user_id"])
            assert me["context"]["title"] == fields["context_title"]
            assert me["roles"] == fields["roles"].split(",")[:1]


@pytest.mark.parametrize(
    "guest",
    [
        {"user_id": "1", "ext_user_username": "guest"},
        {"user_id": "1"},
        {"ext_user_username": "guest"},
    ],
    ids=["usual", "names withheld", "another id"],
)
def test_guests_share_no_account_and_get_no_grade(make_site, guest):
    site = make_site()
    first, second = (site.another().launched(**MOODLE, **GRADED, **guest) for _ in range(2))
    assert first["userid"] != second["userid"]
    assert (first["user"], first["target"], site.count("users")) == (None, None, 0)
    strict = make_site(configure=lambda config: config.add_lti_constraint("user_id"))
    assert refused(strict.send(signed(**MOODLE, **guest))) == "missing_parameters"


def test_others_with_that_id_or_name_are_people(site):
    assert site.launched(user_id="1", ext_user_username="guest")["user"]
    assert site.launched(user_id="1", ext_user_username="admin", **MOODLE)["user"]


def test_guest_under_lti_13_is_an_anonymous_launch(make_site, stub):
    claims = {
        "sub": "1",
        "ext": {"user_username": "guest"},
        "tool_platform": {"product_family_code": "moodle"},
        "launch_presentation": {"return_url": "https://lms.example/"},
        AGS: {"scope": [f"{SPEC}/lti-ags/scope/score"], "lineitem": "https://lms.example/1"},
    }
    assert sent_back(Platform(make_site(PRIVATE), stub).send(**claims)) == "anonymous_launch"
    platform = Platform(make_site(PRIVATE | {"lti.anonymous_launches": "true"}), stub)
    first, second = platform.launched(**claims), platform.launched(**claims)
    assert first["userid"] != second["userid"]
    assert (first["user"], first["target"]) == (None, None)
