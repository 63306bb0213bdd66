"""Handing the user, and what they picked, back to the LMS."""

from collections.abc import Iterable
from dataclasses import replace

from pyramid.request import Request
from pyramid.response import Response
from requests.utils import requote_uri
from webob.acceptparse import create_accept_header

from ..delivery.backends import platform_of, signing_secret
from ..lti11 import content as content11
from ..lti13 import content as content13
from ..model.content import ContentNotAccepted, FileItem, HtmlItem, Item, media_type_of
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
    """The page that posts the items to the LMS. No items means that the user cancelled."""
    launch = _selection(request)
    chosen = [_for_the_lms(request, item) for item in items]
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
        fields = content13.selection_form(launch, platform_of(request, launch), chosen, message)
    return render_page(request, "autosubmit.html", action=url, fields=fields)


def accepts_content(request: Request, item: Item) -> bool:
    """Whether `return_content` would take this item, so that a picker can hide the others."""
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
        raise ContentNotAccepted("This request is not part of a content selection.")
    return launch


def _for_the_lms(request: Request, item: Item) -> Item:
    """The whole class will see its URLs, which may have been made within this session."""
    if isinstance(item, HtmlItem):
        return replace(item, html=without_session(item.html))
    return replace(item, url=without_session(item.url or public_route_url(request, LAUNCH_ROUTE)))


def _objection(launch: Launch, item: Item) -> str | None:
    params = launch.params
    targets = split_list(params.get("accept_presentation_document_targets", "").lower())
    embeds = launch.version == LTI_11 and isinstance(item, HtmlItem)
    if (
        (target := item.target or ("embed" if embeds else None))
        and targets
        and target not in targets
    ):
        return f"the target {target!r}"
    if launch.version != LTI_11:
        if (kind := content13.item_type(item)) not in split_list(params.get("accept_types")):
            return f"items of the type {kind!r}"
        if not isinstance(item, FileItem):  # in LTI 1.3, the media types are about files alone
            return None
    accepted = create_accept_header(params.text("accept_media_types"))
    media_type = media_type_of(item)
    return None if accepted.acceptable_offers([media_type]) else f"the media type {media_type!r}"
