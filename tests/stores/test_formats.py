"""Each stored format opens whole. A dump's JSON twin has what was held outside the database."""

import json
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

from pyramid_lti import get_status
from pyramid_lti.delivery import history
from pyramid_lti.interfaces import IRegistrationStore
from pyramid_lti.lti13.signing import get_signer
from pyramid_lti.services import Score, deliver, get_course, get_grade_target
from pyramid_lti.stores.sql import schema

from ..support.app import refused
from ..support.databases import required
from ..support.formats import FORMATS, move_to_redis, restore
from ..support.outcomes import PRIVATE, reply, scores_sent
from ..support.platform import ISSUER
from ..support.signer import KEY, signed


def test_present_format_has_a_dump():
    assert (FORMATS / f"{schema.HEAD}.sql").exists()


def open_dump(dump, settings, make_site, time_machine):
    held = json.loads(dump.with_suffix(".json").read_text())
    time_machine.move_to(datetime.fromisoformat(held["time"]))
    return make_site(settings | {"lti.secret_keys": held["secret_key"]}, consumer=False), held


@pytest.mark.parametrize("dump", sorted(FORMATS.glob("*.sql")), ids=lambda path: path.stem)
def test_dump_opens_whole(dump, unmigrated, make_site, time_machine):
    restore(dump, unmigrated["sqlalchemy.url"])
    site, held = open_dump(dump, unmigrated, make_site, time_machine)
    if dump.stem >= "0002":
        with site.transaction() as request:
            assert get_course(request, KEY, "course-1").title == "Biology"
            assert get_status(request)["launches"]["today"] == {"accepted": 2, "refused": 1}
            assert history.count(request, "sent", history.Filter(KEY)) == 1
        assert site.count("memberships") == 1
        assert not site.another().me(headers={"Cookie": f"lti_session_http={held['ended_cookie']}"})
    assert_whole(site, held)


def test_first_format_opens_whole_from_redis(make_site, time_machine):
    url, redis_url = "sqlite:///old.sqlite", required("TEST_REDIS_URL")
    restore(FORMATS / "0001.sql", url)
    move_to_redis(url, redis_url)
    settings = {"sqlalchemy.url": url, "lti.redis.url": redis_url}
    assert_whole(*open_dump(FORMATS / "0001.sql", settings, make_site, time_machine))


def test_score_from_before_the_upgrade_is_delivered(unmigrated, make_site, time_machine, stub):
    stub.routes["/outcomes"] = reply()
    dump = Path("0001.sql")
    dump.write_bytes(
        (FORMATS / dump).read_bytes().replace(b"https://lms.example", stub.url.encode())
    )
    shutil.copy(FORMATS / "0001.json", ".")
    restore(dump, unmigrated["sqlalchemy.url"])
    site, _ = open_dump(dump, unmigrated | PRIVATE, make_site, time_machine)
    deliver(site.registry)
    deliver(site.registry, now=True)
    assert scores_sent(stub) == [0.8]


def assert_whole(site, held):
    me = site.another().me(headers={"Cookie": f"lti_session_http={held['cookie']}"})
    assert (me["userid"], me["csrf"], me["custom"]) == (held["userid"], held["csrf"], {"quiz": "7"})
    assert site.another().me(headers={"Authorization": f"Bearer {held['bearer']}"}) == me
    assert [entry.code for entry in site.log()] == ["bad_signature"]
    assert "ready to register" in site.get(held["invitation"])

    pinned = {"tool_consumer_instance_guid": "guid"}
    assert refused(site.send(signed())) == "guid_mismatch"
    assert refused(site.send(signed(oauth_nonce="stored", **pinned))) == "replayed"
    assert site.launched(**pinned)["userid"] == held["userid"]
    assert site.launched(secret="the-secret-after-rotation", **pinned)
    (user,), (context,), (_,) = (site.rows(table) for table in ("users", "contexts", "links"))
    assert (user.full_name, context.title) == ("Zoë Sample", "Biology")

    registrations = site.registry.getUtility(IRegistrationStore)
    with site.transaction() as request:
        (queued,) = history.find(request, "pending", history.Filter(KEY), 0, 10)
        assert queued.score == Score(
            8, 10, comment="Good", submitted_at=datetime(2026, 12, 19, tzinfo=UTC)
        )
        assert queued.target == get_grade_target(request, KEY, "user-1", "link-1")
        assert registrations.find(request, ISSUER, "client-1", "d-1")[0].consumer_key == KEY
        assert [*registrations.legacy_ids(request, KEY, [("user_id", "new-user")]).values()] == [
            "user-1"
        ]
        assert get_signer(request).sign({})
    assert site.count("tool_keys") == 1
