import json
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pyramid_lti import Role

from ..lti11.test_properties import seeded
from ..support.app import accepted, add_page, refused, sent_back
from ..support.outcomes import PRIVATE
from ..support.platform import ABSENT, AGS, DL, ISSUER, LTI, MEMBERSHIP, Platform
from ..support.signer import RETURN_URL, signed

RETURNS = {"launch_presentation": {"return_url": RETURN_URL}}


def test_application_for_lti_11_serves_lti_13_unchanged(make_site, database, stub):
    def configure(config):
        config.add_lti_constraint("user_id", max_length=10)
        config.add_lti_constraint("lis_person_contact_email_primary")
        config.add_lti_redirect("marks", role=Role.INSTRUCTOR, first_launch=True)

    site = make_site(database | PRIVATE, configure)
    platform = Platform(site, stub)
    assert refused(platform.send()) == "missing_parameters"
    teacher = {
        "roles": [f"{MEMBERSHIP}#Instructor"],
        "email": "a@example.org",
        "name": "Ada Sample",
    }
    assert platform.send(**teacher).follow().json == "ok"
    new = site.me()
    old = site.launched(
        roles="Instructor",
        lis_person_contact_email_primary="a@example.org",
        lis_person_name_full="Ada Sample",
    )
    assert all(
        new[part] == old[part] for part in ("userid", "principals", "user", "context", "link")
    )
    assert (new["version"], new["claims"]["iss"], old["claims"]) == ("1.3.0", ISSUER, {})


@pytest.mark.parametrize(
    ("claims", "code"),
    [
        ({"version": "1.1.0"}, "bad_version"),
        ({"version": ABSENT}, "bad_version"),
        ({"message_type": ABSENT}, "bad_message_type"),
        ({"message_type": "LtiSubmissionReviewRequest"}, "bad_message_type"),
        ({"roles": ABSENT}, "missing_claim"),
        ({"deployment_id": ABSENT}, "missing_claim"),
        ({"deployment_id": "d-2"}, "unknown_deployment"),
        ({"resource_link": ABSENT}, "missing_resource_link"),
        ({"resource_link": {"id": None}}, "missing_resource_link"),
        ({"message_type": "LtiDeepLinkingRequest"}, "missing_content_return_url"),
        ({"sub": ABSENT}, "anonymous_launch"),
        ({"sub": ""}, "anonymous_launch"),
        ({"exp": 1_000_000}, "expired"),
        ({"iat": 9_000_000_000}, "expired"),
        ({"nbf": 9_000_000_000}, "expired"),
        ({"exp": ABSENT}, "bad_timestamp"),
        ({"exp": float("nan")}, "bad_timestamp"),
        ({"nonce": "another"}, "bad_nonce"),
        ({"nonce": ABSENT}, "bad_nonce"),
    ],
)
def test_signed_fault_is_refused_and_logged_for_its_consumer(platform, site, claims, code):
    assert refused(platform.send(**claims)) == code
    assert sent_back(platform.send(**claims, **RETURNS)) == code
    assert site.log()[0].consumer_key == "lms.example.edu"


@pytest.mark.parametrize(
    ("claims", "code", "diagnosis"),
    [
        ({"kid": None}, "bad_token", "no kid"),
        ({"kid": "unknown"}, "unknown_key_id", "'unknown'"),
        ({"signed_by": "another"}, "bad_signature", "does not verify"),
        ({"algorithm": "HS256"}, "bad_signature_method", "'HS256'"),
        ({"algorithm": "none"}, "bad_signature_method", "'none'"),
        ({"iss": ISSUER + "/"}, "unknown_issuer", f"There is one for '{ISSUER}'"),
        ({"aud": "client-2"}, "unknown_client", "client id 'client-2'"),
        ({"aud": ["client-1", "client-2"], "azp": "client-2"}, "unknown_client", "'client-2'"),
        ({"aud": "client-2", "azp": "client-1"}, "unknown_client", "azp"),
    ],
)
def test_unverified_token_gets_a_page_and_a_diagnosis(platform, site, claims, code, diagnosis):
    assert refused(platform.send(**claims, **RETURNS)) == code
    assert diagnosis in site.log()[0].detail


@pytest.mark.parametrize("token", ["", "a.b.c", "e30.W10.", "W10.e30.", "é", "eyJhbGciOjF9.e30.AA"])
def test_what_is_not_an_lti_token_is_refused(platform, site, token):
    assert refused(site.send(platform.form() | {"id_token": token})) in (
        "bad_token",
        "unknown_issuer",
    )


def test_platforms_own_error_is_logged(site):
    assert refused(site.send({"error": "login_required", "state": "x"})) == "platform_error"
    assert "login_required" in site.log()[0].detail


@pytest.mark.parametrize(
    ("claims", "roles"),
    [
        ({"roles": [f"{MEMBERSHIP}#Learner", f"{MEMBERSHIP}#Mentor"]}, ["Learner", "Mentor"]),
        ({"roles": ["Instructor"]}, ["Instructor"]),
        ({"roles": ["https://other.example/x,Instructor"]}, []),
        ({"roles": [""]}, []),
        ({"roles": [], "context": ABSENT}, []),
        ({"aud": ["other", "client-1"], "azp": "client-1"}, ["Learner"]),
        ({"aud": ["client-1"], "algorithm": "RS512"}, ["Learner"]),
        (
            {"name": None, "azp": None, "context": {"id": 7, "title": None}, "custom": None},
            ["Learner"],
        ),
    ],
)
def test_honest_launch_is_accepted(platform, claims, roles):
    assert platform.launched(**claims)["roles"] == roles


def test_clocks_may_differ_a_little(platform):
    assert platform.launched(iat=time.time() + 2)
    assert platform.launched(exp=time.time() - 5)


def test_custom_values_become_text_under_both_spellings(platform):
    custom = platform.launched(custom={"quizId": 7, "on": True, "none": None, "ratio": 0.5})[
        "custom"
    ]
    assert custom == {"quizId": "7", "quizid": "7", "on": "true", "ratio": "0.5"}


@seeded
@given(
    claim=st.sampled_from(
        [
            *("iss", "aud", "azp", "sub", "exp", "nonce", "name", "roles", "context", "custom"),
            *("resource_link", "deployment_id", "message_type", "target_link_uri", "lti1p1"),
            *("launch_presentation", "tool_platform", AGS, DL + "deep_linking_settings"),
        ]
    ),
    value=st.recursive(
        st.none()
        | st.booleans()
        | st.integers()
        | st.floats()
        | st.text(max_size=5)
        | st.just("\ud800"),
        lambda inner: (
            st.lists(inner, max_size=2)
            | st.dictionaries(
                st.sampled_from(["id", "title", "lineitem", "scope", "user_id", "\ud800"]), inner
            )
        ),
        max_leaves=4,
    ),
)
def test_claim_of_any_type_gives_no_server_error(platform, site, claim, value):
    response = platform.send(**{claim: value})
    assert response.status_int in (303, 400, 403)
    assert response.status_int != 303 or json.loads(site.get("/me").text)  # which takes NaN


def test_anonymous_launches_can_be_switched_on(make_site, stub):
    platform = Platform(make_site(PRIVATE | {"lti.anonymous_launches": "true"}), stub)
    me = platform.launched(sub=ABSENT, target_link_uri="http://localhost/?user_id=the-teacher")
    assert (me["user"], me["userid"][:6]) == (None, "guest:")


def test_customers_of_one_issuer_share_nothing(make_site, database, stub):
    site = make_site(database | PRIVATE)
    platform = Platform(site, stub)
    site.add_consumer("other", None)
    platform.register("other", deployment_ids=["d-2"])
    ours, theirs = platform.launched(), platform.launched(deployment_id="d-2")
    assert (theirs["consumer"], site.count("contexts")) == ("other", 2)
    assert ours["userid"] != theirs["userid"]
    assert refused(site.send(signed(key="other", secret=""))) == "no_secret"
    with pytest.raises(ValueError, match="another consumer"):
        platform.register("other", deployment_ids=["d-1"])


def test_one_customers_keys_do_not_sign_for_another(platform, site, stub):
    site.add_consumer("other", None)
    platform.register("other", deployment_ids=["d-2"], jwks_url=stub.url + "/theirs")
    stub.routes["/theirs"] = platform.key_set(None)
    platform.kids = ["two"]
    assert refused(platform.send(kid="one")) == "unknown_key_id"


def test_consumers_flag_applies_and_its_guid_pin_does_not(platform, site):
    site.edit_consumer(protected=True, consumer_guid="pinned")
    assert platform.launched(tool_platform={"guid": "other", "name": "Sample School"})
    assert (site.consumer().consumer_guid, site.consumer().consumer_name) == (
        "pinned",
        "Sample School",
    )
    site.edit_consumer(enabled=False)
    assert refused(platform.send()) == "consumer_disabled"


@pytest.mark.parametrize(
    "target", ["https://evil.example/", "//evil.example", "http://localhost/logout"]
)
def test_target_link_uri_is_no_open_redirect(platform, site, target):
    login = platform.login(target_link_uri=target)
    assert login["redirect_uri"] == "http://localhost/lti/launch"
    assert accepted(platform.send(login=login, target_link_uri=target)).startswith(
        "http://localhost/?"
    )


def test_link_to_a_launch_route_of_the_applications_works_as_under_lti_11(make_site, stub):
    def configure(config):
        config.add_lti_launch_route("own", "/launch/{quiz}")
        config.add_lti_redirect("quiz")
        add_page(
            config, "quiz", lambda r: [r.matchdict["quiz"], r.lti.params["mode"]], "/quiz/{quiz}"
        )

    platform = Platform(make_site(PRIVATE | {}, configure), stub)
    response = platform.send(**{LTI + "target_link_uri": "http://localhost/launch/7?mode=exam"})
    assert response.follow().json == ["7", "exam"]
