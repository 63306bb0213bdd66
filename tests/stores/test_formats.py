"""Each stored format opens whole. A dump's JSON twin has what was held outside the database."""

import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest

from pyramid_lti.delivery import history
from pyramid_lti.interfaces import IRegistrationStore
from pyramid_lti.lti13.signing import get_signer
from pyramid_lti.services import Score, get_grade_target
from pyramid_lti.stores.sql import schema

from ..support.app import refused
from ..support.platform import ISSUER
from ..support.signer import KEY, signed

FORMATS = Path(__file__).with_name("formats")


def test_present_format_has_a_dump():
    assert (FORMATS / f"{schema.HEAD}.sql").exists()


@pytest.mark.parametrize("dump", sorted(FORMATS.glob("*.sql")), ids=lambda path: path.stem)
def test_dump_opens_whole(dump, make_site, time_machine):
    held = json.loads(dump.with_suffix(".json").read_text())
    time_machine.move_to(datetime.fromisoformat(held["time"]))
    with closing(sqlite3.connect("old.sqlite")) as connection:
        connection.executescript(dump.read_text(encoding="utf-8"))
    settings = {"sqlalchemy.url": "sqlite:///old.sqlite", "lti.secret_keys": held["secret_key"]}
    site = make_site(settings, consumer=False)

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
