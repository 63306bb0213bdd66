"""The ContentItemSelection message that answers a selection request."""

import json
import re
from collections.abc import Sequence
from datetime import UTC, datetime

from ..model.content import FileItem, HtmlItem, ImageItem, Item, LinkItem, UrlItem, media_type_of
from ..model.launch import LTI_11, Launch
from ..model.launch_builder import split_list
from ..model.params import without_none
from .signature import sign

_CONTEXT = "http://purl.imsglobal.org/ctx/lti/v1/ContentItem"
_LINE_ITEM_CONTEXT = {
    "lineItem": "http://purl.imsglobal.org/ctx/lis/v2/LineItem",
    "res": "http://purl.imsglobal.org/ctx/lis/v2p1/Result#",
}


def selection_form(
    launch: Launch, url: str, secret: str, items: Sequence[Item], message: str | None
) -> dict[str, str]:
    graph = [_describe(launch, item) for item in items]
    context = [_CONTEXT, _LINE_ITEM_CONTEXT] if any("lineItem" in i for i in graph) else _CONTEXT
    fields = {
        "lti_message_type": "ContentItemSelection",
        "lti_version": LTI_11,
        "content_items": json.dumps({"@context": context, "@graph": graph}),
        "data": launch.params.get("data"),
        "lti_msg": message,
        "oauth_callback": "about:blank",
    }
    # The browser will send every line break as CRLF, so that is what must be signed.
    pairs = [(n, re.sub(r"\r\n|\r|\n", "\r\n", v)) for n, v in fields.items() if v is not None]
    method = launch.envelope.signature_method or "HMAC-SHA1"
    return dict(sign(url, pairs, launch.consumer.key, secret, method))


def offered_targets(launch: Launch) -> tuple[str, ...]:
    return split_list(launch.params.get("accept_presentation_document_targets", "").lower())


def target_of(launch: Launch, item: Item) -> str | None:
    """LTI 1.1 has two words for a frame, and an LMS may offer either."""
    offered = offered_targets(launch)
    if item.target == "iframe" and "iframe" not in offered and "frame" in offered:
        return "frame"
    return item.target or ("embed" if isinstance(item, HtmlItem) else None)


def _describe(launch: Launch, item: Item) -> dict[str, object]:
    advice, icon = without_none(presentationDocumentTarget=target_of(launch, item)), None
    if isinstance(item, LinkItem | UrlItem):
        advice |= without_none(displayWidth=item.width, displayHeight=item.height)
        icon = item.icon_url and {"@id": item.icon_url}
    common = {"@type": "ContentItem", "mediaType": media_type_of(item)} | without_none(
        title=item.title,
        text=item.html if isinstance(item, HtmlItem) else item.text,
        url=None if isinstance(item, HtmlItem) else item.url,
        placementAdvice=advice or None,
        icon=icon,
    )
    if isinstance(item, LinkItem):
        custom = {name: str(value) for name, value in item.custom.items()}
        line_item = _line_item(item) if item.max_score else None
        return (
            common
            | {"@type": "LtiLinkItem"}
            | without_none(
                custom=custom or None,
                lineItem=line_item,
                available=_period(item.available_from, item.available_until),
                submission=_period(None, item.due_at),
            )
        )
    if isinstance(item, ImageItem):
        return common | without_none(width=item.width, height=item.height)
    return common | {"@type": "FileItem"} if isinstance(item, FileItem) else common


def _line_item(item: LinkItem) -> dict[str, object]:
    maximum = item.max_score
    limits = {"@type": "NumericLimits", "normalMaximum": maximum, "totalMaximum": maximum}
    return {"@type": "LineItem"} | without_none(
        label=item.title,
        reportingMethod="res:totalScore",
        scoreConstraints=limits,
        assignedActivity={"activityId": item.resource_id} if item.resource_id else None,
        tag=item.tag,
    )


def _period(start: datetime | None, end: datetime | None) -> dict[str, object] | None:
    times = {"startDatetime": start, "endDatetime": end}
    return {
        n: f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}" for n, time in times.items() if time
    } or None
