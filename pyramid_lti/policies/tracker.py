from pyramid.request import Request
from zope.interface import implementer

from ..interfaces import IGradeTargetStore, ILaunchTracker
from ..model.launch import Launch


@implementer(ILaunchTracker)
class TargetTracker:
    """Without a database, only grade targets are kept."""

    def owns_link_id(self, request: Request, launch: Launch) -> bool:
        return False  # which course came first would be forgotten at a restart

    def wait_for_turn(self, request: Request, launch: Launch) -> None:
        pass

    def track(self, request: Request, launch: Launch) -> bool:
        if launch.grade_target and launch.user and launch.resource_link:
            request.registry.getUtility(IGradeTargetStore).save(request, launch.grade_target)
        return False
