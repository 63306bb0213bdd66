"""Handing the user, and what they picked, back to the LMS."""

from collections.abc import Iterable
from dataclasses import replace

from pyramid.request import Request
from pyramid.response import Response
from requests.utils import requote_uri
from webob.acceptparse import create_accept_header

from ..delivery.backends import platform_of, signing_secret
from ..lms import product_of
from ..lms.product import Product
from ..lti11 import content as content11
from ..lti13 import content as content13
from ..model.content import (
    ContentNotAccepted,
    FileItem,
    HtmlItem,
    Item,
    LinkItem,
    UrlItem,
    maximum_for,
    media_type_of,
)
from ..model.course import Course
from ..model.launch import LTI_11, Launch, MessageType
from ..model.launch_builder import split_list
from ..model.text import with_query
from ..sessions.carrier import without_session
from ..web.language import language_of
from ..web.pages import render_page
from ..web.urls import LAUNCH_ROUTE, public_route_url, see_other


def return_content(
    request: Request, items: Iterable[Item] = (), *, message: str | None = None
) -> Response:
    """The page that posts the items to the LMS. No items means that the user cancelled.

    The LMS shows `message`. Raises `ServiceError` outside a content selection, and for a type, a
    target or a number of items that the LMS does not accept.
    """
    launch = _selection(request)
    chosen = [_for_the_lms(request, launch, item) for item in items]
    message = language_of(request).translate(message)
    if len(chosen) > 1 and launch.params.get("accept_multiple", "").strip().lower() != "true":
        raise ContentNotAccepted(f"The LMS accepts one item here, not {len(chosen)}.")
    for item in chosen:
        if objection := _objection(launch, item):
            raise ContentNotAccepted(f"The LMS does not accept {objection} here.")
    url = requote_uri(launch.params["content_item_return_url"].strip())
    if launch.version == LTI_11:
        fields = content11.selection_form(
            launch, url, signing_secret(launch.consumer), chosen, message
        )
    else:
        platform = platform_of(request, Course.from_launch(launch))
        fields = content13.selection_form(launch, platform, _product(launch), chosen, message)
    return render_page(request, "autosubmit.html", action=url, fields=fields)


def accepts_content(request: Request, item: Item) -> bool:
    """Whether `return_content` would take this item, so that a picker can hide the others.

    Raises `ServiceError` outside a content selection.
    """
    return _objection(_selection(request), item) is None


def return_to_lms(request: Request, message: str | None = None) -> Response:
    """Go back to the LMS, which shows the message. With no return URL, a page shows it."""
    launch: Launch | None = request.lti
    if launch and launch.message_type == MessageType.CONTENT_SELECTION:
        return return_content(request, message=message)
    message = language_of(request).translate(message)
    if launch and launch.return_url:
        return see_other(with_query(launch.return_url, {"lti_msg": message} if message else {}))
    return render_page(request, "finished.html", message=message)


def _selection(request: Request) -> Launch:
    launch: Launch | None = request.lti
    if launch is None or launch.message_type != MessageType.CONTENT_SELECTION:
        advice = _product(launch).switches.get("picker", "") if launch else ""
        raise ContentNotAccepted(
            f"This request is not part of a content selection. {advice}".strip()
        )
    return launch


def _product(launch: Launch) -> Product:
    return product_of(launch.params, launch.params.get("content_item_return_url", ""))


def _for_the_lms(request: Request, launch: Launch, item: Item) -> Item:
    """The whole class will see its URLs, which may have been made within this session."""
    if isinstance(item, HtmlItem):
        return replace(item, html=without_session(item.html))
    if isinstance(item, LinkItem | UrlItem) and item.icon_url:
        item = replace(item, icon_url=without_session(item.icon_url))
    if isinstance(item, LinkItem):
        custom = {name: without_session(str(value)) for name, value in item.custom.items()}
        under_11 = launch.version == LTI_11
        maximum = item.max_score and maximum_for(_product(launch), item.max_score, under_11)
        item = replace(item, custom=custom, max_score=maximum)
    return replace(item, url=without_session(item.url or public_route_url(request, LAUNCH_ROUTE)))


def _objection(launch: Launch, item: Item) -> str | None:
    params, targets = launch.params, content11.offered_targets(launch)
    target = content11.target_of(launch, item) if launch.version == LTI_11 else item.target
    if target and targets and target not in targets:
        return f"the target {target!r}"
    if launch.version != LTI_11:
        if (kind := content13.item_type(item)) not in split_list(params.get("accept_types")):
            return f"items of the type {kind!r}"
        if not isinstance(item, FileItem):  # in LTI 1.3, the media types are about files alone
            return None
    accepted = create_accept_header(params.text("accept_media_types"))
    media_type = media_type_of(item)
    return None if accepted.acceptable_offers([media_type]) else f"the media type {media_type!r}"
