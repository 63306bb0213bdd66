from pyramid.request import Request
from zope.interface import implementer

from ...interfaces import IGradeTargetStore, ILaunchTracker
from ...model.launch import Launch
from .accounts import ensure_account_row
from .grade_targets import SQLGradeTargetStore
from .launch_rows import rows_of
from .tables import grade_targets, links


@implementer(ILaunchTracker)
class SQLTracker:
    def wait_for_turn(self, request: Request, launch: Launch) -> None:
        if launch.user:
            ensure_account_row(request, launch)

    def track(self, request: Request, launch: Launch) -> bool:
        rows, link, target = rows_of(request, launch), launch.resource_link, launch.grade_target
        if link is None:
            return False
        first_launch = rows.save(request, links, link.id, {})
        if target and launch.user:
            store = request.registry.getUtility(IGradeTargetStore)
            # Any other store, a subclass too, hears of every launch.
            is_stored = type(store) is SQLGradeTargetStore and (
                rows.stored[grade_targets]["target"] == target.to_json()
            )
            if not is_stored:
                store.save(request, target)
        return first_launch
