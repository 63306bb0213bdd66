"""What the tool asks of an LMS, presets, and deployments that it has not seen."""

from concurrent.futures import ThreadPoolExecutor
from xml.etree.ElementTree import fromstring

import pytest
from pyramid.exceptions import ConfigurationError

from pyramid_lti import MessageType
from pyramid_lti.interfaces import IRegistrationStore, IToolKeyStore
from pyramid_lti.lms.blackboard import BLACKBOARD
from pyramid_lti.operations.canvas_json import canvas_configuration
from pyramid_lti.operations.registrations import invite

from ..support.app import accepted, refused
from ..support.outcomes import PRIVATE
from ..support.platform import ISSUER, SPEC, Platform
from ..support.school import (
    call,
    tool_key,
)
from ..support.signer import KEY
from . import test_registering
from .test_registering import TOOL, register

configuration = test_registering.configuration
PLATFORM = f"{SPEC}/lti-platform-configuration"
HISTORY = {
    "context_id_history": "$Context.id.history",
    "resource_link_id_history": "$ResourceLink.id.history",
}
EDIT = ("registration", "edit", KEY, "--client-id", "client-1")


@pytest.fixture
def operator(make_operator):
    return make_operator(PRIVATE)


def invited(operator, stub):
    return register(operator.site, stub, operator.plti("registration", "invite", KEY).strip())


def stored(site, key=KEY):
    (found,) = call(site, site.registry.getUtility(IRegistrationStore).for_consumer, key)
    return found


def in_cartridge(site, path):
    return fromstring(site.get("/lti/config.xml").body).findall(path)


def test_history_and_the_applications_own_parameters_are_asked_for_everywhere(
    make_operator, stub, configuration
):
    operator = make_operator(
        PRIVATE | {"lti.tool.custom": "parent=$Canvas.user.id\n  mode = a <b>"}
    )
    wanted = HISTORY | {"parent": "$Canvas.user.id", "mode": "a <b>"}
    assert {p.get("name"): p.text for p in in_cartridge(operator.site, "{*}custom/*")} == wanted
    assert call(operator.site, canvas_configuration)["custom_fields"] == wanted
    invited(operator, stub)
    assert stub.requests_to("/register")[0].json[TOOL]["custom_parameters"] == wanted


def test_custom_setting_without_a_value_is_named(make_site):
    with pytest.raises(ConfigurationError, match=r"lti\.tool\.custom takes NAME=VALUE"):
        make_site({"lti.tool.custom": "quiz"})


@pytest.mark.parametrize(
    ("placement", "has_picker", "under_11", "under_13"),
    [
        ("module_index_menu_modal", True, False, True),
        ("course_assignments_menu", True, False, True),
        ("submission_type_selection", True, True, True),
        ("editor_button", False, True, True),
        ("link_selection", False, False, False),
        ("course_navigation", True, False, False),
    ],
)
def test_placement_sends_the_message_that_it_can(
    make_site, placement, has_picker, under_11, under_13
):
    def configure(config):
        if has_picker:
            config.add_lti_redirect("me", message_type=MessageType.CONTENT_SELECTION)

    site = make_site({"lti.tool.placements": placement}, configure)
    (old,) = in_cartridge(site, ".//{*}property[@name='message_type']")
    (new,) = call(site, canvas_configuration)["extensions"][0]["settings"]["placements"]
    assert (old.text == "ContentItemSelectionRequest") == under_11
    assert (new["message_type"] == "LtiDeepLinkingRequest") == under_13


def test_issuer_at_another_host_registers_only_if_the_pair_is_known(
    operator, stub, configuration, monkeypatch
):
    configuration["issuer"] = issuer = "https://blackboard.com"
    page = invited(operator, stub)
    assert "by hand instead: give the LMS the login URL http://localhost/lti/login" in page
    assert BLACKBOARD.configuration_origins[issuer] == ("https://developer.blackboard.com",)
    monkeypatch.setitem(BLACKBOARD.configuration_origins, issuer, (stub.url,))
    assert "is registered" in invited(operator, stub)
    assert stored(operator.site).issuer == issuer


def test_canvas_gets_the_token_url_as_audience(operator, stub, configuration):
    configuration |= {"authorization_server": "host", PLATFORM: {"product_family_code": "canvas"}}
    invited(operator, stub)
    assert stored(operator.site).token_audience is None


def test_groups_and_reviews_are_asked_for_where_offered(make_site, stub, configuration):
    review, scope = "LtiSubmissionReviewRequest", f"{SPEC}/lti-gs/scope/contextgroup.readonly"
    configuration |= {
        "scopes_supported": [scope],
        PLATFORM: {"messages_supported": [{"type": review}]},
    }
    site = make_site(PRIVATE, lambda config: config.add_lti_redirect("me", message_type=review))
    register(site, stub, call(site, invite, KEY))
    sent = stub.requests_to("/register")[0].json
    assert sent["scope"] == scope
    assert [each["type"] for each in sent[TOOL]["messages"]] == ["LtiResourceLinkRequest", review]


def test_new_deployment_is_adopted_only_by_choice_and_only_from_a_good_launch(operator, stub):
    platform = Platform(operator.site, stub)
    assert refused(platform.send(deployment_id="d-2")) == "unknown_deployment"
    assert operator.json(*EDIT, "--adopt-deployments")["adopts_deployments"]
    assert operator.json(*EDIT, "--deployment-id", "d-0")["adopts_deployments"]
    assert refused(platform.send(deployment_id="forged", signed_by="two")) == "bad_signature"
    assert refused(platform.send(deployment_id="stale", nonce="other")) == "bad_nonce"
    assert platform.launched(deployment_id="d-2")["consumer"] == KEY
    assert stored(operator.site).deployment_ids == ("d-0", "d-1", "d-2")


def test_deployments_that_are_adopted_at_once_are_all_kept(make_site, database, stub):
    platform = Platform(site := make_site(database | PRIVATE), stub)
    call(site, site.registry.getUtility(IToolKeyStore).save, tool_key())
    platform.register(adopts_deployments=True)
    browsers = [site.another() for _ in range(4)]
    forms = [
        platform.form(b, deployment_id=f"n{n % 3}", sub=f"u{n}") for n, b in enumerate(browsers)
    ]
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda b, form: b.me(accepted(b.send(form))), browsers, forms))
    assert stored(site).deployment_ids == ("d-1", "n0", "n1", "n2")


def test_adoption_is_refused_where_consumers_share_the_client_id(operator, stub):
    platform = Platform(operator.site, stub)
    operator.site.add_consumer("other")
    operator.plti(*EDIT, "--adopt-deployments")
    same = ("--issuer", ISSUER, "--client-id", "client-1", "--preset", "canvas")
    assert "adopts new deployments" in operator.fails("registration", "add", "other", *same)
    platform.register("other", deployment_ids=["theirs"])
    assert refused(platform.send(deployment_id="d-2")) == "unknown_deployment"
    operator.plti(*EDIT, "--no-adopt-deployments")
    assert "'other' has the same issuer" in operator.fails(*EDIT, "--adopt-deployments")


def test_preset_fills_in_what_was_not_typed(operator):
    add = ("registration", "add", KEY, "--client-id", "7", "--preset")
    assert "needs the LMS's address" in operator.fails(*add, "moodle")
    assert "token URL is required" in operator.fails(*add, "sakai", "--site", "https://s.example")
    operator.plti(
        *add, "moodle", "--site", "https://m.example/lms/", "--jwks-url", "https://k.example/"
    )
    found = stored(operator.site)
    assert (found.issuer, found.jwks_url) == ("https://m.example/lms", "https://k.example/")
    assert found.token_url == "https://m.example/lms/mod/lti/token.php"


def test_admin_page_has_presets_and_adoption(operator):
    form = operator.admin().get("/lti/admin/consumer/registration", {"key": KEY}).forms
    (form,) = [each for each in form.values() if "preset" in each.fields]
    form["preset"], form["client_id"], form["adopts_deployments"] = "canvas", "7", True
    assert "New ones are adopted" in form.submit().follow()
    assert stored(operator.site).auth_url == "https://sso.canvaslms.com/api/lti/authorize_redirect"
