from pyramid.authorization import Allow
from pyramid.httpexceptions import HTTPNotFound
from pyramid.request import Request

from pyramid_lti import Role, principals
from pyramid_lti.stores.sql import ContextRecord, ResourceLinkRecord

from .models import Activity


class Results:
    """One activity's results, which only the staff of its own course may see."""

    def __init__(self, request: Request) -> None:
        self.activity = request.dbsession.get(Activity, request.matchdict["activity"])
        if self.activity is None:
            raise HTTPNotFound
        link = request.dbsession.get(ResourceLinkRecord, self.activity.id)
        course = request.dbsession.get(ContextRecord, link.context_id)
        self.__acl__ = [
            (Allow, principals.context(course.consumer_key, course.lms_id, role), "see_results")
            for role in (Role.INSTRUCTOR, Role.TEACHING_ASSISTANT)
        ]
