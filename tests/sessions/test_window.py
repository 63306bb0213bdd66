"""The way out of a frame that does not keep cookies."""

import pytest

from ..support.app import accepted, query_of, refused
from ..support.signer import signed

FRAMED = {"Sec-Fetch-Dest": "iframe"}


@pytest.fixture
def site(make_site, backend):
    return make_site(backend)


def button_page(site):
    check = site.send(signed(), headers=FRAMED).location
    return site.another().get(check, headers=FRAMED)


def press(browser, page, **options):
    return browser.send(page.form.submit_fields(), page.form.action, **options)


def test_top_level_launch_pays_no_extra_redirect(site):
    response = site.send(signed(), headers={"Sec-Fetch-Dest": "document"})
    assert list(query_of(response.location)) == ["lti_launch"]


def test_frame_that_keeps_the_cookie_goes_on_and_spends_the_ticket(site):
    check = site.send(signed(), headers=FRAMED)
    assert site.cookies["lti_session_http"] not in check.location
    landing = check.follow().location
    assert list(query_of(landing)) == ["lti_launch"]
    assert site.me(landing)["user"]["id"] == "user-1"
    thief = site.another()
    assert refused(press(thief, thief.get(check.location))) == "bad_ticket"


def test_ticket_works_once(site):
    page, window = button_page(site), site.another()
    assert page.html.form["target"] == "_blank"
    assert window.me(accepted(press(window, page)))["user"]["id"] == "user-1"
    assert refused(press(site.another(), page)) == "bad_ticket"
    accepted(press(window, page))  # a second click in the same browser


def test_ticket_expires(site, time_machine):
    page = button_page(site)
    time_machine.shift(121)
    assert refused(press(site.another(), page)) == "bad_ticket"


def test_ticket_is_no_session_token_and_no_open_redirect(site):
    page = button_page(site)
    assert (
        site.another().me(headers={"Authorization": f"Bearer {page.form['ticket'].value}"}) is None
    )
    assert (
        refused(press(site.another(), page, headers={"Origin": "https://a.example"}))
        == "bad_ticket"
    )
    page.form["next"].force_value("@evil.example")
    assert refused(press(site.another(), page)) == "bad_ticket"
    page.form["next"].force_value("//evil.example")
    assert accepted(press(site.another(), page)).startswith("http://localhost/")


def test_new_window_ends_another_users_session_there(site):
    page, window = button_page(site), site.another()
    earlier = window.launched(user_id="earlier")["token"]
    accepted(press(window, page))
    assert site.another().me(headers={"Authorization": f"Bearer {earlier}"}) is None
