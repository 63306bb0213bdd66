from pyramid.request import Request

from pyramid_lti import Launch, Provisioned, SQLProvisioner
from pyramid_lti.stores.sql import ResourceLinkRecord

from .models import Activity
from .quizzes import QUIZZES


class QuizProvisioner(SQLProvisioner):
    """Gives each new link an activity, with the quiz that was picked for it, if any."""

    def provision(self, request: Request, launch: Launch) -> Provisioned:
        provisioned = super().provision(request, launch)
        if provisioned.first_launch and launch.resource_link:
            id = ResourceLinkRecord.id_for(launch.consumer.key, launch.resource_link.id)
            picked = launch.custom.get("quiz")
            request.dbsession.add(Activity(id=id, quiz=picked if picked in QUIZZES else None))
        return provisioned
