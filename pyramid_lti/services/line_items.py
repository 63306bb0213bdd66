"""Gradebook columns, which only LTI 1.3 lets a tool manage."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from pyramid.request import Request

from ..delivery.backends import platform_of
from ..lms import find_product
from ..lti13.claims import for_user_params
from ..lti13.grades import check_receipt, grade_target, iter_results, media_type, require_scope
from ..lti13.line_items import line_item_from_json, line_item_to_json
from ..lti13.names import LINE_ITEM_SCOPE, READ_LINE_ITEM_SCOPE, RESULT_SCOPE
from ..model.claim_values import string
from ..model.course import Course, CourseLink, link_of, not_offered, product_for
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, LineItem, Result, Score, check_max_score
from ..model.launch import Launch
from ..model.members import Member, subject_of_member
from ..model.registration import Registration
from ..model.text import origin, web_url, with_query
from ..web.reply import Reply
from .courses import as_course, find_link, legacy_user_ids
from .members import target_params

_ITEM = media_type("v2.lineitem")
_IDS_AT_ONCE = 500


def iter_line_items(
    request: Request,
    launch: Launch | Course,
    *,
    tag: str | None = None,
    resource_id: str | None = None,
    resource_link_id: str | None = None,
) -> Iterator[LineItem]:
    """This tool's columns in a course, or in a launch's, page by page.

    `tag`, `resource_id` and `resource_link_id` keep the columns with that value, also at an LMS
    that ignores them. Raises `ServiceError` if the LMS offers no line items, or a call fails.
    """
    course = as_course(launch)
    link = find_link(request, launch, resource_link_id) if resource_link_id else None
    filters = {
        "tag": tag,
        "resource_id": resource_id,
        product_for(course).link_filter: link.lms_id if link else None,
    }
    url = with_query(_container(course), {name: value for name, value in filters.items() if value})
    scope = _scope(course, READ_LINE_ITEM_SCOPE, LINE_ITEM_SCOPE)
    listing = platform_of(request, course).listing(url, scope, media_type("v2.lineitemcontainer"))
    return (
        item
        for item in map(line_item_from_json, listing)
        if (not tag or item.tag == tag)
        and (not resource_id or item.resource_id == resource_id)
        and (not link or item.resource_link_id == link.lms_id or item.id == link.line_item_url)
    )


def get_line_item(request: Request, launch: Launch | Course, id: str | None = None) -> LineItem:
    """The column with this `id`, as the LMS has it now; by default that of the launch's link.

    Raises `ServiceError` if the LMS does not offer it; its `status` is 404 for one that is gone.
    """
    course = as_course(launch)
    url = _own_column(launch) if id is None else _checked_url(launch, id)
    scope = _scope(course, READ_LINE_ITEM_SCOPE, LINE_ITEM_SCOPE)
    return line_item_from_json(platform_of(request, course).call("GET", url, scope, _ITEM).json())


def create_line_item(request: Request, launch: Launch | Course, item: LineItem) -> LineItem:
    """Add `item` to the gradebook of a course, or of a launch's, and return it with its `id`.

    Raises `ServiceError` if the LMS does not take it, and `ValueError` for a maximum not above 0.
    """
    check_max_score(item.max_score)
    reply = _change(request, launch, "POST", _container(as_course(launch)), item)
    return line_item_from_json(reply.json())


def update_line_item(request: Request, launch: Launch | Course, item: LineItem) -> LineItem:
    """Put `item` in place of the column with its `id`, and return what the LMS now has.

    Raises `ServiceError` if the LMS does not take it, and `ValueError` if it has no `id`. `launch`
    is a launch or a `Course`.
    """
    if item.max_score != 0:  # a teacher may have made the column worth nothing
        check_max_score(item.max_score)
    reply = _change(request, launch, "PUT", _checked_url(launch, item.id), item)
    return line_item_from_json(reply.json()) if reply.body else item


def delete_line_item(request: Request, launch: Launch | Course, item: LineItem) -> None:
    """Remove the column `item`, with its scores, from the course of `launch`.

    Raises as `update_line_item` does.
    """
    check_receipt(_change(request, launch, "DELETE", _checked_url(launch, item.id), None))


def line_item_target(
    launch: Launch | Course, item: LineItem, member: Member | str | None = None
) -> GradeTarget:
    """Where the score of `member` goes in the column `item`; by default, the launching user's.

    `member` is a `Member`, or a user id as in `launch.user.id`. Raises `ServiceError` if there is
    no such user to go by, or the LMS takes no scores.
    """
    course, url = as_course(launch), _checked_url(launch, item.id)
    user_id, subject = _ids_of(launch, course, member)
    own = _own_link(launch)  # the column may be another link's
    params = target_params(course, user_id, own.id if own and own.line_item_url == url else None)
    key = course.consumer_key
    if target := grade_target(course.registration_id, key, course.scopes, params, url, subject):
        return target
    raise not_offered(course, "this service: the launch has no scope for scores", "grades")


def iter_scores(
    request: Request, launch: Launch | Course, item: LineItem | None = None
) -> Iterator[tuple[str, Score]]:
    """Each user id with its score in the column `item`, by default that of the launch's link.

    Ids are as in each user's own launch. Users without a score are left out, and pages are
    fetched as they are needed. Raises `ServiceError` if the LMS does not offer the results.
    """
    course = as_course(launch)
    url = _checked_url(launch, item.id) if item else _own_column(launch)
    product, platform = find_product(course.family, url), platform_of(request, course)
    scopes = [RESULT_SCOPE, LINE_ITEM_SCOPE] if product.line_item_scope_grades else [RESULT_SCOPE]
    results = iter_results(platform, product, url, _scope(course, *scopes))
    return _by_user_id(request, platform.registration, results)


def _by_user_id(
    request: Request, registration: Registration, results: Iterator[tuple[str, Result]]
) -> Iterator[tuple[str, Score]]:
    size = _IDS_AT_ONCE if registration.may_have_legacy_ids else 1
    while batch := list(islice(results, size)):
        old = legacy_user_ids(request, registration, [subject for subject, _ in batch])
        yield from ((old.get(id, id), result.score) for id, result in batch if result.score)


def _ids_of(
    source: Launch | Course, course: Course, member: Member | str | None
) -> tuple[str, str]:
    """The user's id here, and at the platform. That is empty where only the database can tell."""
    if isinstance(member, Member):
        return member.user.id, subject_of_member(member)
    if member is not None and not (isinstance(member, str) and member.strip()):
        raise ServiceError(f"A gradebook needs a Member or a user id, not {member!r}.")
    if isinstance(source, Launch):
        user, reviewed = source.user, source.for_user
        if user and member in (None, user.id):
            return user.id, string(source.claims.get("sub")) or user.id
        if reviewed and member == reviewed.id:
            return member, for_user_params(source.claims)["user_id"]
    if member is not None:
        return member, "" if course.has_old_ids else member
    if isinstance(source, Course):
        raise ServiceError("With a Course, line_item_target needs a member or a user id.")
    raise ServiceError("An anonymous launch has no place in a gradebook.")


def _change(
    request: Request, source: Launch | Course, method: str, url: str, item: LineItem | None
) -> Reply:
    course = as_course(source)
    scope, body = _scope(course, LINE_ITEM_SCOPE), None
    if item and item.resource_link_id:
        item = replace(
            item, resource_link_id=find_link(request, source, item.resource_link_id).lms_id
        )
    if item:
        body = line_item_to_json(item, product_for(course))
    return platform_of(request, course).call(method, url, scope, _ITEM, body)


def _scope(course: Course, *any_of: str) -> str:
    advice = product_for(course).switches.get("line_items", "")
    return require_scope(course.scopes, *any_of, advice=advice)


def _container(course: Course) -> str:
    if course.line_items_url:
        return course.line_items_url
    raise not_offered(course, "line items here, which need LTI 1.3's grade services", "line_items")


def _own_link(source: Launch | Course) -> CourseLink | None:
    return link_of(source) if isinstance(source, Launch) else None


def _own_column(source: Launch | Course) -> str:
    if (link := _own_link(source)) and link.line_item_url:
        return link.line_item_url
    what = "a column of this launch's own, so name a line item. They need LTI 1.3's grade services"
    raise not_offered(as_course(source), what, "grades")


def _checked_url(source: Launch | Course, id: str | None) -> str:
    if not (url := web_url(id)):
        raise ValueError("The line item has no id. Use one that the LMS returned.")
    own = (link := _own_link(source)) and link.line_item_url == url
    if not own and origin(url) != origin(_container(as_course(source))):
        raise ServiceError(
            "The line item is at another origin than the LMS's, which gets no token."
        )
    return url
