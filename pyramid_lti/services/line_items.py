"""Gradebook columns, which only LTI 1.3 lets a tool manage."""

from collections.abc import Iterator
from dataclasses import replace

from pyramid.request import Request

from ..delivery.backends import platform_of
from ..lms import product_of
from ..lti13.grades import grade_target, iter_results, media_type, offered_scopes, require_scope
from ..lti13.line_items import line_item_from_json, line_item_to_json
from ..lti13.names import GRADES, LINE_ITEM_SCOPE, LTI, READ_LINE_ITEM_SCOPE, RESULT_SCOPE
from ..model.claim_values import section, string
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, LineItem, Score, check_max_score
from ..model.launch import Launch
from ..model.text import origin, web_url, with_query
from ..web.reply import Reply
from .roster import Member, legacy_user_id


def iter_line_items(
    request: Request,
    launch: Launch,
    *,
    tag: str | None = None,
    resource_id: str | None = None,
    resource_link_id: str | None = None,
) -> Iterator[LineItem]:
    """This tool's columns in the launch's course, page by page."""
    link_id = _platform_link_id(launch, resource_link_id)
    filters = {"tag": tag, "resource_id": resource_id, "resource_link_id": link_id}
    url = with_query(_container(launch), {name: value for name, value in filters.items() if value})
    scope = require_scope(offered_scopes(launch.claims), READ_LINE_ITEM_SCOPE, LINE_ITEM_SCOPE)
    listing = platform_of(request, launch).listing(url, scope, media_type("v2.lineitemcontainer"))
    return map(line_item_from_json, listing)


def create_line_item(request: Request, launch: Launch, item: LineItem) -> LineItem:
    """Returns it with its `id`."""
    reply = _change(request, launch, "POST", _container(launch), replace(item, id=None))
    return line_item_from_json(reply.json())


def update_line_item(request: Request, launch: Launch, item: LineItem) -> LineItem:
    reply = _change(request, launch, "PUT", _url_of(launch, item), item)
    return line_item_from_json(reply.json()) if reply.body else item


def delete_line_item(request: Request, launch: Launch, item: LineItem) -> None:
    _change(request, launch, "DELETE", _url_of(launch, item), None)


def line_item_target(launch: Launch, item: LineItem, member: Member | None = None) -> GradeTarget:
    """Where the member's score in this column goes; by default, the launching user's."""
    user, url = member.user if member else launch.user, _url_of(launch, item)
    subject = string(member.claims.get("user_id") if member else launch.claims.get("sub"))
    if not (user and subject):
        raise ServiceError("An anonymous launch has no place in a gradebook.")
    params = {**launch.params, "user_id": user.id}
    if not (launch.grade_target and launch.grade_target.url == url):
        params.pop("resource_link_id", None)  # the column may be another link's
    registration_id, key = launch.envelope.registration_id, launch.consumer.key
    if target := grade_target(registration_id, key, launch.claims, params, url, subject):
        return target
    raise ServiceError("The LMS does not offer this service: the launch has no scope for scores.")


def iter_scores(
    request: Request, launch: Launch, item: LineItem | None = None
) -> Iterator[tuple[str, Score]]:
    """Each user id with its score in the column `item`, by default that of the launch's link.

    Ids are as in each user's own launch. Users without a score are left out, and pages are
    fetched as they are needed. Raises `ServiceError` if the LMS does not offer the results.
    """
    own = web_url(section(launch.claims, GRADES).get("lineitem"))
    if not (url := _url_of(launch, item) if item else own):
        raise ServiceError(
            "This launch does not offer a column's scores. They need LTI 1.3's grade services, "
            "and a line item if the launch has none of its own."
        )
    product, platform = product_of(launch.params, url), platform_of(request, launch)
    scopes = [RESULT_SCOPE, LINE_ITEM_SCOPE] if product.line_item_scope_grades else [RESULT_SCOPE]
    scope = require_scope(offered_scopes(launch.claims), *scopes)
    return (
        (legacy_user_id(request, platform.registration, subject) or subject, result.score)
        for subject, result in iter_results(platform, product, url, scope)
        if result.score
    )


def _change(
    request: Request, launch: Launch, method: str, url: str, item: LineItem | None
) -> Reply:
    scope, body = require_scope(offered_scopes(launch.claims), LINE_ITEM_SCOPE), None
    if item:
        check_max_score(item.max_score)
        link_id = _platform_link_id(launch, item.resource_link_id)
        body = line_item_to_json(replace(item, resource_link_id=link_id))
    return platform_of(request, launch).call(method, url, scope, media_type("v2.lineitem"), body)


def _platform_link_id(launch: Launch, link_id: str | None) -> str | None:
    """After a move from LTI 1.1, the launch's link has its old id here and a new one there."""
    if launch.resource_link and link_id == launch.resource_link.id:
        return string(section(launch.claims, LTI + "resource_link").get("id"))
    return link_id


def _container(launch: Launch) -> str:
    if url := web_url(section(launch.claims, GRADES).get("lineitems")):
        return url
    raise ServiceError(
        "This launch does not offer line items, which need LTI 1.3's grade services."
    )


def _url_of(launch: Launch, item: LineItem) -> str:
    if not (url := web_url(item.id)):
        raise ValueError("The line item has no id. Use one that the LMS returned.")
    own = launch.grade_target and launch.grade_target.url == url
    if not own and origin(url) != origin(_container(launch)):
        raise ServiceError(
            "The line item is at another origin than the LMS's, which gets no token."
        )
    return url
