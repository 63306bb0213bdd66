"""The way out of a frame that does not keep cookies."""

import pytest

from ..support.app import accepted, query_of, refused
from ..support.sessions import FRAMED, WINDOW, copy_of
from ..support.signer import signed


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


def test_button_works_for_as_long_as_the_launch(site, time_machine):
    first, second = button_page(site), button_page(site)
    time_machine.shift(7 * 3600)
    window = site.another()
    url = accepted(press(window, first))
    assert window.me(url)
    assert refused(press(site.another(), first)) == "bad_ticket"
    time_machine.shift(3601)
    assert copy_of(window).me(url) is None
    assert refused(press(site.another(), second)) == "bad_ticket"


def test_ticket_from_a_log_is_void_after_two_minutes(site, time_machine):
    check = site.send(signed(), headers=FRAMED).location
    page = site.another().get(check, headers=FRAMED)
    time_machine.shift(121)
    assert refused(site.another().get(check, status="*")) == "bad_ticket"
    page.form["seal"].force_value("")
    assert refused(press(site.another(), page)) == "bad_ticket"


def test_webkit_opens_the_window_although_it_says_cross_site(site):
    page, says = button_page(site), {"Sec-Fetch-Site": "cross-site"}
    for origin in ("https://a.example", "null", "http://localhost.a.example"):
        headers = says | {"Origin": origin, "Referer": "http://localhost/"}
        assert refused(press(site.another(), page, headers=headers)) == "bad_ticket"
    accepted(press(site.another(), page, headers=says | {"Origin": "http://localhost"}))


def test_browser_that_does_not_say_where_it_is_gets_the_button_too(site):
    safari_15 = {"User-Agent": "Mozilla/5.0 (Macintosh) Version/15.6 Safari/605.1.15"}
    check = site.send(signed(), headers=safari_15)
    assert "Continue in a new window" in site.another().get(check.location, headers=safari_15)
    assert site.me(check.follow(headers=safari_15).location)


def test_button_page_says_what_to_do_where_no_window_may_open(site):
    assert "set this activity to open in a new window" in button_page(site)


def test_older_launch_that_joins_a_window_does_not_shorten_its_other_tabs(site, time_machine):
    page, window = button_page(site), site.another()
    time_machine.shift(7 * 3600)
    newer = window.launch(resource_link_id="newer")
    older = accepted(press(window, page))
    time_machine.shift(2 * 3600)
    assert (bool(window.me(newer)), window.me(older)) == (True, None)


@pytest.mark.parametrize("window_had_cookie", [False, True])
def test_logout_in_the_window_ends_the_launch_for_good(site, window_had_cookie):
    page, window = button_page(site), site.another()
    other_tab = window.launch(resource_link_id="b") if window_had_cookie else "/"
    url = accepted(press(window, page))
    window.get(other_tab.replace("/?", "/logout?") if window_had_cookie else "/logout")
    window.launch()
    assert window.me(url) is None


def test_someone_elses_link_gets_no_button_in_a_browser_that_is_signed_in(site):
    link = site.another().send(signed(user_id="lure"), headers=FRAMED).location
    site.launch()
    assert refused(site.get(link, headers=WINDOW, status="*")) == "bad_ticket"
    assert site.me()["user"]["id"] == "user-1"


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
