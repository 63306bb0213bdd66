import pytest
from pyramid.response import Response
from pyramid.session import SignedCookieSessionFactory

from ..support.app import accepted, add_page, query_of
from ..support.sessions import bearing
from ..support.signer import signed

HTTPS = "https://tool.example/lti/launch"


@pytest.fixture
def site(make_site):
    return make_site()


def test_cookie_over_https(site):
    (cookie,) = site.send(signed(HTTPS), HTTPS).headers.getall("Set-Cookie")
    assert set(cookie.split("; ")[1:]) == {
        *("Secure", "HttpOnly", "SameSite=None", "Partitioned", "Path=/", "Max-Age=28800")
    }


def test_cookie_for_plain_http_does_not_count_over_https(site):
    site.launch()
    cookie = {"Cookie": f"lti_session_http={site.cookies['lti_session_http']}"}
    assert site.another().me("http://localhost/me", headers=cookie)
    assert site.another().me("https://localhost/me", headers=cookie) is None


def test_token_is_in_no_url_and_no_table(site):
    url = site.launch()
    visible = url + site.me()["self"] + str(site.rows("session_facts"))
    for secret in (
        site.cookies["lti_session_http"].split(".")[-1],
        *site.me()["token"].split(".")[-2:],
    ):
        assert secret not in visible
    assert site.another().me(f"/me?lti_session={site.me()['token']}") is None


def test_url_carrier_needs_no_cookie(make_site):
    site = make_site({"lti.session.carrier": "url"})
    response = site.send(signed(), headers={"Sec-Fetch-Dest": "iframe"})
    assert "Set-Cookie" not in response.headers
    page = response.follow()
    assert site.me(page.json["self"])["user"]["id"] == "user-1"
    assert site.me() is None
    for each in (page, site.get("/plain")):
        assert each.headers["Referrer-Policy"] == "same-origin"


def test_url_carrier_gives_no_token_to_another_site(make_site):
    site = make_site({"lti.session.carrier": "url", "lti.landing": "https://other.example/"})
    assert list(query_of(accepted(site.send(signed())))) == ["lti_launch"]


def test_bearer_token_keeps_its_launch_while_other_tabs_launch(site, time_machine):
    first, script = site.launch(resource_link_id="a"), site.another()
    early, old_cookie = site.me()["token"], site.cookies["lti_session_http"]
    second = site.launch(resource_link_id="b")
    time_machine.shift(60)
    tokens = [early, site.me(first)["token"]]
    for token in tokens:
        assert script.me(**bearing(token))["link"]["id"] == "a"
        assert script.me(second, **bearing(token)) is None
    assert script.me(**bearing(old_cookie)) is None
    assert script.me(**bearing(site.cookies["lti_session_http"]))["link"]["id"] == "b"
    script.get("/logout", **bearing(early))
    assert [site.me(), *(script.me(**bearing(token)) for token in tokens)] == [None] * 3


def test_cookie_of_another_tool_on_the_host_is_passed_over(site):
    site.launch()
    both = f"lti_session_http={site.cookies['lti_session_http']}; lti_session_http=outer"
    assert site.another().me(headers={"Cookie": both})


def test_unreadable_cookie_does_not_spoil_a_launch_without_cookies(make_site):
    factory = SignedCookieSessionFactory("secret")
    site = make_site({"lti.session.carrier": "url"}, lambda c: c.set_session_factory(factory))
    accepted(site.send(signed(), headers={"Cookie": 'a="\\377"'}))


def test_applications_own_bearer_token_does_not_hide_the_cookie(site):
    site.launch()
    assert site.me(headers={"Authorization": "Bearer of-the-application"})


@pytest.mark.parametrize(
    ("chosen", "sent"),
    [(None, "private, no-store"), ("public, s-maxage=9, max-age=60", "private, max-age=60")],
)
def test_page_that_used_the_session_is_private(make_site, chosen, sent):
    def view(request):
        return Response(request.lti.user.id, headers={"Cache-Control": chosen} if chosen else {})

    site = make_site(configure=lambda config: add_page(config, "cached", view))
    site.launch()
    response = site.get("/cached")
    assert (response.headers["Cache-Control"], "Cookie" in response.vary) == (sent, True)
    assert "Cache-Control" not in site.get("/plain").headers


def test_form_from_one_tab_cannot_act_on_another(site):
    a, b = site.launch(resource_link_id="a"), site.launch(resource_link_id="b")
    form = {"csrf_token": site.me(a)["csrf"]}
    assert site.post(a.replace("/?", "/form?"), form).json == "a"
    assert site.post("/form", form, headers={"Referer": a}).json == "a"
    site.post(b.replace("/?", "/form?"), form, status=400)
    site.post("/form", form, status=400)
    site.post("/form", {"csrf_token": "é"}, status=400)
    site.another().post("/form", status=400)


def test_bearer_token_needs_no_csrf_token_and_a_token_in_the_url_does(make_site):
    site = make_site({"lti.session.carrier": "url"})
    url = site.launch()
    assert site.post("/form", **bearing(site.me(url)["token"])).json == "link-1"
    site.post(url.replace("/?", "/form?"), status=400)
    site.post(url.replace("/?", "/form?"), **bearing("of-the-application"), status=400)
