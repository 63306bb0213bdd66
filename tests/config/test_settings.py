import pytest
from pyramid.exceptions import ConfigurationError

from pyramid_lti.config.settings import read_settings
from pyramid_lti.web.state import get_settings


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("lti.timestamp_window", "5 minutes"),
        ("lti.timestamp_window", "-1"),
        ("lti.session.max_age", "0"),
        ("lti.session.carrier", "header"),
        ("lti.auto_migrate", "perhaps"),
        ("lti.launch_path", "launch"),
        ("lti.landing", "//evil.example"),
        ("lti.public_url", "tool.example"),
        ("lti.public_url", "https://tool.example/?a=1"),
        ("lti.return_hosts", "https://lms.example"),
        ("lti.allow_private_hosts", "*.example"),
        ("lti.template_dirs", "/no/such/directory"),
        ("lti.secret_keys", "hunter2"),
        ("lti.redis.url", "http://:hunter2@localhost"),
        ("lti.sqlalchemy.url", "nosuch://me:hunter2@localhost"),
    ],
)
def test_bad_value_is_named_and_no_secret_cited(make_site, name, value):
    with pytest.raises(ConfigurationError, match=name) as error:
        make_site({name: value})
    assert "hunter2" not in str(error.value)


def test_unknown_name_gets_a_suggestion(make_site):
    with pytest.raises(ConfigurationError, match=r"lti.publik_url .* Did you mean lti.public_url"):
        make_site({"lti.publik_url": "https://tool.example"})


def test_environment_wins_over_the_application(make_site, monkeypatch):
    monkeypatch.setenv("LTI_SESSION_MAX_AGE", "60")
    assert get_settings(make_site({"lti.session.max_age": "9"}).registry).session_max_age == 60
    monkeypatch.setenv("LTI_SESSION_MAX_AGE", "long")
    with pytest.raises(ConfigurationError, match="LTI_SESSION_MAX_AGE"):
        make_site()


@pytest.mark.parametrize(
    "value", ["a.example b.example", "\r\na.example,\r\n\tB.example ", ["a.example", "b.example"]]
)
def test_lists_as_people_write_them(make_site, value):
    site = make_site({"lti.return_hosts": value, "lti.public_url": " "})
    assert get_settings(site.registry).return_hosts == ("a.example", "b.example")


@pytest.mark.parametrize(
    ("given", "field", "meant", "warning"),
    [
        (
            {"lti.public_url": "https://a.example/app/lti/launch"},
            "public_url",
            "https://a.example/app",
            "is read as",
        ),
        (
            {"lti.public_url": "https://a.example/go/", "lti.launch_path": "/go"},
            "public_url",
            "https://a.example",
            "is read as",
        ),
        ({"lti.public_url": "https://a.example/lti"}, "public_url", "https://a.example/lti", None),
        ({"LTI.landing": "/me"}, "landing", "/me", "'LTI.landing' is read as lti.landing"),
        ({"lti.public_url": "http://a.test/lti/admin/"}, "public_url", "http://a.test", "read as"),
        (
            {"lti.tool.placements": '"editor_button", "module_menu"'},
            "tool_placements",
            ("editor_button", "module_menu"),
            None,
        ),
        (
            {"lti.tool.placements": "editor_buton module_index_menu"},
            "tool_placements",
            ("editor_buton", "module_index_menu"),
            "Did you mean editor_button?",
        ),
        ({"LTI.landing": "nowhere"}, "landing", "/", "is ignored"),
        ({"lti_landing": "/me"}, "landing", "/", "The setting is lti.landing"),
        ({"LTI.colour": "red"}, "landing", "/", "not a setting"),
        ({"lti.landing": "/me\u200b"}, "landing", "/me", None),
        ({"lti.landing": "/#top ; the start"}, "landing", "/#top", None),
        (
            {"lti.tool.placements": "editor_button ; for now"},
            "tool_placements",
            ("editor_button",),
            None,
        ),
        (
            {"lti.return_hosts": "a.example # old\nb.example"},
            "return_hosts",
            ("a.example", "b.example"),
            None,
        ),
        ({"lti.tool.title": "Quiz #1 ; more"}, "tool_title", "Quiz #1 ; more", None),
    ],
)
def test_slip_is_read_as_it_was_meant_or_named(given, field, meant, warning):
    settings = read_settings(given)
    assert getattr(settings, field) == meant
    assert [warning in each for each in settings.warnings] == ([True] if warning else [])


def test_slip_is_logged_at_start_up_and_listed_by_check(make_operator, caplog):
    operator = make_operator({"LTI.landing": "/me"})
    assert caplog.text.count("is read as lti.landing") == 1
    assert "is read as lti.landing" in operator.plti("check", status=1)
