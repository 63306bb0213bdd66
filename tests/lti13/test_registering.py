import json

import pytest
from webob import Response

from ..admin.test_consumers import PAGE, press, value_of
from ..support.app import refused
from ..support.outcomes import PRIVATE
from ..support.platform import ISSUER, SPEC, Platform
from ..support.signer import KEY

TOOL = f"{SPEC}/lti-tool-configuration"


@pytest.fixture
def operator(make_operator):
    return make_operator(PRIVATE)


@pytest.fixture
def configuration(stub):
    names = {
        "registration_endpoint": "register",
        "authorization_endpoint": "auth",
        "token_endpoint": "token",
        "jwks_uri": "jwks",
    }
    document = {name: f"{stub.url}/{path}" for name, path in names.items()} | {"issuer": stub.url}
    stub.routes["/openid"] = lambda request: Response(json=document)
    stub.routes["/register"] = Response(json={"client_id": "dynamic", TOOL: {"deployment_id": "9"}})
    return document


def register(site, stub, invitation):
    query = {"openid_configuration": f"{stub.url}/openid", "registration_token": "from-the-lms"}
    return site.get(invitation, query, status="*")


def test_invitation_registers_once(operator, stub, configuration):
    site, platform = operator.site, Platform(operator.site, stub)
    operator.plti("registration", "delete", KEY, "--client-id", "client-1")
    invitation = value_of(press(operator.admin().get(PAGE), "Make an invitation"), "invitation")
    assert "Paste this page" in site.get(invitation)
    assert "org.imsglobal.lti.close" in register(site, stub, invitation)
    (sent,) = stub.requests_to("/register")
    assert sent.headers["Authorization"] == "Bearer from-the-lms"
    assert (sent.json["redirect_uris"], sent.json["jwks_uri"]) == (
        ["http://localhost/lti/launch"],
        "http://localhost/lti/jwks",
    )
    assert sent.json[TOOL]["domain"] == "localhost"
    login = platform.login(iss=stub.url)
    assert platform.launched(login=login, iss=stub.url, deployment_id="9")["consumer"] == KEY
    assert refused(register(site, stub, invitation)) == "bad_invitation"


def test_without_a_valid_invitation_nothing_is_fetched(operator, stub, configuration, time_machine):
    expired = operator.plti("registration", "invite", KEY).strip()
    time_machine.shift(8 * 86400)
    for url in ("/lti/register", "/lti/register?invitation=guess", expired):
        assert refused(register(operator.site, stub, url)) == "bad_invitation"
    assert stub.received == []


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("issuer", ISSUER, "does not agree"),
        ("issuer", "http://127.0.0.1", "does not agree"),
        ("issuer", "{url}/open", "does not agree"),
        ("jwks_uri", "http://platform.example/jwks", "jwks_uri is not an https URL"),
        ("token_endpoint", "", "token_endpoint is not"),
    ],
)
def test_bad_configuration_is_refused_and_keeps_the_invitation(
    operator, stub, configuration, name, value, words
):
    invitation, good = operator.plti("registration", "invite", KEY).strip(), configuration[name]
    configuration[name] = value.format(url=stub.url)
    assert words in register(operator.site, stub, invitation)
    assert (stub.requests_to("/register"), operator.json("registration", "list")) == ([], [])
    configuration[name] = good
    assert register(operator.site, stub, invitation).status_int == 200


def test_registering_again_keeps_deployments_and_reads_canvass(operator, stub, configuration):
    for deployment in ("1", "2"):
        stub.routes["/register"] = Response(
            json={"client_id": "dynamic", "deployment_id": deployment}
        )
        register(operator.site, stub, operator.plti("registration", "invite", KEY).strip())
    assert operator.json("registration", "list")[0]["deployment_ids"] == ["1", "2"]


@pytest.mark.parametrize(("key", "words"), [(KEY, "another issuer"), ("other", "same client id")])
def test_registration_cannot_reach_another_platforms_users_or_tokens(
    operator, stub, configuration, key, words
):
    Platform(operator.site, stub).register(client_id="dynamic")
    operator.site.add_consumer("other")
    assert words in register(
        operator.site, stub, operator.plti("registration", "invite", key).strip()
    )
    assert {each["issuer"] for each in operator.json("registration", "list")} == {ISSUER}

    urls = [f"--{name}-url={stub.url}/{name}" for name in ("auth", "token", "jwks")]
    operator.plti("registration", "add", key, "--issuer", stub.url, "--client-id", "dynamic", *urls)
    warning = "several issuers" if key == KEY else "another platform's tokens"
    assert warning in operator.plti("check", status=1)


def test_registration_by_hand(operator, stub):
    platform = Platform(operator.site, stub)
    assert "/lti/jwks" in operator.plti("consumer", "add", "--key", "manual", "--no-secret")
    urls = [
        part
        for name in ("auth", "token", "jwks")
        for part in (f"--{name}-url", f"{stub.url}/{name}")
    ]
    which = ["manual", "--issuer", ISSUER, "--client-id", "c2"]
    printed = operator.json("registration", "add", *which, "--deployment-id", "a", *urls)
    assert printed["login_url"] == "http://localhost/lti/login"

    def send(deployment_id):
        return platform.send(login=platform.login(client_id="c2"), deployment_id=deployment_id)

    assert send("a").follow().json["consumer"] == "manual"
    operator.plti(
        "registration", "edit", *which, "--deployment-id", "b", "--remove-deployment-id", "a"
    )
    assert (refused(send("a")), send("b").status_int) == ("unknown_deployment", 303)
    assert "no consumer" in operator.fails("registration", "add", "nobody", *which[1:], *urls)
    operator.plti("registration", "delete", *which)
    assert operator.json("registration", "list", "manual") == []


def test_admin_page_has_canvas_json(operator):
    canvas = json.loads(operator.admin().get(PAGE).html.find(id="canvas-json").text)
    assert (canvas["oidc_initiation_url"], canvas["public_jwk_url"]) == (
        "http://localhost/lti/login",
        "http://localhost/lti/jwks",
    )
    assert (
        canvas["extensions"][0]["settings"]["placements"][0]["message_type"]
        == "LtiResourceLinkRequest"
    )


@pytest.mark.parametrize("offered", [True, False])
def test_basic_outcomes_are_asked_for_only_where_offered(operator, stub, configuration, offered):
    scope = f"{SPEC}/lti-bo/scope/basicoutcome"
    if offered:
        configuration["scopes_supported"] = [scope]
    register(operator.site, stub, operator.plti("registration", "invite", KEY).strip())
    assert (scope in stub.requests_to("/register")[0].json["scope"].split()) == offered
