import base64
import hmac
import time

import pytest

from pyramid_lti import Consumer
from pyramid_lti.lti13.migration import is_signed
from pyramid_lti.stores.memory import MemoryRegistrationStore

from ..support.outcomes import PRIVATE
from ..support.platform import ISSUER, LTI, Platform
from ..support.signer import KEY, SECRET

NEW_IDS = {"sub": "new-user", "context": {"id": "new-course"}, "resource_link": {"id": "new-link"}}
OLD_IDS = {"user_id": "user-1", "context_id": "course-1", "resource_link_id": "link-1"}


def migrating(platform, key=KEY, secret=SECRET, nonce=None, others=None, **claim):
    login, expires = platform.login(), int(time.time()) + 60
    text = f"{key}&d-1&{ISSUER}&client-1&{expires}&{nonce or login['nonce']}"
    sign = base64.b64encode(hmac.digest(secret.encode(), text.encode(), "sha256")).decode()
    claim = OLD_IDS | {"oauth_consumer_key": key, "oauth_consumer_key_sign": sign} | claim
    return platform.launched(login=login, exp=expires, lti1p1=claim, **NEW_IDS | (others or {}))


def test_signature_of_the_migration_guides_example():
    claims = {
        "iss": "https://lmsvendor.com",
        "exp": 1551290856,
        "nonce": "172we8671fd8z",
        LTI + "deployment_id": "689302",
        LTI + "lti1p1": {
            "oauth_consumer_key": "179248902",
            "oauth_consumer_key_sign": "lWd54kFo5qU7xshAna6v8BwoBm6tmUjc6GTax6+12ps=",
        },
    }
    assert is_signed(Consumer("179248902", "my-lti11-secret"), "PM48OJSfGDTAzAo", claims)


@pytest.mark.parametrize("in_memory", [False, True])
def test_records_carry_over_and_stay_when_claim_and_secret_are_gone(
    make_site, database, stub, in_memory
):
    def configure(config):
        if in_memory:
            config.set_lti_registration_store(MemoryRegistrationStore())

    site = make_site(database | PRIVATE, configure)
    platform, before = Platform(site, stub), site.launched()
    during = migrating(platform)
    site.edit_consumer(secret=None)
    for me in (during, platform.launched(**NEW_IDS)):
        assert (me["userid"], me["principals"]) == (before["userid"], before["principals"])
        assert (me["user"]["id"], me["claims"]["sub"]) == ("user-1", "new-user")
    assert [site.count(table) for table in ("users", "contexts", "links")] == [1, 1, 1]


@pytest.mark.parametrize(
    "fault",
    [
        {"secret": "wrong"},
        {"nonce": "of another token"},
        {"key": "other"},
        {"oauth_consumer_key_sign": None},
    ],
)
def test_unverified_claim_links_nothing(platform, site, fault):
    site.add_consumer("other")
    before, me = site.launched(), migrating(platform, **fault)
    assert me["userid"] != before["userid"]
    assert (me["context"]["id"], me["link"]["id"], site.count("legacy_ids")) == (
        "new-course",
        "new-link",
        0,
    )
