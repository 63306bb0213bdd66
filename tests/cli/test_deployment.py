from datetime import timedelta

import pytest
from cryptography.fernet import Fernet

from pyramid_lti.cli import main

from ..support.app import refused
from ..support.signer import KEY, SECRET, signed

OLD, NEW = Fernet.generate_key().decode(), Fernet.generate_key().decode()


def findings(operator, status):
    return {f"{each['level']}: {each['message']}" for each in operator.json("check", status=status)}


def test_check_passes_a_sound_deployment(make_operator):
    operator = make_operator({"lti.secret_keys": NEW, "lti.public_url": "https://tool.example"})
    assert findings(operator, 0) == set()
    assert operator.plti("admin-link").startswith("https://tool.example/lti/admin/login?")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"lti.secret_keys": ""}, "unsafe: lti.secret_keys is not set"),
        ({"lti.secret_keys": OLD}, "broken: Consumer 'lms.example.edu': The stored secret cannot"),
        ({"lti.public_url": "http://tool.example"}, "unsafe: lti.public_url is not https"),
        ({"lti.timestamp_window": "86400"}, "unsafe: lti.timestamp_window"),
        ({"sqlalchemy.url": "sqlite:///no/such/folder.sqlite"}, "broken: The database failed"),
        ({"lti.redis.url": "unix:///no/such/socket"}, "broken: Redis failed"),
    ],
)
def test_check_names_what_is_wrong(make_operator, changes, words):
    operator = make_operator({"lti.secret_keys": NEW})
    operator.configure(changes)
    assert any(finding.startswith(words) for finding in findings(operator, 1))


def test_check_notes_the_default_database(operator):
    operator.ini.write_text(operator.ini.read_text().replace("sqlalchemy.url", "unused"))
    assert "each working directory" in operator.plti("check", status=1)


def test_missing_driver_is_named(operator):
    operator.configure({"sqlalchemy.url": "postgresql+pg8000://127.0.0.1/lti"})
    assert "driver pg8000 is not installed" in operator.fails("migrate")


def test_check_names_a_weak_secret(operator):
    operator.plti("consumer", "add", "--key", "weak", "--secret", "secret", "--force")
    assert "unsafe: Consumer 'weak': Its secret is shorter than 15 characters." in findings(
        operator, 1
    )


def test_migrate_readies_a_database_that_is_behind(operator, unmigrated, make_site):
    operator.configure(settings := unmigrated | {"lti.auto_migrate": "false"})
    assert "migrate" in operator.fails("consumer", "list")
    assert "migrate" in operator.plti("check", status=1)
    operator.plti("migrate")
    operator.plti("migrate")
    assert make_site(settings).launched()


def test_configuration_that_does_not_load_is_one_line(operator, capsys):
    operator.configure({"lti.landing": "home"})
    assert "lti.landing must be" in operator.fails("check")
    assert main(["missing.ini", "check"]) == 1
    assert capsys.readouterr().err.startswith("plti: Cannot load missing.ini")


def test_log_finds_a_reference_and_keeps_the_terminal_safe(operator):
    reference = operator.site.send(signed(secret="wrong")).html.find_all("code")[1].text
    operator.site.send(signed(key="\x1b[2J"))
    (entry,) = operator.json("log", reference)
    assert (entry["consumer_key"], entry["code"]) == (KEY, "bad_signature")
    assert operator.json("log", "--consumer", KEY) == [entry]
    assert "\x1b" not in operator.plti("log")
    assert "no entry" in operator.fails("log", "NOSUCH")


def test_prune_removes_only_what_is_old(make_operator, database, time_machine):
    operator = make_operator(database)
    site = operator.site
    site.launch()
    site.send(signed(secret="wrong"))
    time_machine.shift(timedelta(days=31))
    site.launch()
    site.send(signed(key="unknown"))
    operator.plti("prune")
    assert [site.count("nonces"), site.count_launches(), site.count("launch_log")] == [1, 1, 1]
    assert site.me()


def test_start_up_warns_once_without_secret_keys(make_site, caplog):
    make_site({"lti.secret_keys": NEW}).launch()
    make_site().launch()
    assert caplog.text.count("lti.secret_keys is not set") == 1


def test_secrets_move_from_plain_to_one_key_to_the_next(make_operator, make_site, database):
    operator = make_operator(database)
    site = operator.site
    new_secret = operator.json("consumer", "rotate", KEY)["secret"]
    published = site.get("/lti/jwks").json
    assert "not set" in operator.fails("secrets", "reencrypt")
    for keys in (OLD, f"{NEW} {OLD}"):
        operator.configure({"lti.secret_keys": keys})
        assert "Encrypted 3 secrets" in operator.plti("secrets", "reencrypt")
    stored = str([site.rows("consumers"), site.rows("tool_keys")])
    assert not [text for text in (SECRET, new_secret, "PRIVATE KEY") if text in stored]
    renewed = make_site(database | {"lti.secret_keys": NEW}, consumer=False)
    assert renewed.launched()
    assert renewed.launched(secret=new_secret)
    assert renewed.get("/lti/jwks").json == published


def test_wrong_key_is_named_and_loses_nothing(make_operator, make_site):
    operator = make_operator({"lti.secret_keys": OLD})
    operator.configure(wrong := {"lti.secret_keys": NEW})
    site = make_site(operator.settings | wrong, consumer=False)
    assert refused(site.send(signed())) == "secret_unreadable"
    assert "lti.secret_keys" in site.log()[0].detail
    assert "lti.secret_keys" in operator.fails("consumer", "show", KEY)
    assert "fit none" in operator.fails("secrets", "reencrypt")
    operator.plti("consumer", "edit", KEY, "--name", "Renamed")
    assert operator.site.launched()
    assert site.launched(secret=operator.json("consumer", "rotate", KEY)["secret"])
