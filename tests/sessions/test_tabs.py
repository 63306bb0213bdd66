"""The tickets with which frame.js opens a link in a new tab."""

from urllib.parse import urlencode

import pytest

from pyramid_lti import LTISecurityPolicy

from ..security.test_policy import Staff, with_staff
from ..support.app import accepted, query_of
from ..support.sessions import FRAMED, WINDOW, bearing, launch_in_frame

OWN = {"Sec-Fetch-Site": "same-origin"}


def ask(site, url, headers=OWN):
    return site.post(url.replace("/?", "/lti/tab?"), headers=headers).json["ticket"]


def link(site, url):
    return "/lti/tab?" + urlencode({"ticket": ask(site, url), "next": "/me?page=2#top"})


def test_ticket_opens_the_frames_launch_in_one_tab(site):
    url = launch_in_frame(site, resource_link_id="a")
    launch_in_frame(site, resource_link_id="b")
    ticket, tab, thief = link(site, url), site.another(), site.another()
    landing = accepted(tab.get(ticket, headers=OWN | WINDOW))
    assert (set(query_of(landing)), landing[-4:]) == ({"page", "lti_launch"}, "#top")
    assert tab.me(landing.removesuffix("#top"))["link"]["id"] == "a"
    thief.get(ticket, headers=OWN | WINDOW)
    assert not thief.cookies


@pytest.mark.parametrize(
    ("headers", "seconds"),
    [
        ({"Sec-Fetch-Site": "none"}, 0),
        ({"Sec-Fetch-Site": "cross-site", "Referer": "https://a.example/"}, 0),
        (OWN, 121),
    ],
    ids=["pasted", "linked from elsewhere", "late"],
)
def test_link_signs_nobody_in(make_site, time_machine, headers, seconds):
    site = make_site()
    ticket, tab = link(site, launch_in_frame(site)), site.another()
    time_machine.shift(seconds)
    assert "/me?page=2" in tab.get(ticket, headers=headers, status=303).location
    assert not tab.cookies


def test_window_of_another_user_is_asked_first(site):
    ticket, window = link(site, launch_in_frame(site)), site.another()
    window.launch(user_id="earlier")
    page = window.get(ticket, headers=OWN)
    assert "Someone else is signed in" in page
    assert window.me()["user"]["id"] == "earlier"
    accepted(page.form.submit())
    assert window.me()["user"]["id"] == "user-1"


def test_window_with_the_applications_own_login_is_asked_first(make_site):
    site = make_site(configure=with_staff(LTISecurityPolicy(fallback=Staff())))
    ticket, window = link(site, launch_in_frame(site)), site.another()
    window.get("/sign-in")
    before = dict(window.cookies)
    page = window.get(ticket, headers=OWN)
    assert ("Someone else is signed in" in page, window.cookies) == (True, before)
    accepted(page.form.submit())


def test_only_the_tools_page_with_the_browsers_own_credential_gets_a_ticket(site):
    url = launch_in_frame(site)
    assert ask(site, url, {"Origin": "https://a.example"}) is None
    assert ask(site.another(), url) is None
    assert ask(site.another(), url, OWN | bearing(site.me(url)["token"])["headers"]) is None


@pytest.mark.parametrize("where", ["frame", "tab"])
def test_logout_ends_frame_tab_and_unused_tickets(site, where):
    url, tab, late = launch_in_frame(site), site.another(), site.another()
    tab.get(link(site, url), headers=OWN)
    unused = link(site, url)
    {"frame": site, "tab": tab}[where].get("/logout")
    late.get(unused, headers=OWN)
    assert [each.me(url) for each in (site, tab, late)] == [None] * 3


def test_script_is_served_to_anyone_and_may_be_cached(make_site):
    site = make_site(configure=lambda config: config.set_default_permission("grade"))
    script = site.get("/lti/frame.js")
    assert (script.content_type, script.cache_control.max_age) == ("text/javascript", 3600)
    assert "lti.frameResize" in script.text


def test_link_that_stays_in_a_frame_without_cookies_keeps_its_session(make_site):
    site = make_site({"lti.session.carrier": "auto"})
    ticket, frame = link(site, launch_in_frame(site)), site.another()
    landing = accepted(frame.get(ticket, headers=FRAMED).follow(headers=FRAMED))
    assert (bool(frame.me(landing.removesuffix("#top"))), frame.cookies) == (True, {})
