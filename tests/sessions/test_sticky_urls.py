import json
from html import escape
from urllib.parse import urlencode

import pytest
from pyramid.httpexceptions import HTTPFound
from pyramid.response import Response
from pyramid.security import forget

from pyramid_lti.services import HtmlItem, LinkItem, Score, return_content, send_score

from ..support.app import add_page, query_of
from ..support.outcomes import PRIVATE, reply

MADE = {
    "route_url": lambda r: r.route_url("me", _query={"a": "b c"}, _anchor="top"),
    "route_path": lambda r: r.route_path("me"),
    "resource_url": lambda r: r.resource_url(r.root, "edit"),
    "resource_path": lambda r: r.resource_path(r.root, query={"a": "1"}),
    "resource by route": lambda r: r.resource_url(r.root, route_name="me"),
    "current_route_url": lambda r: r.current_route_url(),
    "current_route_path": lambda r: r.current_route_path(_query={"page": 2}),
    "lti_url": lambda r: r.lti_url("me"),
}
BARE = {
    "static_url": lambda r: r.static_url("demo:static/quiz.css"),
    "static_path": lambda r: r.static_path("demo:static/quiz.css"),
    "external route": lambda r: r.route_url("video", id=1),
    "other host": lambda r: r.route_url("me", _host="localhost.other.example"),
    "other port": lambda r: r.route_url("me", _port=8443),
    "other application": lambda r: r.resource_url(r.root, app_url="https://other.example"),
    "this page elsewhere": lambda r: r.current_route_url(_host="other.example"),
    "launch URL": lambda r: r.route_url("lti.launch"),
    "own launch route": lambda r: r.route_url("quiz_launch"),
    "frame.js": lambda r: r.route_path("lti.frame_script"),
    "opted out": lambda r: r.route_url("me", _lti=False),
    "resource opted out": lambda r: r.resource_url(r.root, route_name="me", _lti=False),
}
WITHIN = ["/app/me", "me?x=1#top", "http://localhost/app/", "?page=2", "/app/nowhere"]
OUTSIDE = [
    *("https://other.example/app/", "//other.example/app/", "///other.example/app/"),
    *("http:///other.example/app/", "/\\other.example/", "http://localhost@other.example/app/"),
    *("/other", "/application", "../other", "/app/../other", "http://localhost/app/%2E%2e/other"),
    *("mailto:a@example.org", "/app/static/quiz.css", "/app/lti/admin", "/app/lti/launch"),
]


def configure(config):
    config.add_static_view("static", "demo:static")
    config.add_route("video", "https://video.example/{id}")
    config.add_lti_launch_route("quiz_launch", "/quiz/launch")
    config.include("pyramid_lti.admin")
    add_page(config, "urls", lambda r: {name: make(r) for name, make in (MADE | BARE).items()})
    add_page(config, "go", lambda r: Response(status=303, headers={"Location": r.GET["to"]}))
    add_page(config, "raise", raise_redirect)
    add_page(config, "leave", lambda r: HTTPFound(r.route_url("me"), headers=forget(r)))


def raise_redirect(request):
    raise HTTPFound("/me")


@pytest.fixture(params=["cookie", "url"])
def site(request, make_site):
    return make_site({"lti.sticky_urls": "true", "lti.session.carrier": request.param}, configure)


def test_pyramids_methods_keep_the_launch_within_the_tool_alone(site):
    url = site.launch()
    site.launch(resource_link_id="later")
    made = site.get(url.replace("/?", "/urls?")).json
    for name in MADE:
        assert query_of(url).items() <= query_of(made[name]).items(), name
        assert made[name].count("lti_launch") == 1, name
    assert made["route_url"].startswith("http://localhost/me?a=b+c&")
    assert made["route_url"].endswith("#top")
    assert {name: made[name] for name in BARE if "?" in made[name]} == {}


def test_redirects_keep_the_launch_within_the_tool_alone(site):
    session = query_of(site.launch())
    for location in WITHIN + OUTSIDE:
        sent = site.get("/go", session | {"to": location}, extra_environ={"SCRIPT_NAME": "/app"})
        carried = session.items() <= query_of(sent.location).items()
        assert (carried, "lti_" in sent.location) == (location in WITHIN,) * 2, location
    assert query_of(site.get("/raise", session).location) == session


def test_nothing_is_added_outside_a_launch_or_after_a_logout(site):
    assert site.get("/raise").location == "http://localhost/me"
    assert site.get("/logout", query_of(site.launch())).location == "http://localhost/"


def test_url_that_was_made_before_the_logout_loses_the_launch(site):
    assert site.get("/leave", query_of(site.launch())).location == "http://localhost/me"


@pytest.mark.parametrize("own_query", ["", "?a=1"])
@pytest.mark.parametrize("depth", [1, 2])
def test_way_back_that_another_site_is_given_has_no_session(site, own_query, depth):
    def wrapped(url):
        for _ in range(depth):
            url = "https://sign-on.example/?" + urlencode({"next": url, "b": "2"})
        return url

    session, page = query_of(site.launch()), "http://localhost/me" + own_query
    sticky = page + ("&" if own_query else "?") + urlencode(session)
    assert site.get("/go", session | {"to": wrapped(sticky)}).location == wrapped(page)


def test_urls_are_pyramids_own_by_default(make_site):
    site = make_site(configure=configure)
    site.launch()
    assert [name for name, url in site.get("/urls").json.items() if "lti_launch" in url] == [
        "lti_url"
    ]


def test_what_goes_to_the_lms_has_no_session(make_site, stub):
    def pick(request):
        url = request.route_url("me", _query={"a": "1"})
        html = f'<a href="{escape(request.route_url("me"))}&amp;b=2">x</a>'
        return return_content(request, [LinkItem("Quiz", url=url), HtmlItem(html)])

    def grade(request):
        send_score(request, request.lti.grade_target, Score(1, url=request.route_url("me")))

    def configure(config):
        add_page(config, "pick", pick)
        add_page(config, "grade", grade)
        config.add_lti_redirect("pick", message_type="ContentItemSelectionRequest")

    site = make_site(PRIVATE | {"lti.sticky_urls": True, "lti.session.carrier": "url"}, configure)
    selection = {"content_item_return_url": stub.url, "accept_multiple": "true"}
    page = site.get(site.launch(lti_message_type="ContentItemSelectionRequest", **selection))
    link, html = json.loads(page.form["content_items"].value)["@graph"]
    assert (link["url"], html["text"]) == (
        "http://localhost/me?a=1",
        '<a href="http://localhost/me?b=2">x</a>',
    )
    stub.routes["/"] = reply()
    graded = {"lis_outcome_service_url": stub.url, "lis_result_sourcedid": "1"}
    site.get("/grade", query_of(site.launch(ext_outcome_data_values_accepted="url", **graded)))
    assert "<url>http://localhost/me</url>" in stub.received[0].text
