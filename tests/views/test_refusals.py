import io
import logging
from urllib.parse import urlencode

import pytest
from pyramid.httpexceptions import HTTPForbidden
from pyramid.response import Response
from webob import Request

from pyramid_lti import LaunchError

from ..support.app import FORM, accepted, add_page, query_of, refused, sent_back
from ..support.signer import KEY, RETURN_URL, SECRET, URL, signed


def broken(return_url=RETURN_URL, **fields):
    return signed(lti_version="LTI-2p0", launch_presentation_return_url=return_url, **fields)


def test_return_url_keeps_its_query_and_fragment(site):
    location = site.send(broken(RETURN_URL + "?a=%7Ex&flag&lti_errormsg=old#top")).location
    assert location.startswith(RETURN_URL + "?a=%7Ex&flag&lti_errormsg=Your%20course")
    assert location.endswith("#top")


def test_return_url_in_other_scripts_is_sent_as_ascii(site):
    location = site.send(broken("https://école.example/李 ?x")).location
    assert location.startswith("https://xn--cole-9oa.example/%E6%9D%8E%20?x&")


@pytest.mark.parametrize(
    "url",
    [
        "javascript:alert(1)",
        "/back",
        "//lms.example",
        "https://a/\r\nX: y",
        "https://[",
        "https://a:b",
    ],
)
def test_only_an_http_url_is_returned_to(site, url):
    assert refused(site.send(broken(url))) == "bad_version"
    assert site.launched(launch_presentation_return_url=url)["return_url"] is None


def test_unverified_launch_goes_back_only_to_return_hosts(make_site):
    site = make_site({"lti.return_hosts": "LMS.example.edu"})
    response = site.send(broken(secret=SECRET[:-1]))
    assert sent_back(response) == "bad_signature"
    assert "cut" not in query_of(response.location)["lti_errorlog"]
    for host in ("lms.example.edu.evil.example", "evil.example\\@lms.example.edu", "evil.example"):
        assert refused(site.send(broken(f"https://{host}/", secret="x"))) == "bad_signature"


def test_application_replaces_the_page_and_nothing_else(make_site):
    def errors(config):
        config.add_exception_view(lambda e, request: Response(e.code, status=e.status), LaunchError)

    site = make_site(configure=lambda config: config.include(errors))
    assert site.send(broken(None)).text == "bad_version"
    assert sent_back(site.send(broken())) == "bad_version"
    assert len(site.log()) == 2


def test_template_can_be_overridden(make_site, tmp_path):
    (tmp_path / "refused.html").write_text("Oh no: {{ error.code }}")
    site = make_site({"lti.template_dirs": str(tmp_path)})
    assert site.send(broken(None)).text == "Oh no: bad_version"


def test_protected_page_says_what_to_do(site):
    assert "open the link from your course again" in site.get("/marks", status=403).text
    site.launch()
    assert "Your role in this course" in site.get("/marks", status=403).text
    site.get("/nowhere", status=404)


def test_applications_own_forbidden_answers_stand(make_site):
    def deny(request):
        raise HTTPForbidden("The quiz is closed")

    def own_view(config):
        config.add_forbidden_view(lambda request: Response("ours", status=403))

    assert (
        make_site(configure=lambda c: c.include(own_view)).get("/marks", status=403).text == "ours"
    )
    site = make_site(configure=lambda config: add_page(config, "closed", deny))
    assert "The quiz is closed" in site.get("/closed", status=403).text


def refusing_with(error):
    class Refusing:
        def check(self, request, launch):
            raise error(launch)

    return lambda config: config.set_lti_constraints(Refusing())


def test_lms_text_stays_text_in_page_and_log(make_site, caplog):
    site = make_site(configure=refusing_with(lambda launch: LaunchError(launch.context.title)))
    with caplog.at_level(logging.WARNING):
        response = site.send(signed(context_title="<script>\nFORGED\x1b[0m"))
        site.send(signed(key="a\nFORGED"))
    assert "<script>" not in response.text
    assert "&lt;script&gt;" in response.text
    assert caplog.text.count("FORGED") == 2
    assert "\nFORGED" not in caplog.text
    assert "\x1b[0mFORGED" not in caplog.messages[-2]


def test_log_holds_no_name_email_or_query(make_site):
    def careless(launch):
        user = launch.user
        return LaunchError("No", detail=f"{user.full_name} {user.email} from {launch.return_url}")

    site = make_site(configure=refusing_with(careless))
    person = {"lis_person_name_full": "Ada Sample", "lis_person_contact_email_primary": "a@b.org"}
    site.send(signed(launch_presentation_return_url=RETURN_URL + "?sesskey=9", **person))
    assert site.log()[0].detail == f"[removed] [removed] from {RETURN_URL}[removed]"


def test_flood_pushes_out_only_its_own_entries(make_site, database):
    site = make_site(database)
    site.add_consumer("quiet")
    site.send(signed(key="quiet", secret="wrong"))
    for number in range(110):
        site.send(signed(secret="wrong"))
        site.send(signed(key=f"made-up-{number}"))
    assert (len(site.log("quiet")), len(site.log(KEY)), len(site.log())) == (1, 100, 201)
    assert "made-up-109" in site.log()[0].detail


@pytest.mark.parametrize(
    ("body", "with_length", "code", "limit"),
    [
        (b"a=" + b"x" * 3_000_000, True, "body_too_large", "1,000,000 bytes"),
        (b"a=" + b"x" * 3_000_000, False, "body_too_large", "1,000,000 bytes"),
        (b"a=1&" * 200_000, True, "too_many_fields", "1,000 fields"),
    ],
    ids=["declared", "chunked", "fields"],
)
def test_large_request_is_refused_before_it_is_read_whole(site, body, with_length, code, limit):
    stream = io.BytesIO(body)
    request = Request.blank(URL, method="POST", content_type=FORM)
    request.environ |= {"wsgi.input": stream, "wsgi.input_terminated": True}
    request.content_length = len(body) if with_length else None
    response = request.get_response(site.app)
    assert (refused(response), response.status_int) == (code, 413)
    assert limit in response.text
    assert stream.tell() < len(body) / 2


def test_limits_are_settings_and_exact(make_site):
    launch = signed()
    site = make_site(
        {"lti.max_fields": len(launch), "lti.max_body_size": len(urlencode(launch)) + 9}
    )
    accepted(site.send(launch))
    assert refused(site.send([*launch, ("a", "")])) == "too_many_fields"
    assert refused(site.send(signed(user_id="x" * 50))) == "body_too_large"


def test_body_that_ends_early_is_named(site):
    request = Request.blank(URL, method="POST", content_type=FORM)
    request.environ |= {"wsgi.input": io.BytesIO(b"a=1"), "CONTENT_LENGTH": "50"}
    assert refused(request.get_response(site.app)) == "incomplete_body"
