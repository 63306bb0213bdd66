"""A refused form loses no work, and each denial says why."""

import pytest
from pyramid.httpexceptions import HTTPFound

from pyramid_lti import LTISecurityPolicy, Role, denial_page
from pyramid_lti.views.typed_text import MOST_CHARACTERS

from ..security.test_policy import Staff, with_staff
from ..support.app import add_page
from ..support.sessions import copy_of
from ..support.signer import RETURN_URL

OWN = {"Origin": "http://localhost"}
ESSAY = "\nFirst line,\r\n</textarea><script>alert(1)</script> & Zoë"


def pages(config):
    add_page(config, "save", permission="view", require_csrf=True)
    add_page(config, "by-role", lti_role=Role.LEARNER)


@pytest.fixture
def site(make_site):
    return make_site({"lti.tool.title": "Essays & <Co>"}, pages)


def submit(site, url, fields=None, path="save", headers=OWN, **options):
    action = url.replace("/?", f"/{path}?")
    return site.post(action, fields or {"essay": ESSAY}, headers=headers, status="*", **options)


def shown(page):
    """As a browser reads them, which drops a textarea's first line break."""
    labels, areas = page.html.find_all("label"), page.html.find_all("textarea")
    return {label.text: area.text[1:] for label, area in zip(labels, areas, strict=True)}


@pytest.mark.parametrize(("path", "status"), [("save", 403), ("form", 400), ("by-role", 403)])
@pytest.mark.parametrize(
    ("end", "why"),
    [
        (lambda site, clock: clock.shift(8 * 3600 + 1), "time ran out"),
        (lambda site, clock: site.launch(user_id="test-student"), "someone else opened"),
        (lambda site, clock: copy_of(site).get("/logout"), "you signed out"),
        (lambda site, clock: site.another().launch(roles="Mentor"), "your role"),
        (lambda site, clock: site.edit_consumer(enabled=False), "access has changed"),
    ],
    ids=["time", "student view", "logout", "role", "operator"],
)
def test_form_after_the_end_gets_its_text_back_with_the_reason(
    site, time_machine, end, why, path, status
):
    url = site.launch()
    end(site, time_machine)
    page = submit(site, url, path=path)
    assert (page.status_int, page.html.h1.text) == (status, "Nothing was saved")
    assert why in page.html.main.text
    assert shown(page) == {"essay": ESSAY}
    assert (page.html.script, page.cache_control.no_store) == (None, True)


def test_teacher_who_is_back_from_student_view_learns_why_the_old_form_failed(site):
    url = site.launch()
    site.launch(user_id="test-student")
    site.launch()
    assert "someone else opened" in submit(site, url)


def test_launch_that_ran_out_beside_a_newer_one_blames_nobody(site, time_machine):
    url = site.launch()
    time_machine.shift(7 * 3600)
    site.launch()
    time_machine.shift(2 * 3600)
    site.launch()  # which sweeps the first away
    assert "time ran out" in submit(site, url)


def test_failed_csrf_check_in_a_launch_gets_the_text_back(site):
    page = submit(site, site.launch(), {"essay": "Mine", "csrf_token": "stale"})
    assert (page.status_int, shown(page)) == (400, {"essay": "Mine"})
    assert "earlier session" in page


def test_csrf_failure_outside_any_launch_is_pyramids_own(site):
    assert "check_csrf_token(): Invalid token" in site.post("/form", {"essay": "Mine"}, status=400)


def test_passwords_and_tokens_are_left_out(site):
    hidden = ["password", "new_passwd", "userPass", "pw2", "api-key", "_csrf", "PIN", "Kennwort"]
    hidden += ["newpass", "oldpw", "confirmpass", "Authorization", "sessionid", "mot_de_passe"]
    kept = ["passage", "author", "opinion", "keywords", "secretary", "compass"]
    fields = dict.fromkeys(hidden + kept, "text") | {"state": "a1" * 16, "blank": " "}
    assert list(shown(submit(site.another(), site.launch(), fields))) == kept


def test_address_in_a_field_is_shown_without_its_token(make_site):
    site = make_site({"lti.session.carrier": "url"}, pages)
    url = site.launch()
    assert shown(submit(site, url, {"next": url})) == {"next": "http://localhost/"}


@pytest.mark.parametrize(
    "fields", [{"essay": "x " * MOST_CHARACTERS}, {f"q{n}": "yes" for n in range(5000)}]
)
def test_long_form_is_cut_and_says_so(site, fields):
    page = submit(site.another(), site.launch(), fields)
    assert len(page.text) < MOST_CHARACTERS + 10_000
    assert "too long to show whole" in page


def test_upload_keeps_its_text_and_mentions_its_files(site):
    files = [("scan", "scan.png", b"\x89PNG")]
    page = submit(site.another(), site.launch(), {"essay": "Mine"}, upload_files=files)
    assert (shown(page), "attach your files again" in page) == ({"essay": "Mine"}, True)


@pytest.mark.parametrize("charset", ["", "; charset=latin-1", "; charset=none"])
def test_unreadable_form_still_gets_the_page(site, charset):
    content_type = "application/x-www-form-urlencoded" + charset
    page = submit(site.another(), site.launch(), b"essay=Zo%EB", content_type=content_type)
    assert (page.status_int, page.html.h1.text) == (403, "Nothing was saved")


@pytest.mark.parametrize(
    "headers", [{"Origin": "https://a.example"}, {"Referer": "https://a.example/"}]
)
def test_another_sites_form_is_not_shown(site, headers):
    url = site.launch()
    for browser in (site, site.another()):
        assert "First line" not in submit(browser, url, headers=headers)


def test_page_names_the_tool_and_leads_back_to_the_course(site):
    url = site.launch(launch_presentation_return_url=RETURN_URL + '?a="1"&b')
    denied = site.get("/marks", status=403)
    site.edit_consumer(enabled=False)
    for page in (denied, submit(site, url)):
        assert page.html.a["href"] == RETURN_URL + '?a="1"&b'
        assert page.html.select_one(".tool").text == "Essays & <Co>"
    assert "Essays & <Co>" in site.get("/lti/launch", status=405).html.title.text


def test_way_back_after_student_view_is_not_the_earlier_users(site):
    url = site.launch(launch_presentation_return_url=RETURN_URL + "?sesskey=teachers")
    site.launch(user_id="test-student", launch_presentation_return_url=RETURN_URL)
    assert submit(site, url).html.a["href"] == RETURN_URL


def test_ended_cookie_learns_nothing_of_a_later_launch(site):
    site.launch()
    copy_of(site).get("/logout")
    later = site.another().launch(launch_presentation_return_url=RETURN_URL)
    assert RETURN_URL not in site.get(later.replace("/?", "/private?"), status=403)


def test_user_of_the_applications_own_login_is_not_allowed(make_site):
    site = make_site(configure=with_staff(LTISecurityPolicy(fallback=Staff())))
    site.get("/sign-in")
    for bookmark in ("/marks", "/marks?lti_launch=" + "0" * 32):
        assert site.get(bookmark, status=403).html.h1.text == "Not allowed"


@pytest.mark.parametrize(
    "accept",
    [
        "application/json",
        "application/json, text/plain, */*",
        "application/json; charset=utf-8",
        "application/problem+json",
        "text/html;q=0.5, application/vnd.api+json",
    ],
)
def test_script_gets_json_with_a_code(site, accept):
    headers = {"Accept": accept}
    assert site.get("/marks", headers=headers, status=403).json["code"] == "no_session"
    site.launch()
    assert site.get("/marks", headers=headers, status=403).json["code"] == "not_allowed"
    assert site.post_json("/save", {}, headers=headers, status=400).json["code"] == "bad_csrf_token"
    refusal = site.get("/lti/launch", headers=headers, status=405).json
    assert (refusal["code"], refusal["reference"]) == ("not_post", site.log()[0].reference)


@pytest.mark.parametrize(
    "accept",
    [
        "*/*",
        "text/html,application/json",
        "image/png",
        "no type",
        "application/json;q=0",
        "application/json;q=0.5, */*",
    ],
)
def test_any_other_client_gets_the_page(site, accept):
    assert site.get("/marks", headers={"Accept": accept}, status=403).content_type == "text/html"


def test_applications_forbidden_view_can_hand_a_form_over(make_site):
    def forbidden(error, request):
        return denial_page(error, request) if request.method == "POST" else HTTPFound("/login")

    site = make_site(configure=lambda config: (pages(config), config.add_forbidden_view(forbidden)))
    site.get("/save", status=302)
    assert shown(submit(site.another(), site.launch())) == {"essay": ESSAY}
