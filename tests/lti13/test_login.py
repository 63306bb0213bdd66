import json
import re

import jwt
import pytest

from ..support.app import accepted, query_of, refused
from ..support.platform import ISSUER, private_key

FRAMED = {"Sec-Fetch-Dest": "iframe"}
LOGIN = {"iss": ISSUER, "login_hint": "a b&c", "lti_message_hint": '{"id":1}'}


@pytest.mark.parametrize("method", ["get", "post"])
def test_login_asks_the_platform_for_a_token(platform, site, stub, method):
    platform.register(auth_url=stub.url + "/auth?tenant=1")
    query = query_of(getattr(site, method)("/lti/login", LOGIN).location)
    assert query.pop("state") != query.pop("nonce")
    assert query == {
        "tenant": "1",
        "scope": "openid",
        "response_type": "id_token",
        "response_mode": "form_post",
        "prompt": "none",
        "client_id": "client-1",
        "redirect_uri": "http://localhost/lti/launch",
        "login_hint": "a b&c",
        "lti_message_hint": '{"id":1}',
    }


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"iss": ""}, "bad_login"),
        ({"login_hint": ""}, "bad_login"),
        ({"iss": "x"}, "unknown_issuer"),
        ({"client_id": "x"}, "unknown_client"),
    ],
)
def test_bad_login_is_refused(platform, site, changes, code):
    assert refused(site.get("/lti/login", LOGIN | changes, status="*")) == code


def test_shared_issuer_needs_something_to_tell_customers_apart(platform, site):
    site.add_consumer("other", None)
    platform.register("other", "client-2", ["d-2"])
    assert refused(site.get("/lti/login", LOGIN, status=400)) == "ambiguous_login"
    for hint in ({"client_id": "client-2"}, {"lti_deployment_id": "d-2"}, {"consumer": "other"}):
        assert platform.login(**hint)["client_id"] == "client-2"


@pytest.mark.parametrize("name", ["lti_deployment_id", "deployment_id"])
def test_frames_cookie_check_keeps_the_deployment(platform, site, name):
    site.add_consumer("other", None)
    platform.register("other", "client-2", ["d-2"])
    location = site.get("/lti/login", LOGIN | {name: "d-2"}, headers=FRAMED).follow().location
    assert query_of(location)["client_id"] == "client-2"


def test_token_is_of_no_use_in_another_browser(platform, site):
    form, thief = platform.form(), site.another()
    assert refused(thief.send(form)) == "bad_state"
    assert refused(thief.send({"id_token": form["id_token"]})) == "bad_state"
    assert refused(thief.send(form | {"state": platform.login(thief)["state"]})) == "bad_nonce"
    accepted(site.send(form))


def test_tabs_that_log_in_together_all_launch_and_leave_no_cookie_behind(platform, site):
    forms = [platform.form(resource_link={"id": str(n)}) for n in range(3)]
    urls = [accepted(site.send(form)) for form in reversed(forms)]
    assert [site.me(url)["link"]["id"] for url in urls] == ["2", "1", "0"]
    assert not [name for name in site.cookies if "state" in name]


def test_resent_launch_resumes_and_a_copy_of_the_cookie_gets_nothing(platform, site):
    form = platform.form()
    cookie = {"Cookie": "; ".join(f"{name}={value}" for name, value in site.cookies.items())}
    assert accepted(site.send(form)) == accepted(site.send(form))
    assert refused(site.another().send(form, headers=cookie)) == "replayed"
    assert site.count_launches() == 1


def test_login_expires(platform, site, time_machine):
    login = platform.login()
    cookie = {"Cookie": "; ".join(f"{name}={value}" for name, value in site.cookies.items())}
    time_machine.shift(601)
    assert refused(site.another().send(platform.form(login=login), headers=cookie)) == "bad_state"


def without_cookies(site, **fields):
    check = site.another().get("/lti/login", LOGIN | fields, headers=FRAMED).location
    return site.another().get(check, headers=FRAMED)


def test_frame_with_cookies_goes_on_to_the_platform(platform, site):
    login = query_of(site.get("/lti/login", LOGIN, headers=FRAMED).follow().location)
    accepted(platform.send(login=login))


@pytest.mark.parametrize("target", [{}, {"lti_storage_target": "</script>"}])
def test_frame_without_cookies_or_storage_offers_a_window(platform, site, target):
    page = without_cookies(site, **target)
    assert (page.html.form["target"], page.html.script) == ("_blank", None)
    assert dict(page.form.submit_fields()) == LOGIN


def test_proof_from_platform_storage_counts_only_from_our_own_page(platform, site, stub):
    page = without_cookies(site, lti_storage_target="_parent")
    storage = json.loads(re.search(r"const storage = (\{.*?\}),", page.text)[1])
    assert storage["origin"] == stub.url
    form = platform.form(login=query_of(storage["next"]))
    assert "lti.get_data" in site.send(form, status=200)

    own, proven = {"Sec-Fetch-Site": "same-origin"}, form | {"lti_storage_proof": storage["value"]}
    assert refused(site.send(form | {"lti_storage_proof": "guess"}, headers=own)) == "bad_state"
    for headers in ({}, {"Sec-Fetch-Site": "cross-site"}, {"Origin": stub.url}):
        assert refused(site.send(proven, headers=headers)) == "bad_state"
    accepted(site.send(proven, headers=own))


@pytest.mark.parametrize("length", [3950, 20_000])
def test_long_hint_goes_by_form_where_a_url_would_be_too_long(platform, site, stub, length):
    page = site.post("/lti/login", LOGIN | {"lti_message_hint": "h" * length}, headers=FRAMED)
    assert page.form.action == "http://localhost/lti/login"
    onward = page.form.submit(headers=FRAMED)
    if length < 7000:
        login = query_of(onward.location)
    else:
        assert onward.form.action == f"{stub.url}/auth"
        login = dict(onward.form.submit_fields())
    assert login["lti_message_hint"] == "h" * length
    accepted(platform.send(login=login))


def test_lost_cookie_over_http_is_blamed_on_http(platform, site):
    page = site.another().send(platform.form())
    assert (refused(page), "only over https" in page) == ("bad_state", True)
    assert "serve it over https" in site.log()[0].detail
    secure = site.another().send(platform.form(), "https://localhost/lti/launch")
    assert (refused(secure), "another browser" in secure) == ("bad_state", True)


@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"a":', "}")])
def test_nesting_has_a_stated_limit(platform, site, opening, closing):
    def send(depth):
        login = platform.login()
        claims = jwt.decode(
            platform.token(login, custom={"a": "@"}), options={"verify_signature": False}
        )
        payload = json.dumps(claims).replace('"@"', opening * depth + "1" + closing * depth)
        token = jwt.PyJWS().encode(payload.encode(), private_key("one"), "RS256", {"kid": "one"})
        return site.send({"id_token": token, "state": login["state"]})

    assert site.me(accepted(send(62)))
    for depth in (63, 500, 970, 20_000):
        assert refused(send(depth)) == "bad_token"
        assert "more than 64 levels" in site.log()[0].detail
