"""Whatever an operator types or pastes is read rightly, or refused by name."""

import codecs
import json
from datetime import UTC, datetime

import jwt
import pytest
from cryptography.hazmat.primitives import serialization as pem
from cryptography.hazmat.primitives.asymmetric import ec, rsa

from pyramid_lti import ToolKey
from pyramid_lti.interfaces import IToolKeyStore
from pyramid_lti.lti13.signing import get_signer
from pyramid_lti.model.typed import read_date

from ..support.app import refused
from ..support.outcomes import PRIVATE
from ..support.platform import ISSUER, Platform, private_key
from ..support.signer import KEY

REGISTRATION = ("registration", "edit", KEY, "--client-id")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2030-08-31", "2030-08-31T00:00Z"),
        ("20300831T1730", "2030-08-31T17:30Z"),
        ("\u200b2030-08-31\xa017:30 UTC ", "2030-08-31T17:30Z"),
        ("2030-08-31t17:30:15.25+02:00", "2030-08-31T15:30:15.25Z"),
        ("2030/8/1 7:05", "2030-08-01T07:05Z"),
        ("01.02.2030", "2030-02-01T00:00Z"),
        ("31/08/2030", "2030-08-31T00:00Z"),
        ("8/31/2030 12:30 AM", "2030-08-31T00:30Z"),
        ("8/31/2030 5:30:00 pm", "2030-08-31T17:30Z"),
        ("31 Jul 2030", "2030-07-31T00:00Z"),
        ("1-sept-2030 17:30", "2030-09-01T17:30Z"),
        ("01AUG2030", "2030-08-01T00:00Z"),
        ("2030-Aug-01", "2030-08-01T00:00Z"),
        ("Saturday, August 31st, 2030 at 5:30 p.m.", "2030-08-31T17:30Z"),
        ("Aug. 31, 2030, 5:30\u202fPM", "2030-08-31T17:30Z"),
        ("Sat, 31 Aug 2030 17:30:00 +0200", "2030-08-31T15:30Z"),
    ],
)
def test_date_is_read_as_it_was_meant(typed, meant):
    assert read_date(typed) == datetime.fromisoformat(meant)


@pytest.mark.parametrize(
    "typed",
    [
        *("2030-08-31 17.30", "2030-08-31 17,30", "2030-08-31 17:30.15", "2030-08-31+02:00"),
        *(
            "2030-08-31 17:30 CET",
            "2030-08-31 17:30 PM",
            "01/02/2030",
            "31.08.30",
            "2030-02-30",
            "47726",
        ),
        *("31-Jul-30", "Jul 2030", "31 Jul", "31 Jux 2030", "31 Jun 2030"),
        *("2030-08-31 17:30+02:99", "Monday, 31 August 2030"),
    ],
)
def test_date_that_could_be_misread_is_refused(typed):
    with pytest.raises(ValueError, match=typed.replace("+", r"\+")):
        read_date(typed)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("03/04/2031", "2031-04-03 or 2031-03-04"),
        ("31-Jul-30", "year of four digits"),
        ("47726", "a spreadsheet's number"),
    ],
)
def test_refused_date_says_what_to_write(typed, words):
    with pytest.raises(ValueError, match=words):
        read_date(typed)


def test_flag_takes_no_fraction_for_minutes(operator, capsys):
    with pytest.raises(SystemExit):
        operator.plti("consumer", "edit", KEY, "--enable-until", "2030-08-31 17.30")
    assert "--enable-until: '2030-08-31 17.30' is not like" in capsys.readouterr().err


def test_pasted_ids_are_tidied_or_refused(make_operator, stub):
    operator = make_operator(PRIVATE)
    platform = Platform(operator.site, stub)
    urls = [f"--{name}-url={stub.url}/{name}\u2060" for name in ("auth", "token", "jwks")]
    add = ("registration", "add", KEY, "--issuer", f"\ufeff{ISSUER}", *urls, "--client-id")
    assert "U+200B, at position 7" in operator.fails(*add, "client\u200b-2")
    operator.plti(*add, "client-2\u200b", "--deployment-id", "\u200ed-1\xa0")
    assert operator.site.send(platform.form(login=platform.login(client_id="client-2"))).location

    assert "no deployment 'd-9'" in operator.fails(
        *REGISTRATION, "client-2", "--remove-deployment-id", "d-9"
    )
    assert (
        operator.json(*REGISTRATION, "client-2 ", "--remove-deployment-id", "d-1 ")[
            "deployment_ids"
        ]
        == []
    )


def test_paste_that_brought_too_much_is_refused(operator):
    add = ("registration", "add", KEY, "--preset=moodle", "--site=https://lms.example")
    for flag, words in [
        ('--client-id="client-1"', "quotation marks"),
        ("--deployment-id=\u201cd-1\u201d", "quotation marks"),
        ("--issuer=<https://lms.example>", "brackets"),
        ("--deployment-id=d-1, d-2", "several"),
        ("--site=https://lms.example/login/index.php", "one of its pages"),
        ("--site=https://lms.example/my/", "one of its pages"),
    ]:
        assert words in operator.fails(*add, "--client-id=client-1", flag)
    assert "quotation marks" in operator.fails("consumer", "add", "--secret", f"'{'x' * 20}'")


def test_registration_that_was_stored_with_a_flaw_can_be_named(make_operator, stub):
    operator = make_operator(PRIVATE)
    Platform(operator.site, stub).register(client_id="flawed\u200b")
    operator.plti(*REGISTRATION, "flawed", "--deployment-id", "d-2")
    operator.plti("registration", "delete", KEY, "--client-id", "flawed")
    assert [each["client_id"] for each in operator.json("registration", "list")] == ["client-1"]


def test_launch_url_given_as_the_base_url_is_not_doubled(operator):
    made = operator.json("consumer", "add", "--base-url", "https://tool.example/app/lti/launch")
    assert made["launch_url"] == "https://tool.example/app/lti/launch"


@pytest.mark.parametrize(
    ("encoding", "words"),
    [("utf-8-sig", "byte-order mark"), ("utf-16", "UTF-16"), ("cp1252", "Line 2 of")],
)
def test_ini_file_that_pserve_could_not_read_is_named(operator, encoding, words):
    operator.ini.write_text("\n# Café\n" + operator.ini.read_text(), encoding)
    assert words in operator.fails("check")


def test_get_of_the_launch_url_names_both_causes(site):
    assert refused(site.get("/lti/launch", status=405)) == "not_post"
    assert all(cause in site.log()[0].detail for cause in ("when a tool is saved", "a redirect"))


def as_pem(key, form=pem.PrivateFormat.PKCS8, encryption=None):
    return key.private_bytes(pem.Encoding.PEM, form, encryption or pem.NoEncryption())


@pytest.mark.parametrize(
    "save",
    [
        as_pem,
        lambda key: as_pem(key, pem.PrivateFormat.TraditionalOpenSSL).replace(b"\n", b"\r\n"),
        lambda key: codecs.BOM_UTF16_LE + as_pem(key).decode().encode("utf-16-le"),
        lambda key: json.dumps({"key": as_pem(key).decode()}).encode(),
    ],
    ids=["PKCS#8", "PKCS#1 from Windows", "UTF-16", "in JSON"],
)
def test_imported_key_signs_under_the_kid_that_the_lms_knows(operator, save):
    site, known = operator.site, private_key("known")
    (before,) = site.get("/lti/jwks").json["keys"]
    for _ in range(2):
        operator.plti("key", "import", "-", "--kid", "old-tool", stdin=save(known))
    published = {key["kid"]: key for key in site.get("/lti/jwks").json["keys"]}
    assert (published.keys(), published["old-tool"].keys()) == (
        {before["kid"], "old-tool"},
        before.keys(),
    )
    with site.transaction() as request:
        token = get_signer(request).sign({"a": 1})
    assert jwt.get_unverified_header(token)["kid"] == "old-tool"
    for key in (known.public_key(), jwt.PyJWK(published["old-tool"]).key):
        assert jwt.decode(token, key, ["RS256"])["a"] == 1


def test_key_that_will_not_do_is_refused_by_name(operator):
    known = private_key("known")
    operator.plti("key", "import", "-", "--kid", "taken", stdin=as_pem(private_key("other")))
    for given, words in [
        (as_pem(known), "Another key has the kid"),
        (
            known.public_key().public_bytes(pem.Encoding.PEM, pem.PublicFormat.PKCS1),
            "no private key",
        ),
        (as_pem(known, encryption=pem.BestAvailableEncryption(b"x")), "passphrase"),
        (as_pem(known)[:200] + as_pem(known)[400:], "damaged"),
        (as_pem(known) * 2, "2 private keys"),
        (as_pem(rsa.generate_private_key(65537, 1024)), "at least 2048 bits"),
        (as_pem(ec.generate_private_key(ec.SECP256R1())), "an RSA key"),
    ]:
        assert words in operator.fails("key", "import", "-", "--kid", "taken", stdin=given)
    assert "Cannot read" in operator.fails("key", "import", "nowhere.pem")


def test_private_members_are_neither_stored_nor_published(site):
    private = json.loads(jwt.algorithms.RSAAlgorithm.to_jwk(private_key("known"))) | {"kid": "k"}
    with site.transaction() as request:
        key = ToolKey("k", json.dumps(private), None, datetime.now(UTC))
        site.registry.getUtility(IToolKeyStore).save(request, key)
    assert site.get("/lti/jwks").json["keys"][0].keys() == {"kty", "n", "e", "kid"}
    assert private["d"] not in str(site.rows("tool_keys"))


def test_name_that_the_terminal_cannot_show_is_escaped(operator, monkeypatch):
    operator.site.edit_consumer(name="Zoë")
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert r"Zo\xeb" in operator.spawn("consumer", "show", KEY).communicate()[0]
