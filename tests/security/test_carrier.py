import pytest
from pyramid.response import Response

from ..support.app import accepted, add_page, query_of
from ..support.signer import signed

HTTPS = "https://tool.example/lti/launch"


def test_cookie_over_https(site):
    (cookie,) = site.send(signed(HTTPS), HTTPS).headers.getall("Set-Cookie")
    assert set(cookie.split("; ")[1:]) == {
        *("Secure", "HttpOnly", "SameSite=None", "Partitioned", "Path=/", "Max-Age=28800")
    }


def test_cookie_for_plain_http_does_not_count_over_https(site):
    cookie = {"Cookie": f"lti_session_http={site.launched()['token']}"}
    assert site.another().me("http://localhost/me", headers=cookie)
    assert site.another().me("https://localhost/me", headers=cookie) is None


def test_token_is_in_no_url_and_no_table(site):
    url = site.launch()
    secret = site.me()["token"].rpartition(".")[2]
    assert secret not in url + site.me()["self"] + str(site.rows("sessions"))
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
