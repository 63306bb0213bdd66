import logging
from collections.abc import Iterator

from pyramid.request import Request
from sqlalchemy import select
from zope.interface import implementer

from ...interfaces import IListableGradeTargetStore
from ...model.grades import GradeTarget, user_link_id, user_link_of
from .database import SQLStore
from .models import ResourceLinkRecord, UserRecord
from .statements import read, upsert, write
from .tables import grade_targets

log = logging.getLogger("pyramid_lti")
_PAGE = 500


@implementer(IListableGradeTargetStore)
class SQLGradeTargetStore(SQLStore):
    """The default grade target store, with one row for each user and link."""

    def save(self, request: Request, target: GradeTarget) -> None:
        id, text = user_link_of(target), target.to_json()
        row = {
            "id": id,
            "consumer_key": (key := target.consumer_key),
            "user_id": UserRecord.id_for(key, target.user_id or ""),
            "link_id": ResourceLinkRecord.id_for(key, target.resource_link_id or ""),
            "target": text,
        }
        upsert(request, grade_targets, row, "target")

    def get(
        self, request: Request, consumer_key: str, user_id: str, resource_link_id: str
    ) -> GradeTarget | None:
        this = grade_targets.c.id == user_link_id(consumer_key, user_id, resource_link_id)
        text = read(request, select(grade_targets.c.target).where(this)).scalar()
        return GradeTarget.from_json(text) if text else None

    def for_link(
        self, request: Request, consumer_key: str, resource_link_id: str
    ) -> Iterator[GradeTarget]:
        link_id = ResourceLinkRecord.id_for(consumer_key, resource_link_id)
        # Rows from format 0001 name their link only in the JSON.
        candidates = (grade_targets.c.link_id == link_id) | grade_targets.c.link_id.is_(None)
        query = select(grade_targets.c.id, grade_targets.c.target).where(candidates)
        query = query.filter_by(consumer_key=consumer_key).order_by(grade_targets.c.id).limit(_PAGE)
        last = ""
        while rows := read(request, query.where(grade_targets.c.id > last)).all():
            targets = filter(None, (_readable(*row) for row in rows))
            yield from (each for each in targets if each.resource_link_id == resource_link_id)
            last = rows[-1].id

    def erase(self, request: Request, consumer_key: str, user_id: str) -> None:
        theirs = grade_targets.c.user_id == UserRecord.id_for(consumer_key, user_id)
        write(request, grade_targets.delete().where(theirs))


def _readable(id: str, text: str) -> GradeTarget | None:
    """One damaged row must not keep a class from its grades."""
    try:
        return GradeTarget.from_json(text)
    except ValueError as error:
        log.error("The grade target %s is left out until its user launches again. %r", id, error)
        return None
