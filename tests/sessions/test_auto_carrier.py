import pytest

from ..support.app import accepted, query_of, refused
from ..support.sessions import FRAMED, WINDOW, launch_in_frame
from ..support.signer import signed


@pytest.fixture
def site(make_site):
    return make_site({"lti.session.carrier": "auto"})


def launch_without_cookies(site, **fields):
    check = site.another().send(signed(**fields), headers=FRAMED).location
    return accepted(site.another().get(check, headers=FRAMED))


def test_url_has_no_token_where_the_cookie_comes_back(site):
    for url in (launch_in_frame(site), accepted(site.send(signed(), headers=WINDOW))):
        assert list(query_of(url)) == list(query_of(site.me(url)["self"])) == ["lti_launch"]


def test_frame_without_cookies_stays_by_the_url(site):
    page = site.get(launch_without_cookies(site), headers=FRAMED)
    assert site.me(page.json["self"], headers=FRAMED)["user"]["id"] == "user-1"
    assert page.headers["Referrer-Policy"] == "same-origin"
    assert page.headers["Cache-Control"] == "private, no-store"
    assert not site.cookies


def test_check_gives_one_token(site):
    check = site.another().send(signed(), headers=FRAMED).location
    accepted(site.get(check, headers=FRAMED))
    assert refused(site.get(check, headers=FRAMED, status="*")) == "bad_ticket"


def test_check_in_a_window_gives_no_token(site):
    check = site.another().send(signed(), headers=FRAMED).location
    assert "Continue in a new window" in site.get(check, headers=WINDOW, status=200)


@pytest.mark.parametrize("headers", [FRAMED, WINDOW, {}])
def test_someone_elses_link_does_not_move_a_browser_with_a_cookie(site, headers):
    page = launch_without_cookies(site, user_id="lure")
    check = site.another().send(signed(user_id="lure"), headers=FRAMED).location
    site.launch()
    assert site.me(page, headers=headers) is None
    assert refused(site.get(check, headers=headers, status="*")) == "bad_ticket"
    assert site.me()["user"]["id"] == "user-1"


def test_url_opens_in_a_window_only_from_the_tools_own_page(site):
    url = launch_without_cookies(site)
    assert site.me(url, headers=WINDOW | {"Sec-Fetch-Site": "none"}) is None
    assert site.me(url, headers=WINDOW | {"Referer": "https://a.example/"}) is None
    assert site.me(url, headers=WINDOW | {"Referer": url})


def test_no_other_credential_counts_in_a_url(site):
    url = site.launch()
    for credential in (site.cookies["lti_session_http"], site.me()["token"]):
        assert site.another().me(f"{url}&lti_session={credential}", headers=FRAMED) is None


@pytest.mark.parametrize("carrier", ["auto", "url"])
def test_urls_token_opens_its_own_launch_alone_and_logout_ends_every_frame(
    make_site, time_machine, carrier
):
    site, urls = make_site({"lti.session.carrier": carrier}), []
    for link in "ab":
        time_machine.shift(60)
        launch = launch_without_cookies if carrier == "auto" else type(site).launch
        urls.append(launch(site, resource_link_id=link))
    a, b = map(query_of, urls)
    assert site.me(f"/me?lti_session={a['lti_session']}&lti_launch={b['lti_launch']}") is None
    assert [site.me(url)["link"]["id"] for url in urls] == ["a", "b"]
    site.get(urls[0].replace("/?", "/logout?"))
    assert [site.me(url) for url in urls] == [None, None]


def test_another_site_gets_no_token(make_site):
    site = make_site({"lti.session.carrier": "auto", "lti.landing": "https://other.example/"})
    assert list(query_of(accepted(site.send(signed(), headers=FRAMED)))) == ["lti_launch"]
