"""The ContentItemSelection message that answers a selection request."""

import json
import re
from collections.abc import Sequence

from ..model.content import FileItem, HtmlItem, ImageItem, Item, LinkItem, media_type_of
from ..model.launch import LTI_11, Launch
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
    graph = [_describe(item) for item in items]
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


def _describe(item: Item) -> dict[str, object]:
    target = item.target or ("embed" if isinstance(item, HtmlItem) else None)
    common = {"@type": "ContentItem", "mediaType": media_type_of(item)} | without_none(
        title=item.title,
        text=item.html if isinstance(item, HtmlItem) else item.text,
        url=None if isinstance(item, HtmlItem) else item.url,
        placementAdvice=target and {"presentationDocumentTarget": target},
    )
    if isinstance(item, LinkItem):
        custom = {name: str(value) for name, value in item.custom.items()}
        line_item = _line_item(item.title, item.max_score) if item.max_score else None
        return (
            common
            | {"@type": "LtiLinkItem"}
            | without_none(custom=custom or None, lineItem=line_item)
        )
    if isinstance(item, ImageItem):
        return common | without_none(width=item.width, height=item.height)
    return common | {"@type": "FileItem"} if isinstance(item, FileItem) else common


def _line_item(label: str, max_score: float) -> dict[str, object]:
    limits = {"@type": "NumericLimits", "normalMaximum": max_score, "totalMaximum": max_score}
    return {
        "@type": "LineItem",
        "label": label,
        "reportingMethod": "res:totalScore",
        "scoreConstraints": limits,
    }
