"""Seeded, so that every run tries the same inputs."""

from urllib.parse import urlencode

from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from pyramid.session import SignedCookieSessionFactory
from webob import Request

from ..support.app import FORM, accepted
from ..support.signer import LAUNCH, URL, signed

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
texts = st.text(max_size=30) | st.text("a%+&= \r\n\0é;", max_size=8)
fields = st.lists(st.tuples(texts.map("custom_{}".format), texts), max_size=6)
known = st.dictionaries(
    st.sampled_from(
        [
            *("user_id", "roles", "context_id", "context_title", "lis_person_name_full"),
            *("launch_presentation_return_url", "lis_outcome_service_url", "lis_result_sourcedid"),
            *("tool_consumer_instance_guid", "launch_presentation_css_url", "user_image"),
        ]
    ),
    texts | texts.map("https://{}".format),
)
methods = st.sampled_from(["HMAC-SHA1", "HMAC-SHA256", "HMAC-SHA384", "HMAC-SHA512"])
header_bytes = st.binary(max_size=60).map(lambda raw: raw.decode("latin-1"))


def test_whatever_is_signed_is_accepted_and_read_back(make_site, database):
    site = make_site(database)

    @seeded
    @given(body=fields, query=fields, known=known, method=methods)
    def check(body, query, known, method):
        url = f"{URL}?{urlencode(query)}"
        me = site.me(accepted(site.send(signed(url, method=method, extra=body, **known), url)))
        assert me["pairs"] == sorted(map(list, [*(LAUNCH | known).items(), *body, *query]))

    check()


@seeded
@given(
    body=fields,
    data=st.data(),
    other=texts,
    change=st.sampled_from(["value", "name", "drop", "add"]),
)
def test_any_change_after_signing_is_refused(site, body, data, other, change):
    pairs = signed(extra=body)
    index = data.draw(st.integers(0, len(pairs) - 1))
    name, value = pairs[index]
    assume(other.replace("\r\n", "\n") not in (name, value))  # a browser's own change
    pairs[index : index + 1] = {
        "value": [(name, other)],
        "name": [(other, value)],
        "drop": [],
        "add": [(name, value), (name, other)],
    }[change]
    assert site.send(pairs).status_int in (400, 403)


def test_arbitrary_bytes_give_no_server_error(make_site):
    site = make_site(configure=lambda c: c.set_session_factory(SignedCookieSessionFactory("s")))
    escapes = st.sampled_from(['a="\\377"', "lti_session_http=\xff", "lti_launch=%ff", "\0", "["])
    headers = ["CONTENT_TYPE", "QUERY_STRING", "HTTP_COOKIE", "HTTP_REFERER", "HTTP_HOST"]
    headers += ["HTTP_AUTHORIZATION", "HTTP_X_FORWARDED_HOST", "HTTP_ORIGIN", "CONTENT_LENGTH"]
    site.launch()
    cookie = f"lti_session_http={site.cookies['lti_session_http']}"

    @settings(seeded, max_examples=1000)
    @given(
        path=st.sampled_from(
            ["/lti/launch", "/lti/launch", "/lti/continue", "/lti/login", "/private"]
        ),
        method=st.sampled_from(["POST", "GET"]),
        body=st.none() | st.binary(max_size=100),
        environ=st.dictionaries(st.sampled_from(headers), header_bytes | escapes, max_size=3),
    )
    def check(path, method, body, environ):
        body = urlencode(signed()).encode() if body is None else body
        request = Request.blank(path, method=method, body=body, content_type=FORM)
        request.environ.update({"HTTP_COOKIE": cookie} | environ)
        assert request.get_response(site.app).status_int < 500

    check()
