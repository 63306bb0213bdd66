"""Every honest launch is accepted, and none of its altered relatives."""

from itertools import product

import pytest

from pyramid_lti.interfaces import ITool

from ..support.app import FORM, accepted, refused
from ..support.signer import URL, changed, signed

PUBLIC = "https://tool.example/app/lti/launch"


@pytest.mark.parametrize(
    ("signed_for", "sent_to"),
    [
        ("https://tool.example/lti/launch", "https://tool.example:443/lti/launch"),
        ("https://tool.example:443/lti/launch", "https://tool.example/lti/launch"),
        ("https://tool.example:8443/lti/launch", "https://tool.example:8443/lti/launch"),
        ("https://tool.example/lti/launch", "https://Tool.Example/lti/launch"),
        ("http://[::1]:6543/lti/launch", "http://[::1]:6543/lti/launch"),
    ],
)
def test_same_address_in_another_spelling(site, signed_for, sent_to):
    accepted(site.send(signed(signed_for), sent_to))


@pytest.mark.parametrize(
    "signed_for",
    [
        "https://localhost/lti/launch",
        "http://localhost:8080/lti/launch",
        "http://other.example/lti/launch",
        "http://localhost/lti/launch/",
        "http://localhost/app/lti/launch",
    ],
)
def test_signature_for_another_address_is_refused(site, signed_for):
    assert refused(site.send(signed(signed_for))) == "bad_signature"


def test_no_forwarded_header_is_believed(site):
    headers = {"X-Forwarded-Proto": "https", "X-Forwarded-Host": "tool.example"}
    launch = signed("https://tool.example/lti/launch")
    assert refused(site.send(launch, headers=headers)) == "bad_signature"


@pytest.mark.parametrize("script_name", ["", "/app"])
def test_public_url_stands_in_for_a_proxy(make_site, script_name):
    site = make_site({"lti.public_url": "https://tool.example:443/app/"})
    inside = f"http://app:6543{script_name}/lti/launch"
    response = site.send(signed(PUBLIC), inside, extra_environ={"SCRIPT_NAME": script_name})
    assert accepted(response).startswith("https://tool.example/app/?lti_launch=")
    assert "Path=/app;" in response.headers["Set-Cookie"]
    assert (
        refused(site.send(signed("http://app:6543/lti/launch"), "http://app:6543/lti/launch"))
        == "bad_signature"
    )


def test_prefix_that_the_wsgi_server_applied(site):
    response = site.send(signed(PUBLIC), PUBLIC, extra_environ={"SCRIPT_NAME": "/app"})
    assert accepted(response).startswith("https://tool.example/app/?")


@pytest.mark.parametrize("signed_for", ["https://tool.example", "https://tool.example/"])
def test_root_url(make_site, signed_for):
    site = make_site({"lti.launch_path": "/"})
    assert site.me(accepted(site.send(signed(signed_for), "https://tool.example/")))["userid"]


@pytest.mark.parametrize(
    ("query", "name", "value"),
    [
        ("item=7", "item", "7"),
        ("embed", "embed", ""),
        ("doc=caf%25C3%25A9", "doc", "caf%C3%A9"),
        ("q=a+b;c", "q", "a b;c"),
    ],
)
@pytest.mark.parametrize("canvas", [False, True])
def test_query(site, query, name, value, canvas):
    launch = signed(**{name: value}) if canvas else signed(f"{URL}?{query}")
    pairs = site.me(accepted(site.send(launch, f"{URL}?{query}")))["pairs"]
    assert [pair for pair in pairs if pair[0] == name] == [[name, value]]


@pytest.mark.parametrize("query", ["item=8", "item=7&admin=1", "item=7&item=8", "roles=Instructor"])
def test_unsigned_query_is_refused(site, query):
    assert refused(site.send(signed(item="7"), f"{URL}?{query}")) == "bad_signature"


def test_query_cannot_offer_a_second_user(site):
    url = URL + "?user_id=the-teacher"
    assert refused(site.send(signed(url), url)) == "ambiguous_parameter"


def test_order_of_repeated_fields_changes_nothing(site):
    extra = [("custom_x", "b"), ("custom_x", "a")]
    first = site.me(accepted(site.send(signed(extra=extra))))
    second = site.me(accepted(site.send(signed(extra=extra)[::-1])))
    assert first["custom"] == second["custom"] == {"x": "a"}
    assert first["pairs"] == second["pairs"]


@pytest.mark.parametrize("breaks", [*product(["\n", "\r\n"], repeat=3), ["\r"]])
def test_line_breaks_with_canvas_query_behind_a_proxy(make_site, breaks):
    site = make_site({"lti.public_url": "http://localhost"})
    texts = {f"custom_{n}": f"one{line_break}two" for n, line_break in enumerate(breaks)}
    launch = signed(item="7", method="HMAC-SHA256", **texts)
    as_a_browser_sends = changed(launch, **dict.fromkeys(texts, "one\r\ntwo"))
    response = site.send(as_a_browser_sends, "http://localhost:6543/lti/launch?item=7")
    assert texts.items() <= site.me(accepted(response))["params"].items()


@pytest.mark.parametrize(
    "fields",
    [
        {"lis_person_name_full": "Zoë 李 🎓"},
        {"lis_person_contact_email_primary": "a+b@example.org"},
        {"custom_text": "x y~*!'()%41&=", "custom_empty": "", "context_title": "Biology "},
        {"vendor_flag": "1", "ext_submit": "Launch", "odd name[]": "1"},
        {"oauth_callback": "about:blank"},
        {"oauth_version": None},
        {"oauth_nonce": "123456789"},
        {"oauth_nonce": "0a3c5e0e-1b1f-4c58-9f0a-5d3c2f7e8b11"},
        {"oauth_nonce": "n%41+/=" * 100},
        {"launch_presentation_return_url": "", "user_id": ""},
        {"launch_presentation_locale": "EN-US__", "custom_module": "$Canvas.module.id"},
        {"lis_outcome_service_url": "/outcomes", "lis_result_sourcedid": "a%3Ab"},
        {"context_id": "course-v1:Org+Course+Run", "launch_presentation_width": "100%"},
    ],
)
def test_odd_data_is_accepted_and_kept_as_signed(site, fields):
    params = site.launched(**fields)["params"]
    assert all(params[n] == value for n, value in fields.items() if not n.startswith("oauth_"))


@pytest.mark.parametrize("method", ["HMAC-SHA1", "HMAC-SHA256", "HMAC-SHA384", "HMAC-SHA512"])
@pytest.mark.parametrize(("key", "secret"), [("k", "p&s+s/w%rd="), ("é 1", "秘密 ")])
def test_any_key_secret_and_hash(site, method, key, secret):
    site.add_consumer(key, secret)
    assert site.launched(key=key, secret=secret, method=method)["consumer"] == key


@pytest.mark.parametrize("suffix", ["; charset=UTF-8", ";charset=ISO-8859-1"])
def test_content_type_with_a_charset(site, suffix):
    accepted(site.send(signed(), content_type=FORM + suffix))


@pytest.mark.parametrize(("query", "body"), [("", b"n=Zo%EB"), ("", b"n=Zo\xeb"), ("?n=%EB", b"")])
def test_text_that_is_not_utf8_is_named(site, query, body):
    assert refused(site.post(URL + query, body, content_type=FORM, status=400)) == "bad_encoding"


@pytest.mark.parametrize(
    "segment", ["course-v1:A+B", "course-v1%3AA%2BB", "caf%C3%A9", "%7e%c3%a9"]
)
def test_launch_route_of_the_applications_own(make_site, segment):
    site = make_site(configure=lambda config: config.add_lti_launch_route("q", "/q/{quiz}/launch"))
    path = f"/q/{segment}/launch"
    url = "http://localhost" + path
    accepted(site.send(signed(url), url, extra_environ={"REQUEST_URI": path}))
    elsewhere = site.send(signed(url), "/q/other/launch", extra_environ={"REQUEST_URI": path})
    assert refused(elsewhere) == "bad_signature"


def test_view_of_the_applications_own_can_call_the_tool(make_site):
    def configure(config):
        config.add_route("own", "/own")
        config.add_view(lambda r: r.registry.getUtility(ITool).handle_launch(r), route_name="own")

    site, url = make_site(configure=configure), "http://localhost/own"
    launch = signed(url)
    assert accepted(site.send(launch, url)) == accepted(site.send(launch, url))
    assert refused(site.another().send(launch, url)) == "replayed"
