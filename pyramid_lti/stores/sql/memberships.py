"""Who is in which course, by launches and by rosters."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from pyramid.request import Request
from sqlalchemy import bindparam, func, or_, select

from ...model.claim_values import string
from ...model.clock import now
from ...model.course import Course, product_for
from ...model.members import Listed, RosterChanges, joined_roles, roles_text
from ...model.roles import Role
from .launch_rows import LaunchRows
from .models import ContextRecord, MembershipRecord, UserRecord
from .statements import insert_missing, insert_new, read, write
from .tables import memberships

_VISITORS = {
    Role.institution("Administrator"),
    *map(Role.system, ("Administrator", "SysAdmin", "SysSupport", "AccountAdmin", "TestUser")),
}
_BATCH = 500
_c = memberships.c


def track_membership(request: Request, rows: LaunchRows) -> None:
    launch, stored = rows.launch, rows.stored[memberships]
    if not (launch.user and launch.context):
        return
    subject = string(launch.claims.get("sub"))
    seen = {
        "role_names": roles_text(launch.roles),
        "subject": stored["subject"] if subject in (None, launch.user.id) else subject,
        "is_visitor": stored["is_visitor"] or not _VISITORS.isdisjoint(launch.roles),
    }
    if stored["id"] is None:
        row = _new_row(launch.consumer.key, launch.context.id, launch.user.id)
        insert_new(request, memberships, row | seen)
    elif not seen.items() <= stored.items():
        this = _c.id == stored["id"]
        write(request, memberships.update().where(this).values(**seen, updated=now()))
    stored.update(seen, id=rows.ids[memberships])


def has_others(request: Request, course: Course, roster: Iterable[Sequence[Listed]]) -> bool:
    enrolled = select(func.count()).where(
        _c.context_id == ContextRecord.id_for(course.consumer_key, course.id),
        _c.listed.is_not(None) | ~_c.is_visitor,
    )
    parts = (enrolled.where(_c.id.in_(_by_id(course, part))) for part in roster)
    in_common = sum(read(request, part).scalar_one() for part in parts)
    return bool(read(request, enrolled).scalar_one() != in_common)


def note_listed(
    request: Request, course: Course, members: Sequence[Listed], read_at: datetime
) -> RosterChanges:
    by_id = _by_id(course, members)
    query = select(*_c["id", "role_names", "listed_roles", "listed", "subject", "updated"])
    stored = {row.id: row for row in read(request, query.where(_c.id.in_(by_id)))}
    new, updates, changed = [], [], 0
    for id, member in sorted(by_id.items()):
        row, listed = stored.get(id), member.roles
        subject = None if member.subject == member.user_id else member.subject
        if row is None:
            values = {"role_names": listed, "listed_roles": listed, "subject": subject}
            new.append(_new_row(course.consumer_key, course.id, member.user_id) | values)
            continue
        if row.listed == read_at:  # they are in an earlier part of this roster too
            listed = joined_roles(f"{row.listed_roles} {listed}".split())
        roles = row.role_names if _launch_knows_better(course, row, listed, read_at) else listed
        values = {"role_names": roles, "listed_roles": listed, "subject": subject or row.subject}
        if any(getattr(row, name) != value for name, value in values.items()):
            updates.append(values | {"which": id, "updated": read_at})
            changed += roles != row.role_names
    if new:
        insert_missing(request, memberships, [row | {"updated": read_at} for row in new])
    if updates:
        write(request, memberships.update().where(_c.id == bindparam("which")), updates)
    earlier = or_(_c.listed.is_(None), _c.listed < read_at)
    write(request, memberships.update().where(_c.id.in_(by_id), earlier).values(listed=read_at))
    return RosterChanges(added=len(new), changed=changed)


def remove_unlisted(request: Request, course: Course, read_at: datetime) -> list[str]:
    gone = (
        _c.context_id == ContextRecord.id_for(course.consumer_key, course.id),
        or_(_c.listed < read_at, _c.listed.is_(None) & ~_c.is_visitor),
        _c.updated < read_at,  # else they came while the roster was being read
    )
    rows = read(request, select(_c.id, _c.lms_user_id).where(*gone).limit(_BATCH)).all()
    if rows:
        write(request, memberships.delete().where(_c.id.in_([row.id for row in rows])))
    return [row.lms_user_id for row in rows]


def subject_of(request: Request, consumer_key: str, user_id: str) -> str | None:
    theirs = _c.user_id == UserRecord.id_for(consumer_key, user_id)
    return read(
        request, select(_c.subject).where(theirs, _c.subject.is_not(None)).limit(1)
    ).scalar()


def _launch_knows_better(course: Course, row: Any, listed: str, read_at: datetime) -> bool:
    if row.updated > read_at:
        return True
    is_known_gap = product_for(course).listed_as.get(row.role_names) == listed
    return is_known_gap and row.listed_roles in (None, listed)


def _by_id(course: Course, members: Sequence[Listed]) -> dict[str, Listed]:
    """An LMS may list a person once for each enrolment."""
    found: dict[str, Listed] = {}
    for each in members:
        id = MembershipRecord.id_for(course.consumer_key, course.id, each.user_id)
        roles = f"{found[id].roles} {each.roles}" if id in found else each.roles
        found[id] = Listed(each.user_id, each.subject, joined_roles(roles.split()))
    return found


def _new_row(consumer_key: str, context_id: str, user_id: str) -> dict[str, Any]:
    return {
        "id": MembershipRecord.id_for(consumer_key, context_id, user_id),
        "consumer_key": consumer_key,
        "context_id": ContextRecord.id_for(consumer_key, context_id),
        "user_id": UserRecord.id_for(consumer_key, user_id),
        "lms_user_id": user_id,
        "is_visitor": False,
        "created": (time := now()),
        "updated": time,
    }
