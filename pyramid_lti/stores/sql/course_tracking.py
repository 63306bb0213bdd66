"""Keeping each `Course` and `CourseLink` current, with no write when a launch tells nothing new."""

from dataclasses import replace
from datetime import timedelta
from functools import lru_cache
from typing import Any

from pyramid.request import Request
from sqlalchemy import Table, select

from ...model.clock import now
from ...model.course import Course, CourseLink, link_of, updated_course, updated_link
from .launch_rows import LaunchRows
from .statements import insert_new, read, upsert, write
from .tables import contexts, course_links, courses

#: How often a detail is refreshed that differs from user to user, or from link to link.
_REFRESH = timedelta(days=1)


def track_course(request: Request, rows: LaunchRows) -> None:
    link = link_of(rows.launch)
    link_changed = link is not None and _track_link(request, rows, link)
    if rows.launch.context is None:
        return
    seen, row = Course.from_launch(rows.launch), rows.stored[courses]
    stored = _parse(Course, row["data"])
    if stored and seen != stored:
        if not link_changed and now() - row["updated"] < _REFRESH:
            seen = _without_what_varies(seen, stored)
        seen = updated_course(stored, seen)
    if seen != stored:
        _save(request, rows, courses, {"data": seen.to_json()})


def claim_link(request: Request, rows: LaunchRows) -> str | None:
    """Give a link to this launch's course, unless another is quicker. Returns the one that won."""
    link, own = link_of(rows.launch), rows.ids[contexts]
    assert link
    row = {"id": rows.ids[course_links], "consumer_key": rows.launch.consumer.key}
    # On MySQL, launches that waited to insert would share the row's lock, and deadlock over it.
    upsert(request, course_links, row | {"data": link.to_json(), "updated": now()}, "consumer_key")
    this, first = course_links.c.id == row["id"], course_links.c.first_context
    write(request, course_links.update().where(this, first.is_(None)).values(first_context=own))
    stored = read(request, select(course_links).where(this).with_for_update()).mappings().one()
    rows.stored[course_links].update(stored)
    rows.links_course = stored["first_context"]
    return rows.links_course


@lru_cache(1024)
def _parse(kind: type[Course | CourseLink], text: str | None) -> Any:
    """None for a row that is missing or damaged, which is then written anew."""
    try:
        return kind.from_json(text or "")
    except ValueError:
        return None


def _without_what_varies(seen: Course, stored: Course) -> Course:
    if stored.registration_id and seen.registration_id != stored.registration_id:
        # An LMS may register each link by itself.
        return Course(seen.consumer_key, seen.id, seen.title, seen.label)
    return replace(seen, extension_id=stored.extension_id or seen.extension_id)


def _track_link(request: Request, rows: LaunchRows, seen: CourseLink) -> bool:
    """Returns whether anything was new."""
    row, context = rows.stored[course_links], rows.ids[contexts]
    first, changes = rows.links_course or context, dict[str, Any]()
    if first != row["first_context"]:
        changes["first_context"] = first
    if context not in (None, first) and not row["other_context"]:
        changes["other_context"] = context
    stored = _parse(CourseLink, row["data"])
    if stored and seen != stored:
        if stored.context_id == seen.context_id and now() - row["updated"] < _REFRESH:
            seen = replace(seen, extension_id=stored.extension_id or seen.extension_id)
        seen = updated_link(stored, seen)
    if seen != stored:
        changes["data"] = seen.to_json()
    if changes:
        _save(request, rows, course_links, changes)
    return bool(changes)


def _save(request: Request, rows: LaunchRows, table: Table, changes: dict[str, Any]) -> None:
    id, changes = rows.ids[table], changes | {"updated": now()}
    if rows.stored[table]["data"] is None:
        insert_new(request, table, {"id": id, "consumer_key": rows.launch.consumer.key} | changes)
    else:
        write(request, table.update().where(table.c.id == id).values(changes))
    rows.stored[table].update(changes)
