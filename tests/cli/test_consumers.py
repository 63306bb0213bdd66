from datetime import UTC, datetime, timedelta

import pytest

from pyramid_lti.cli import main

from ..support.app import refused
from ..support.databases import required
from ..support.signer import KEY, SECRET, signed


def test_consumers_whole_life(make_operator, database):
    operator = make_operator(database, consumer=False)
    site, made = operator.site, operator.json("consumer", "add", "--name", "Sample")
    key, launch = (
        made["key"],
        {"key": made["key"], "secret": made["secret"], "url": made["launch_url"]},
    )
    site.launch(**launch)
    listed = operator.plti("consumer", "list", "--json") + operator.plti("consumer", "show", key)
    assert key in listed
    assert made["secret"] not in listed

    operator.plti("consumer", "disable", key)
    assert refused(site.send(signed(**launch))) == "consumer_disabled"
    assert operator.json("consumer", "list", "--status", "active") == []
    operator.plti("consumer", "enable", key)
    operator.plti(
        "consumer", "edit", key, "--enable-until", "2040-01-01T02:00+02:00", "--protected"
    )
    assert site.consumer(key).enable_until == datetime(2040, 1, 1, tzinfo=UTC)
    edited = operator.json("consumer", "edit", key, "--enable-until", "none")
    assert (edited["name"], edited["enable_until"], edited["protected"]) == ("Sample", None, True)
    site.launch(**launch)

    assert "users: 1" in operator.plti("consumer", "delete", key)
    assert refused(site.send(signed(**launch))) == "unknown_consumer"


@pytest.mark.parametrize(
    "saved",
    [
        "sécret-from-a-file\n".encode(),
        " sécret-from-a-file\r\n\r\n".encode("utf-8-sig"),
        "sécret-from-a-file\r\n".encode("utf-16"),
    ],
)
def test_secret_from_standard_input(operator, saved):
    printed = operator.plti("consumer", "add", "--key", " k ", "--secret", "-", stdin=saved)
    assert "from-a-file" not in printed
    assert operator.site.launched(key="k", secret="sécret-from-a-file")


@pytest.mark.parametrize(
    ("arguments", "stdin", "words"),
    [
        (["add", "--key", KEY], b"", "already exists"),
        (["add", "--secret", "short"], b"", "at least 15"),
        (["add", "--secret", ""], b"", "empty"),
        (["add", "--secret", "-"], b"\n", "empty"),
        (["add", "--secret", "-"], b"s\xe9cret-in-latin-1", "not UTF-8"),
        (["add", "--secret", "-"], b"one-long-secret\nand-another", "line break"),
        (["add", "--name", "\udcff"], b"", "not valid text"),
        (["edit", KEY, "--enable-until", "9998-12-31T23:00-05:00"], b"", "year"),
        (["rotate", KEY, "--secret", SECRET], b"", "present secret"),
        *(
            ([action, "nobody"], b"", "no consumer")
            for action in ("show", "edit", "rotate", "delete", "enable")
        ),
    ],
)
def test_mistake_is_one_line_and_changes_nothing(operator, arguments, stdin, words):
    assert words in operator.fails("consumer", *arguments, stdin=stdin)
    assert (operator.site.count("consumers"), operator.site.consumer().secret) == (1, SECRET)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["--help"], 0),
        (["no.ini", "consumer", "rotate", "--help"], 0),
        (["consumer", "add", "--help"], 0),
        (["no.ini"], 2),
        (["no.ini", "score", "retry"], 2),
        (["no.ini", "admin-link", "--base-url", "https://tool.example/?a=1"], 2),
        (["no.ini", "consumer", "add", "--enable-from", "01/02/2030"], 2),
        (["no.ini", "consumer", "rotate", "k", "--grace-days", "nan"], 2),
    ],
)
def test_usage_needs_no_application(arguments, status, capsys):
    with pytest.raises(SystemExit) as stopped:
        main(arguments)
    assert stopped.value.code == status
    assert "usage: plti" in "".join(capsys.readouterr())


def test_both_secrets_work_for_the_grace_period(operator, time_machine):
    site, session = operator.site, operator.site.launch()
    new = operator.json("consumer", "rotate", KEY)["secret"]
    time_machine.shift(60)
    assert site.me(session)
    time_machine.shift(timedelta(days=6.9))
    for secret, in_use in ((new, "current"), (SECRET, "previous")):
        site.launch(secret=secret)
        assert operator.json("consumer", "show", KEY)["secret_in_use"] == in_use
    time_machine.shift(timedelta(days=0.2))
    assert refused(site.send(signed())) == "bad_signature"
    assert "retired secret" in operator.plti("log")
    assert site.consumer().signing_secret == new


def test_rotating_again_keeps_the_secret_that_the_lms_uses(operator):
    session = operator.site.launch()
    lost, new = (operator.json("consumer", "rotate", KEY)["secret"] for _ in range(2))
    assert operator.site.me(session)
    assert refused(operator.site.send(signed(secret=lost))) == "bad_signature"
    assert operator.site.launched()
    assert operator.site.launched(secret=new)


def test_leaked_secret_and_its_sessions_end_at_once(operator):
    operator.site.launch()
    operator.plti("consumer", "rotate", KEY, "--grace-days", "0")
    assert operator.site.me() is None
    assert refused(operator.site.send(signed())) == "bad_signature"


@pytest.mark.parametrize("redis", [False, True])
def test_erasing_a_user_leaves_none_of_their_data(make_operator, database, redis):
    operator = make_operator(
        database | ({"lti.redis.url": required("TEST_REDIS_URL")} if redis else {})
    )
    site, other = operator.site, operator.site.another()
    graded = {"lis_outcome_service_url": "https://lms.example/", "lis_result_sourcedid": "1"}
    site.launch(user_id="leaver", lis_person_name_full="Sample Leaver", **graded)
    other.launch(**graded)
    assert "Erased" in operator.plti("erase-user", KEY, "leaver")
    assert site.me() is None
    assert other.me()
    stored = [site.rows(table) for table in ("users", "session_facts", "grade_targets")]
    assert "leaver" not in str(stored).lower()
    assert "no record" in operator.plti("erase-user", KEY, "leaver")
