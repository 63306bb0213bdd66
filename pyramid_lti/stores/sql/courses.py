import logging
from collections.abc import Iterator

from pyramid.request import Request
from sqlalchemy import func, select
from zope.interface import implementer

from ...interfaces import ICourseStore
from ...model.course import Course, CourseLink
from . import memberships
from .models import ContextRecord, ResourceLinkRecord
from .statements import read
from .tables import course_links, courses, links

log = logging.getLogger("pyramid_lti")
_PAGE = 500


@implementer(ICourseStore)
class SQLCourseStore:
    subject = staticmethod(memberships.subject_of)
    has_others = staticmethod(memberships.has_others)
    note_listed = staticmethod(memberships.note_listed)
    remove_unlisted = staticmethod(memberships.remove_unlisted)

    def get(self, request: Request, consumer_key: str, context_id: str) -> Course | None:
        id = ContextRecord.id_for(consumer_key, context_id)
        text = read(request, select(courses.c.data).filter_by(id=id)).scalar()
        return Course.from_json(text) if text else None

    def all(self, request: Request, consumer_key: str | None) -> Iterator[Course]:
        query = select(courses.c.id, courses.c.data).order_by(courses.c.id).limit(_PAGE)
        if consumer_key is not None:
            query = query.filter_by(consumer_key=consumer_key)
        last = ""
        while rows := read(request, query.where(courses.c.id > last)).all():
            for last, text in rows:
                try:
                    course = Course.from_json(text)
                except ValueError as error:  # one row must not stop a job for all the others
                    log.error("The course %s is left out until its next launch. %r", last, error)
                else:
                    yield course

    def link(self, request: Request, consumer_key: str, link_id: str) -> CourseLink | None:
        id = ResourceLinkRecord.id_for(consumer_key, link_id)
        text = read(request, select(course_links.c.data).filter_by(id=id)).scalar()
        return CourseLink.from_json(text) if text else None


def links_in_two_courses(request: Request, consumer_key: str) -> tuple[int, str | None]:
    """How many there are, and the id of one."""
    query = select(func.count(), func.min(links.c.lms_id)).where(
        links.c.id == course_links.c.id,
        course_links.c.consumer_key == consumer_key,
        course_links.c.other_context.is_not(None),
    )
    count, example = read(request, query).one()
    return count, example
