"""Tabs, users and devices, on every session store."""

import os
from datetime import UTC, datetime, timedelta

import pytest

from pyramid_lti.interfaces import IConsumerStore, INonceChecker

from ..support.app import accepted, refused
from ..support.sessions import copy_of
from ..support.signer import KEY, signed


def test_each_tab_keeps_its_own_launch(site, time_machine):
    outcome = {"lis_outcome_service_url": "https://lms.example/grades"}
    first = site.launch(resource_link_id="a", lis_result_sourcedid="for-a", **outcome)
    second = site.launch(resource_link_id="b", context_id="other", roles="Instructor")
    time_machine.shift(60)
    assert (site.me(first)["link"]["id"], site.me(first)["roles"]) == ("a", ["Learner"])
    assert "for-a" in site.me(first)["target"]
    assert (site.me(second)["link"]["id"], site.me(second)["roles"]) == ("b", ["Instructor"])
    assert site.me(site.me(first)["self"])["link"]["id"] == "a"


def test_url_without_a_handle_takes_the_referers_or_the_newest(site):
    first = site.launch(resource_link_id="a")
    site.launch(resource_link_id="b")
    foreign = first.replace("localhost", "localhost.evil.example")
    assert site.me()["link"]["id"] == "b"
    assert site.me(headers={"Referer": first})["link"]["id"] == "a"
    assert site.me(headers={"Referer": foreign})["link"]["id"] == "b"


def test_iframes_that_launch_together_all_load(site, time_machine):
    site.launch()
    frames = [copy_of(site) for _ in range(3)]
    urls = [frame.launch(resource_link_id=str(n)) for n, frame in enumerate(frames)]
    assert site.me(urls[0])["link"]["id"] == "0"  # still with the cookie from before
    time_machine.shift(11)
    assert site.me(urls[0]) is None
    for whichever_cookie_won in frames:
        assert [whichever_cookie_won.me(url)["link"]["id"] for url in urls] == ["0", "1", "2"]


def test_handle_is_no_credential(site):
    url, other = site.launch(), site.another()
    assert other.me(url) is None
    other.launch(user_id="user-2")
    assert other.me(url) is None
    assert site.me("/me?lti_launch=unknown") is None


def test_same_user_id_at_another_consumer_is_another_user(site):
    site.add_consumer("other")
    url, other = site.launch(), site.another()
    assert other.launched(key="other")["userid"] != site.me()["userid"]
    assert other.me(url) is None


def test_altered_token_proves_nothing(site):
    token = site.launched()["token"]
    for real in (token, site.cookies["lti_session_http"]):
        assert site.another().me(headers={"Authorization": f"Bearer {real}"})
        for end in [*(n for n, char in enumerate(real) if char == "."), len(real)]:
            forged = real[: end - 1] + ("a" if real[end - 1] != "a" else "b") + real[end:]
            assert site.another().me(headers={"Authorization": f"Bearer {forged}"}) is None


def test_another_users_launch_ends_the_browsers_session_at_once(site):
    phone = site.another()
    phone.launch()
    site.launch()
    in_grace = copy_of(site)
    site.launch()
    before = copy_of(site)
    site.launch(user_id="user-2")
    assert before.me() is None is in_grace.me()
    assert phone.me()["user"]["id"] == "user-1"


def test_refused_launch_leaves_the_session_alone(site):
    site.launch()
    refused(site.send(signed(user_id="user-2", secret="wrong")))
    assert site.me()["user"]["id"] == "user-1"


def test_change_of_roles_ends_that_courses_sessions_on_any_device(site):
    elsewhere = site.launch(context_id="other", roles="Instructor")
    demoted = site.launch(roles="Instructor")
    site.another().launch(roles="urn:lti:role:ims/lis/Instructor")
    assert site.me(demoted)
    site.another().launch(roles="Learner", resource_link_id="another-link")
    assert site.me(demoted) is None is site.me()
    assert site.me(elsewhere)["roles"] == ["Instructor"]
    site.another().launch(roles="Instructor")
    assert site.me(demoted) is None


@pytest.mark.parametrize(
    "changes",
    [{"enabled": False}, {"enable_until": datetime.now(UTC) - timedelta(1)}, {"secret": "new"}],
)
def test_consumer_that_loses_access_ends_its_sessions_for_good(site, changes):
    site.launch()
    site.edit_consumer(name="Renamed")
    assert site.me()
    site.edit_consumer(**changes)
    assert site.me() is None
    site.add_consumer()
    assert site.me() is None


def test_role_outside_the_course_ends_a_session_only_when_it_is_withdrawn(site):
    staff = "urn:lti:instrole:ims/lis/Staff"
    plain = site.launch(ext_roles=staff)
    wider = site.launch(roles=f"Learner,{staff}")
    site.launch()
    assert (bool(site.me(plain)), site.me(wider)) == (True, None)


def test_replay_that_is_held_up_past_the_window_is_still_one(site, time_machine):
    launch = signed(oauth_timestamp=str(int(datetime.now(UTC).timestamp()) - 295))
    accepted(site.send(launch))
    checker = site.registry.getUtility(INonceChecker)
    claim = checker.claim
    checker.claim = lambda *arguments: time_machine.shift(30) or claim(*arguments)
    assert refused(site.another().send(launch)) == "replayed"


def test_deleted_consumers_sessions_do_not_pass_to_its_successor(site):
    site.launch()
    with site.transaction() as request:
        site.registry.getUtility(IConsumerStore).delete(request, KEY)
    assert site.me() is None
    site.add_consumer()
    assert site.me() is None


def test_logout_that_raises_its_redirect_ends_every_tab(site):
    first = site.launch(resource_link_id="a")
    site.launch(resource_link_id="b")
    stolen = copy_of(site)
    site.get("/logout")
    assert not site.cookies
    assert stolen.me() is None
    site.launch()
    assert site.me(first) is None


def test_session_expires(site, time_machine):
    site.launch()
    time_machine.shift(8 * 3600 - 60)
    late = copy_of(site)
    token = late.me()["token"]
    time_machine.shift(120)
    assert late.me(headers={"Authorization": f"Bearer {token}"}) is None


@pytest.mark.parametrize("minutes", [0, 15])
def test_resent_launch_resumes_only_in_the_browser_that_holds_it(site, time_machine, minutes):
    launch = signed()
    url = accepted(site.send(launch))
    time_machine.shift(minutes * 60)
    again = site.send(launch)
    assert (again.location, "Set-Cookie" in again.headers) == (url, False)
    other = site.another()
    other.launch(user_id="user-2")
    assert refused(other.send(launch)) == ("expired" if minutes else "replayed")
    site.get("/logout")
    assert refused(site.send(launch))


def test_double_click_that_lost_the_new_cookie_gets_one(site, time_machine):
    site.launch()
    launch = signed(resource_link_id="clicked")
    copy_of(site).send(launch)
    url = accepted(site.send(launch))
    time_machine.shift(60)
    assert site.me(url)["link"]["id"] == "clicked"


def test_nonce_is_kept_for_as_long_as_its_timestamp_can_pass(site, time_machine):
    launch = signed(oauth_timestamp=str(int(datetime.now(UTC).timestamp()) + 299))
    accepted(site.send(launch))
    time_machine.shift(590)
    for _ in range(12):
        site.launch()
    assert refused(site.another().send(launch)) == "replayed"


def test_nonces_that_differ_in_case_or_space_are_distinct(site):
    stem = os.urandom(8).hex()
    assert len({site.launch(oauth_nonce=stem + end) for end in ("a", "A", "a ")}) == 3
