from urllib.parse import urlsplit

import pytest

from pyramid_lti import Role

from ..support.app import accepted
from ..support.signer import KEY, signed


@pytest.fixture
def site(make_site):
    def configure(config):
        config.add_lti_redirect("setup", role=Role.INSTRUCTOR, first_launch=True)
        config.add_lti_redirect("special", consumer_key=KEY, resource_link_id="special")
        config.add_lti_redirect("review", custom={"mode": "review", "quiz": True})
        config.add_lti_redirect("quiz")
        config.add_lti_launch_route("own", "/launch/{quiz}")
        for name in ("setup", "special", "review"):
            config.add_route(name, f"/{name}")
        config.add_route("quiz", "/quiz/{quiz}")

    return make_site({"lti.landing": "/home?from=lms#top"}, configure)


@pytest.mark.parametrize(
    ("fields", "path"),
    [
        ({}, "/home"),
        ({"roles": "Instructor", "custom_quiz": "1"}, "/setup"),
        ({"resource_link_id": "special"}, "/special"),
        ({"custom_mode": "review", "custom_quiz": "1"}, "/review"),
        ({"custom_mode": "review"}, "/home"),
        ({"custom_quiz": "é 1?"}, "/quiz/%C3%A9%201%3F"),
        ({"custom_quiz": "../setup"}, "/home"),
        ({"custom_quiz": ".."}, "/home"),
        ({"custom_quiz": "1", "custom__host": "evil.example"}, "/quiz/1"),
    ],
)
def test_first_matching_rule_wins(site, fields, path):
    assert urlsplit(site.launch(**fields))[1:3] == ("localhost", path)


def test_only_the_first_launch_of_a_link_is_first(site):
    assert "/setup" in site.launch(roles="Instructor")
    url = site.launch(roles="Instructor")
    assert url.startswith("http://localhost/home?from=lms&lti_launch=")
    assert url.endswith("#top")


def test_launch_routes_placeholder_fills_the_destinations(site):
    url = "http://localhost/launch/9"
    assert urlsplit(accepted(site.send(signed(url), url))).path == "/quiz/9"


@pytest.mark.parametrize("method", ["route_url", "route_path", "lti_url", "lti_path"])
def test_resolvers_answer_becomes_a_public_url(make_site, method):
    class Resolver:
        def resolve(self, request, launch, provisioned):
            return getattr(request, method)("me")

    site = make_site(
        {"lti.public_url": "https://tool.example/app"},
        lambda config: config.set_lti_redirect_resolver(Resolver()),
    )
    url = site.launch(url="https://tool.example/app/lti/launch")
    assert url.startswith("https://tool.example/app/me?lti_launch=")
    assert url.count("lti_launch") == 1


@pytest.mark.parametrize(
    ("pattern", "options", "start"),
    [
        ("https://spa.example/app", {}, "https://spa.example/app?"),
        ("/app/*traverse", {}, "http://localhost/app/?"),
        (
            "/{lang}/app",
            {"pregenerator": lambda r, e, kw: (e, {"lang": "en"} | kw)},
            "http://localhost/en/app?",
        ),
    ],
)
def test_any_kind_of_route_can_be_a_destination(make_site, pattern, options, start):
    def configure(config):
        config.add_route("there", pattern, **options)
        config.add_lti_redirect("there")

    assert make_site(configure=configure).launch().startswith(start)
