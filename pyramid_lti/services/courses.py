"""Courses, for work without a session."""

from collections.abc import Iterator

from pyramid.request import Request

from ..interfaces import ICourseStore, IRegistrationStore
from ..model.course import Course, CourseLink, link_of, updated_link
from ..model.errors import ServiceError
from ..model.launch import Launch
from ..model.registration import Registration


def get_course(request: Request, consumer_key: str, context_id: str) -> Course | None:
    """The course `context_id` of the consumer `consumer_key`, or None if nobody launched from it.

    The id is the LMS's. Raises `ServiceError` if the plugin has no database.
    """
    return course_store(request).get(request, consumer_key, context_id)


def iter_courses(request: Request, consumer_key: str | None = None) -> Iterator[Course]:
    """Each course that was launched from, of the consumer `consumer_key` or of all.

    They are read page by page. Raises `ServiceError` if the plugin has no database.
    """
    return course_store(request).all(request, consumer_key)


def course_store(request: Request) -> ICourseStore:
    store: ICourseStore | None = request.registry.queryUtility(ICourseStore)
    if store is None:
        raise ServiceError(
            "Courses and memberships are kept in the plugin's database, and this application has "
            "replaced all SQL stores. Store Course.from_launch(launch) yourself."
        )
    return store


def as_course(source: Launch | Course | None) -> Course:
    if isinstance(source, Launch):
        return Course.from_launch(source)
    if isinstance(source, Course):
        return source
    if source is None:
        raise ServiceError(
            "There is no course: there is no launch, or nobody has launched from it."
        )
    raise TypeError(f"A service takes a Launch or a Course, not a {type(source).__name__}")


def find_link(request: Request, source: Launch | Course, link_id: str) -> CourseLink:
    """One that nobody has launched in this course is taken to have the LMS's own id."""
    course, own = as_course(source), link_of(source) if isinstance(source, Launch) else None
    store = request.registry.queryUtility(ICourseStore)
    stored: CourseLink | None = store and store.link(request, course.consumer_key, link_id)
    if own and own.id == link_id:  # a learner's launch may have told more than a teacher's
        return updated_link(stored, own) if stored else own
    if stored and stored.context_id == course.id:
        return stored
    return CourseLink(link_id, link_id, course.id)


def legacy_user_ids(
    request: Request, registration: Registration, subjects: list[str]
) -> dict[str, str]:
    """The LTI 1.1 id that launches use in place of each `sub` that has one."""
    if not (registration.may_have_legacy_ids and subjects):
        return {}
    store, ids = request.registry.getUtility(IRegistrationStore), [("user_id", s) for s in subjects]
    known = store.legacy_ids(request, registration.consumer_key, ids)
    return {subject: old for (_, subject), old in known.items()}


def subject_of(request: Request, consumer_key: str, user_id: str) -> str:
    """The id by which LTI 1.3's services know the user."""
    store = request.registry.queryUtility(ICourseStore)
    return (store and store.subject(request, consumer_key, user_id)) or user_id
