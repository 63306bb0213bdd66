"""Sessions that release 0.1 started, in each kind of store."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pytest

from pyramid_lti import SessionEntry
from pyramid_lti.interfaces import IConsumerStore, ISessionStore

from ..support.sessions import bearing
from ..support.signer import KEY

FORMATS = Path(__file__).parents[1] / "stores" / "formats"
HELD = json.loads((FORMATS / "0001-sessions.json").read_text())


@pytest.fixture
def site(site, time_machine):
    time_machine.move_to(HELD["time"])
    store = site.registry.getUtility(ISessionStore)
    with site.transaction() as request:
        epoch = site.registry.getUtility(IConsumerStore).get(request, KEY).session_epoch
        for owner in {owner for owner, *_ in HELD["entries"]}:
            store.erase(request, owner)
        for owner, handle, expires, data, key in HELD["entries"]:
            data = data.replace(HELD["epoch"], epoch)
            store.append(
                request,
                SessionEntry(owner, handle, datetime.fromtimestamp(expires, UTC), data, key),
            )
    return site


def holding(site, name):
    browser = site.another()
    browser.extra_environ = {"HTTP_COOKIE": f"lti_session_http={HELD['cookies'][name]}"}
    return browser


def test_live_sessions_go_on_and_ended_ones_stay_ended(site):
    browser, urls = holding(site, "newest"), HELD["urls"]
    assert [browser.me(urls[name])["link"]["id"] for name in ("a", "b")] == ["a", "b"]
    assert site.me(**bearing(HELD["bearer"]))["link"]["id"] == "a"
    assert browser.me(urls["demoted"]) is None is browser.me(urls["logged out"])
    assert holding(site, "replaced").me(urls["a"]) is None is holding(site, "logged out").me()


def test_old_tab_goes_on_under_a_new_cookie_until_its_time_is_up(site, time_machine):
    old = holding(site, "newest")
    old.launch(resource_link_id="c")
    site.set_cookie("lti_session_http", old.cookies["lti_session_http"])
    time_machine.shift(11)
    assert site.me(HELD["urls"]["a"])["link"]["id"] == "a"
    assert holding(site, "newest").me() is None
    time_machine.shift(8 * 3600 - 30)
    assert (site.me(HELD["urls"]["a"]), bool(site.me())) == (None, True)


@pytest.mark.parametrize(
    "end",
    [
        lambda browser: browser.get("/logout"),
        lambda browser: browser.launch(user_id="user-2"),
        lambda browser: browser.launch(roles="Mentor"),
        lambda browser: browser.edit_consumer(secret=None),
    ],
    ids=["logout", "another user", "other roles", "no secret"],
)
def test_old_session_ends_by_todays_rules(site, end):
    end(holding(site, "newest"))
    assert holding(site, "newest").me() is None is site.me(**bearing(HELD["bearer"]))
