from ..support.outcomes import PRIVATE
from ..support.platform import ISSUER, Platform
from ..support.sessions import FRAMED


def test_long_hint_goes_by_form_from_a_frame_without_cookies_too(make_site, stub):
    Platform(site := make_site(PRIVATE), stub)
    hint = "h" * 20_000
    login = {"iss": ISSUER, "login_hint": "1", "lti_storage_target": "_parent"}
    check = site.another().post("/lti/login", login | {"lti_message_hint": hint}, headers=FRAMED)
    page = site.post("/lti/login", check.form.submit_fields(), headers=FRAMED)
    onward = page.forms["onward"]
    assert (onward.action, onward["lti_message_hint"].value) == (f"{stub.url}/auth", hint)
