"""A course's members and groups, from whichever service the LMS has."""

from collections.abc import Iterator, Sequence

from pyramid.request import Request

from ..delivery.backends import active_consumer, caller_for, platform_of
from ..lti11 import roster as roster11
from ..lti13 import roster as roster13
from ..lti13.migration import is_signed
from ..lti13.platform import Platform, get_platform
from ..model.claim_values import Claims, string
from ..model.consumer import Consumer
from ..model.course import Course, CourseLink, link_of, not_offered, product_for
from ..model.errors import ServiceError
from ..model.launch import Launch
from ..model.members import Group, Member
from ..model.roles import Role, as_role
from ..model.text import quoted, with_query
from .courses import as_course, find_link, legacy_user_ids, subject_of
from .members import MemberReader, stand_in_launch

Pages = Iterator[Sequence[Claims]]
#: Keeps a statement within what every database takes, however long the LMS's pages are.
_BATCH = 1000


def iter_members(
    request: Request,
    launch: Launch | Course,
    *,
    role: Role | str | None = None,
    resource_link_id: str | None = None,
) -> Iterator[Member]:
    """The members of a course, or of a launch's. Each page is fetched when it is needed.

    `role` keeps those who have that role. `resource_link_id` keeps those who can open that link,
    and gives each their `grade_target` for it, where the LMS has one. Raises `ServiceError` if
    the LMS offers no roster or a call fails, and `ValueError` for an unknown role.
    """
    # The LMS is not asked for the role: it knows no role mapper, and may forget it on page two.
    wanted = None if role is None else as_role(role)
    link = None if resource_link_id is None else find_link(request, launch, resource_link_id)
    batches = member_batches(request, launch, link)
    return (each for batch in batches for each in batch if wanted is None or wanted in each.roles)


def iter_groups(
    request: Request, course: Launch | Course, *, user_id: str | None = None
) -> Iterator[Group]:
    """The groups in a course, or in a launch's; with `user_id`, those that this user is in.

    Raises `ServiceError` if the LMS offers no groups, which need LTI 1.3, or a call fails.
    """
    if not (url := (course := as_course(course)).groups_url):
        raise not_offered(course, "groups here", "groups")
    if user_id is not None:
        url = with_query(url, {"user_id": subject_of(request, course.consumer_key, user_id)})
    return roster13.iter_groups(platform_of(request, course), url, "groups")


def iter_group_sets(request: Request, course: Launch | Course) -> Iterator[Group]:
    """The sets in `course` that a group's `set_ids` name. Raises as `iter_groups` does."""
    if not (url := (course := as_course(course)).group_sets_url):
        raise not_offered(course, "sets of groups here", "groups")
    return roster13.iter_groups(platform_of(request, course), url, "sets")


def member_batches(
    request: Request, source: Launch | Course, link: CourseLink | None, whole: bool = False
) -> Iterator[list[Member]]:
    """A roster that must be `whole` raises where another would only end early."""
    course = as_course(source)
    if not (course.roster_url or course.memberships_url or course.extension_url):
        raise not_offered(course, "a roster here", "roster")
    consumer = active_consumer(request, course.consumer_key)
    query = {"rlid": link.lms_id} if link else {}
    if size := product_for(course).roster_page_size:
        query["limit"] = str(size)
    if course.roster_url and (platform := _platform(request, course, link)):
        url = with_query(
            course.roster_url, query | ({"groups": "true"} if course.groups_url else {})
        )
        pages = roster13.member_pages(platform, url, whole)
    elif course.memberships_url:
        platform, url = None, with_query(course.memberships_url, query)
        pages = roster11.membership_pages(caller_for(request, consumer), url, course.id, whole)
    else:
        platform, pages = None, _extension_pages(request, consumer, course, link)
        # Its sourcedids are for the link that the roster's id came with.
        link = link or (link_of(source) if isinstance(source, Launch) else None)
    if isinstance(source, Launch):
        launch = source
    else:
        launch = stand_in_launch(consumer, course, course.registration_id if platform else None)
    reader = MemberReader(request, launch, course, link)
    # Its word on old ids counts only if it has shown that it has the old secret.
    trusted = course.knows_old_secret or bool(
        platform and is_signed(consumer, platform.registration.client_id, launch.claims)
    )
    return (
        _read(request, reader, platform, trusted, page[start : start + _BATCH])
        for page in pages
        for start in range(0, len(page), _BATCH)
    )


def _platform(request: Request, course: Course, link: CourseLink | None) -> Platform | None:
    """None where a course that has been launched under both versions must use LTI 1.1."""
    has_older = bool(course.memberships_url or course.extension_url)
    if has_older and link and link.signature_method:
        return None
    try:
        return get_platform(request, course.consumer_key, course.registration_id)
    except ServiceError:
        if has_older:
            return None
        raise


def _extension_pages(
    request: Request, consumer: Consumer, course: Course, link: CourseLink | None
) -> Pages:
    id = link.extension_id if link else course.extension_id
    if not (id and course.extension_url):
        raise ServiceError(
            f"This LMS gives a roster for the link {quoted(link and link.id)} only after a launch "
            "of that link has offered one."
        )
    yield roster11.extension_members(caller_for(request, consumer), course.extension_url, id)


def _read(
    request: Request,
    reader: MemberReader,
    platform: Platform | None,
    trusted: bool,
    records: Sequence[Claims],
) -> list[Member]:
    subjects = [string(record.get("user_id")) or "" for record in records]
    old = legacy_user_ids(request, platform.registration, subjects) if platform else {}
    members = []
    for subject, record in zip(subjects, records, strict=True):
        claimed = string(record.get("lti11_legacy_user_id")) if trusted else None
        if member := reader.read(record, old.get(subject) or claimed or subject):
            members.append(member)
    return members
