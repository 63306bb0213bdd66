"""Export and erasure reach every table."""

import json
from datetime import UTC, datetime

import pytest

from pyramid_lti import SessionEntry
from pyramid_lti.interfaces import IRegistrationStore, ISessionStore
from pyramid_lti.operations.personal_data import export_user
from pyramid_lti.services import Score, queue_score
from pyramid_lti.stores.sql import erasure, get_dbsession, tables

from ..support.operator import ROOT
from ..support.outcomes import PRIVATE, launch_for_target
from ..support.sessions import with_store
from ..support.signer import KEY

#: A new table must be added here, or else have a column by which a user's rows are found.
IMPERSONAL = {
    *("consumer", "context", "resource_link", "registration", "deployment", "tool_key", "pass"),
    *("nonce", "launch_log", "launch_count", "delivery_lease", "delivery_pause", "compatibility"),
    *("course", "course_link"),
}
BY_THE_SESSION_STORE = {"session", "session_fact"}


def test_no_table_is_forgotten():
    personal = {table.name for table in erasure.rows_of_user(KEY, "anyone")}
    others = {f"lti_{name}" for name in IMPERSONAL | BY_THE_SESSION_STORE}
    assert (personal | others, personal & others) == (set(tables.metadata.tables), set())


@pytest.fixture
def operator(make_operator, backend, stub):
    operator = make_operator(backend | PRIVATE | {"lti.delivery.in_web": "false"})
    for user in ("leaver", "stayer"):
        target = launch_for_target(
            operator.site, stub, user_id=user, lis_person_name_full=f"Sample {user}"
        )
        with operator.site.transaction() as request:
            queue_score(request, target, Score(0.5, comment=f"For the {user}"))
            ids = {("user_id", f"sub-of-{user}"): user}
            request.registry.getUtility(IRegistrationStore).save_legacy_ids(request, KEY, ids)
    return operator


def everything(site):
    with site.transaction() as request:
        run = get_dbsession(request).execute
        return str([run(table.select()).all() for table in tables.metadata.sorted_tables])


@pytest.mark.parametrize("id", ["leaver", "sub-of-leaver", "leaver "])
def test_export_has_all_and_erasure_leaves_nothing(operator, id):
    browser = operator.site.another()
    csrf = browser.launched(user_id="leaver")["csrf"]
    text = operator.plti("export-user", KEY, id)
    records = json.loads(text)["records"]
    assert [name for name, rows in records.items() if not rows] == []
    assert records.keys() == {"sessions", *(table.name for table in erasure.rows_of_user(KEY, id))}
    assert records["lti_outbox"][0]["score"]["comment"] == "For the leaver"
    assert records["sessions"][0]["launch"]["user"]["full_name"] == "Sample leaver"
    assert [word for word in ("stayer", csrf, "bearer_key") if word in text] == []

    assert "Erased" in operator.plti("erase-user", KEY, id)
    assert ("leaver" in everything(operator.site), browser.me()) == (False, None)
    assert not any(json.loads(operator.plti("export-user", KEY, "leaver"))["records"].values())
    assert all(json.loads(operator.plti("export-user", KEY, "stayer"))["records"].values())
    assert operator.plti("erase-user", KEY, id).startswith("There was no record")


def test_export_says_what_a_store_cannot_list(make_site):
    site = make_site(configure=with_store("history"))
    site.launch()
    with site.transaction() as request:
        assert export_user(request, KEY, "user-1")["missing"] == [
            "sessions, which the session store cannot list"
        ]


def test_export_lists_the_sessions_that_the_first_release_stored(make_operator, database):
    operator = make_operator(database)
    held = json.loads((ROOT / "tests/stores/formats/0001-sessions.json").read_text())
    with operator.site.transaction() as request:
        for owner, handle, expires, data, key in held["entries"]:
            entry = SessionEntry(owner, handle, datetime.fromtimestamp(expires, UTC), data, key)
            request.registry.getUtility(ISessionStore).append(request, entry)
    text = operator.plti("export-user", KEY, "user-1")
    launches = [each["launch"] for each in json.loads(text)["records"]["sessions"]]
    assert {"a", "b"} <= {each["resource_link"]["id"] for each in launches}
    assert {each["user"]["id"] for each in launches} == {"user-1"}
    assert [word for word in ("csrf_token", "bearer_key", "token_hash") if word in text] == []
    assert "Erased" in operator.plti("erase-user", KEY, "user-1")
