"""A search never answers "nothing" because of how a key or an id was pasted."""

import pytest

from pyramid_lti.interfaces import IRegistrationStore
from pyramid_lti.services import Score, queue_score

from ..support.outcomes import PRIVATE, launch_for_target
from ..support.signer import KEY, signed


@pytest.fixture
def operator(make_operator, stub):
    operator = make_operator(PRIVATE | {"lti.delivery.in_web": "false"})
    target = launch_for_target(operator.site, stub)
    operator.site.send(signed(secret="wrong"))
    with operator.site.transaction() as request:
        queue_score(request, target, Score(0.5))
        ids = {("user_id", "sub-1"): "user-1"}
        request.registry.getUtility(IRegistrationStore).save_legacy_ids(request, KEY, ids)
    return operator


def test_score_is_found_by_a_pasted_id_under_either_lti_version(operator):
    admin = operator.admin()
    for key, user in [("", "user-1\u200b"), (f"{KEY} ", "sub-1"), ("", " sub-1")]:
        flags = ["--user", user, *(["--consumer", key] if key else [])]
        (found,) = operator.json("score", "list", "--pending", *flags)
        assert found["user_id"] == "user-1"
        assert "Waiting (1)" in admin.get("/lti/admin/scores", {"key": key, "user": user})
    assert operator.json("score", "list", "--pending", "--user", "another") == []


def test_refusal_is_found_by_a_pasted_key_and_reference(operator):
    key, reference = f"\u200b{KEY}", f"{operator.site.log()[0].reference.lower()}\u200b"
    assert "bad_signature" in operator.plti("log", reference, "--consumer", key)
    page = operator.admin().get("/lti/admin/log", {"key": key, "reference": reference})
    assert "bad_signature" in page


def test_unknown_consumer_is_named(operator):
    for command in ("log", "score list", "score retry --all", "score discard --all"):
        operator.plti(*command.split(), "--consumer", "x")
        assert "no consumer with the key 'x'" in operator.error
    admin = operator.admin()
    for page in ("log", "scores"):
        assert "no consumer with the key" in admin.get(f"/lti/admin/{page}?key=x")
