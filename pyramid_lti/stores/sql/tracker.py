from pyramid.request import Request
from zope.interface import implementer

from ...interfaces import IGradeTargetStore, ILaunchTracker
from ...model.launch import Launch, with_link_of_its_course
from .accounts import ensure_account_row
from .course_tracking import claim_link, track_course
from .grade_targets import SQLGradeTargetStore
from .launch_rows import read_rows, rows_of
from .memberships import track_membership
from .tables import contexts, grade_targets, links


@implementer(ILaunchTracker)
class SQLTracker:
    def owns_link_id(self, request: Request, launch: Launch) -> bool:
        rows, _ = read_rows(request, launch, with_link_of_its_course(launch))
        return (rows.links_course or claim_link(request, rows)) == rows.ids[contexts]

    def wait_for_turn(self, request: Request, launch: Launch) -> None:
        if launch.user:
            ensure_account_row(request, launch)

    def track(self, request: Request, launch: Launch) -> bool:
        rows, link, target = rows_of(request, launch), launch.resource_link, launch.grade_target
        first_launch = link is not None and rows.save(request, links, link.id, {})
        track_course(request, rows)
        track_membership(request, rows)
        if link and target and launch.user:
            store = request.registry.getUtility(IGradeTargetStore)
            # Any other store, a subclass too, hears of every launch.
            is_stored = type(store) is SQLGradeTargetStore and (
                rows.stored[grade_targets]["target"] == target.to_json()
            )
            if not is_stored:
                store.save(request, target)
        return first_launch
