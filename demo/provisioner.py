from pyramid.request import Request
from sqlalchemy import select

from pyramid_lti import Launch, Provisioned, ResourceLink, SQLProvisioner
from pyramid_lti.stores.sql import ContextRecord, ResourceLinkRecord

from .models import Activity
from .quizzes import QUIZZES


class QuizProvisioner(SQLProvisioner):
    """Gives each new link an activity, with the quiz that it had last term or was picked with."""

    def provision(self, request: Request, launch: Launch) -> Provisioned:
        provisioned = super().provision(request, launch)
        if provisioned.first_launch and (link := launch.resource_link):
            id = ResourceLinkRecord.id_for(launch.consumer.key, link.id)
            quiz = _earlier_quiz(request, launch, link) or launch.custom.get("quiz")
            request.dbsession.add(Activity(id=id, quiz=quiz if quiz in QUIZZES else None))
        return provisioned


def _earlier_quiz(request: Request, launch: Launch, link: ResourceLink) -> str | None:
    """A teacher can forge the history, so only what any teacher may choose is carried over."""
    key, record = launch.consumer.key, ResourceLinkRecord
    candidates = [record.id == record.id_for(key, id) for id in link.copied_from]
    # Moodle names only the earlier courses, so there the link is known by its title.
    for id in launch.context.copied_from if launch.context and link.title else ():
        in_course = record.context_id == ContextRecord.id_for(key, id)
        candidates.append(in_course & (record.title == link.title))
    quizzes = select(Activity.quiz).join(record, record.id == Activity.id).distinct()
    for candidate in candidates:
        found = request.dbsession.scalars(
            quizzes.where(candidate, Activity.quiz.is_not(None))
        ).all()
        if len(found) == 1:
            return str(found[0])
    return None
