from pyramid.request import Request
from sqlalchemy import select
from zope.interface import implementer

from ...interfaces import IGradeTargetStore
from ...model.grades import GradeTarget, slot_for, slot_of
from .database import SQLStore
from .models import UserRecord
from .statements import read, upsert, write
from .tables import grade_targets
from .work import current_work


@implementer(IGradeTargetStore)
class SQLGradeTargetStore(SQLStore):
    def save(self, request: Request, target: GradeTarget) -> None:
        slot, text = slot_of(target), target.to_json()
        if current_work(request).known_targets.pop(slot, None) == text:
            return
        user_id = UserRecord.id_for(target.consumer_key, target.user_id or "")
        row = {"id": slot, "consumer_key": target.consumer_key, "user_id": user_id, "target": text}
        upsert(request, grade_targets, row, "target")

    def get(
        self, request: Request, consumer_key: str, user_id: str, resource_link_id: str
    ) -> GradeTarget | None:
        this = grade_targets.c.id == slot_for(consumer_key, user_id, resource_link_id)
        text = read(request, select(grade_targets.c.target).where(this)).scalar()
        return GradeTarget.from_json(text) if text else None

    def erase(self, request: Request, consumer_key: str, user_id: str) -> None:
        theirs = grade_targets.c.user_id == UserRecord.id_for(consumer_key, user_id)
        write(request, grade_targets.delete().where(theirs))
