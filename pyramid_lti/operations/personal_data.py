"""All that the plugin holds on one person: handing it over, and erasing it."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from pyramid.request import Request

from ..events import UserErased
from ..interfaces import IGradeTargetStore, IRegistrationStore, ISessionStore
from ..model.clock import NANOSECONDS
from ..model.typed import without_padding
from ..sessions.facts import Started, owner_of
from ..sessions.storage import Known, launches_of
from ..stores.sql import SQLSessionStore, erasure
from ..stores.sql.database import SQLStore, get_database
from . import consumers

_JSON_COLUMNS = ("target", "score")


def export_user(request: Request, key: str, user_id: str) -> dict[str, Any]:
    """Without anything that would open or prove a session."""
    consumers.get(request, key)
    ids, registry = ids_of(request, key, user_id), request.registry
    records: dict[str, list[dict[str, Any]]] = {"sessions": []}
    unlisted = set()
    for id in ids:
        launches = launches_of(request, owner := owner_of(key, id))
        by_handle = {s.topic: s for s in [*_from_format_0001(request, owner), *(launches or [])]}
        records["sessions"] += map(_describe, by_handle.values())
        if launches is None:
            unlisted.add("sessions, which the session store cannot list")
        if get_database(registry).in_use:
            for table, rows in erasure.read_user(request, key, id).items():
                records.setdefault(table, []).extend(map(_readable, rows))
    if not isinstance(registry.getUtility(IGradeTargetStore), SQLStore):
        unlisted.add("grade targets, which the grade target store cannot list")
    return {"consumer_key": key, "user_ids": ids, "records": records, "missing": sorted(unlisted)}


def erase_user(request: Request, key: str, user_id: str) -> bool:
    """Returns whether anything was found. Stores that cannot tell are asked to erase anyway."""
    held, registry = export_user(request, key, user_id), request.registry
    for id in held["user_ids"]:
        registry.notify(UserErased(request, key, id))
        registry.getUtility(ISessionStore).erase(request, owner_of(key, id))
        registry.getUtility(IGradeTargetStore).erase(request, key, id)
        if get_database(registry).in_use:
            erasure.purge_user(request, key, id)
    return any(held["records"].values())


def ids_of(request: Request, key: str, typed: str) -> list[str]:
    """Someone who moved from LTI 1.1 is stored under their old id, and known by their new one."""
    id = typed if _is_stored(request, key, typed) else without_padding(typed)
    store = request.registry.getUtility(IRegistrationStore)
    if isinstance(store, SQLStore) and not get_database(request.registry).in_use:
        return [id]
    return [*store.legacy_ids(request, key, [("user_id", id)]).values(), id]


def _is_stored(request: Request, key: str, id: str) -> bool:
    """Ids are exact, so padding is only taken for a slip where nobody has the id with it."""
    if id == without_padding(id) or not get_database(request.registry).in_use:
        return True
    return any(erasure.read_user(request, key, id).values())


def _from_format_0001(request: Request, owner: str) -> list[Started]:
    if not isinstance(request.registry.getUtility(ISessionStore), SQLSessionStore):
        return []
    known, handles = Known(request), erasure.handles_in_history(request, owner)
    known.read_format_0001(owner, handles)
    started = (each for handle in handles for each in known.all(Started, owner, handle))
    return sorted(started, key=lambda each: each.at)


def _describe(started: Started) -> dict[str, Any]:
    launch = {
        name: value for name, value in started.session["launch"].items() if name != "envelope"
    }
    return {
        "began": datetime.fromtimestamp(started.access.began / NANOSECONDS, UTC),
        "ends": datetime.fromtimestamp(started.access.ends, UTC),
        "userid": started.access.userid,
        "launch": launch,
    }


def _readable(row: dict[str, Any]) -> dict[str, Any]:
    for name in _JSON_COLUMNS:
        with suppress(KeyError, TypeError, ValueError):  # a damaged one stays text
            row[name] = json.loads(row[name])
    return row
