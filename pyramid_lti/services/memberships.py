"""Bringing `MembershipRecord`s up to date from the roster."""

import json
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile
from typing import IO

from pyramid.request import Request

from ..model.clock import now, stamp
from ..model.course import Course
from ..model.errors import ServiceError
from ..model.launch import Launch
from ..model.members import Listed, RosterChanges, roles_text, subject_of_member
from ..sessions.lifecycle import end_in_course
from .courses import as_course, course_store
from .roster import member_batches

_BYTES_IN_MEMORY = 100_000


def sync_members(request: Request, course: Launch | Course) -> RosterChanges:
    """Make the memberships of a course, or of a launch's, agree with the LMS's roster.

    Those who have left or are suspended lose their membership, and their sessions in that course
    end. All of it is part of the request's transaction. Raises `ServiceError`, and changes
    nothing, if the whole roster cannot be read or the plugin has no database.
    """
    source, course, store = course, as_course(course), course_store(request)
    if not course.id:
        raise ServiceError("The launch names no course, so it has no memberships.")
    read_at, began = now(), stamp()
    added = changed = removed = 0
    # All calls come before the first write, so that no launch waits on a lock for the LMS.
    with SpooledTemporaryFile(_BYTES_IN_MEMORY, "w+") as spool:
        is_paged = _spool_roster(request, source, spool) > 1
        # If someone leaves between two pages, the next page can skip someone else.
        if is_paged and store.has_others(request, course, _replay(spool)):
            _spool_roster(request, source, spool)
        for batch in _replay(spool):
            noted = store.note_listed(request, course, batch, read_at)
            added, changed = added + noted.added, changed + noted.changed
    while gone := store.remove_unlisted(request, course, read_at):
        end_in_course(request, course.consumer_key, course.id, gone, began)
        removed += len(gone)
    return RosterChanges(added, changed, removed)


def _spool_roster(request: Request, source: Launch | Course, spool: IO[str]) -> int:
    """Appends a line for each batch of members, and returns how many batches there were."""
    count = 0
    for batch in member_batches(request, source, None, whole=True):
        active = [
            (each.user.id, subject_of_member(each), roles_text(each.roles))
            for each in batch
            if each.active
        ]
        spool.write(json.dumps(active) + "\n")
        count += 1
    return count


def _replay(spool: IO[str]) -> Iterator[list[Listed]]:
    spool.seek(0)
    for line in spool:
        if batch := [Listed(*each) for each in json.loads(line)]:
            yield batch
