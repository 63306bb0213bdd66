"""The facts in a history that release 0.1 wrote, so that its sessions outlive an upgrade.

Each entry is a line of JSON about a launch or a logout, and a second line with the launch itself.
"""

import json
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from ..model.clock import NANOSECONDS
from ..model.consumer import Consumer
from ..model.grades import GradeTarget
from ..model.launch import Envelope
from ..model.launch_builder import build_launch
from ..model.launch_json import launch_to_json
from ..model.lms_details import guid_of
from ..model.params import Params
from ..model.session_entry import SessionEntry
from .access import Access, deployment_of
from .facts import Ended, Fact, Issued, Kind, Replaced, Roles, RolesSeen, Started, credential_topic

_DEPLOYMENT = "https://purl.imsglobal.org/spec/lti/claim/deployment_id"
_CREDENTIALS: dict[str, Kind] = {"token_hash": "cookie", "ticket_hash": "ticket"}


def facts_in(entries: Sequence[SessionEntry], handles: Collection[str]) -> Iterator[Fact]:
    """Only the launches with these handles are read whole."""
    started: dict[str, Started] = {}
    at = 0
    for entry in entries:
        owner, event = entry.owner, json.loads(entry.data.partition("\n")[0])
        at = max(at + 1, int(event["time"] * NANOSECONDS))  # the history's order decides
        if not event["token_hash"]:
            yield Ended(owner, event["browser"], "logout", at=at)
            continue
        roles = Roles(event["course_roles"], event["wider_roles"])
        yield RolesSeen(owner, event["course"], roles, at=at)
        if event["replaces"]:
            yield Replaced(owner, credential_topic(event["replaces"]), entry.handle, at=at)
        if entry.handle not in handles:
            continue
        if entry.handle not in started:  # a move to a window entered the launch again
            access, session = _read_session(entry, at)
            started[entry.handle] = Started(
                owner, entry.handle, access, {}, event["course"], roles, session, at=at
            )
        launch = started[entry.handle]
        launch.browsers.setdefault(event["browser"], at)
        for name, kind in _CREDENTIALS.items():
            if hash := event[name]:
                yield Issued(owner, credential_topic(hash), hash, kind, launch.access, at=at)
    yield from started.values()


def _read_session(entry: SessionEntry, at: int) -> tuple[Access, dict[str, Any]]:
    stored = json.loads(entry.data.partition("\n")[2])
    envelope = Envelope(**stored["envelope"])
    launch = build_launch(
        Consumer(stored["consumer"], None),
        Params(map(tuple, stored["params"])),
        envelope,
        stored["grade_target"] and GradeTarget.from_json(stored["grade_target"]),
        stored["claims"],
    )
    userid, ends = stored["provisioned"]["userid"], entry.expires.timestamp()
    common = (stored["consumer"], stored["epoch"], userid, at, ends)
    if envelope.registration_id:
        deployment_id = str(stored["claims"][_DEPLOYMENT])
        access = Access(*common, deployment_of(envelope.registration_id, deployment_id))
    else:
        access = Access(*common, secret="", guid=guid_of(launch))
    kept = {name: stored[name] for name in ("provisioned", "csrf_token", "bearer_key")}
    return access, kept | {"launch": launch_to_json(launch)}
