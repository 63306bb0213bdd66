"""The Deep Linking response."""

import secrets
from collections.abc import Sequence
from datetime import datetime

from ..lms.product import Product
from ..model.claim_values import section
from ..model.content import FileItem, HtmlItem, ImageItem, Item, LinkItem, UrlItem, media_type_of
from ..model.launch import LTI_13, Launch
from ..model.params import without_none
from .grades import iso_time
from .names import DEEP_LINKING, DEPLOYMENT, LTI, SELECTION
from .platform import Platform

ITEM_TYPES = {
    LinkItem: "ltiResourceLink",
    UrlItem: "link",
    HtmlItem: "html",
    ImageItem: "image",
    FileItem: "file",
}
_FRAME_SIZE = {"width": 800, "height": 600}
_ICON_SIZE = {"width": 32, "height": 32}


def selection_form(
    launch: Launch, platform: Platform, product: Product, items: Sequence[Item], message: str | None
) -> dict[str, str]:
    settings = section(launch.claims, SELECTION)
    graded = settings.get("accept_lineitem") is not False
    claims = {
        "iss": platform.registration.client_id,
        "sub": platform.registration.client_id,
        "aud": platform.registration.issuer,
        "nonce": secrets.token_hex(16),
        DEPLOYMENT: launch.claims[DEPLOYMENT],
        LTI + "message_type": "LtiDeepLinkingResponse",
        LTI + "version": LTI_13,
        DEEP_LINKING + "content_items": [_describe(item, product, graded) for item in items],
        DEEP_LINKING + "data": settings.get("data"),
        DEEP_LINKING + "msg": message,
    }
    return {"JWT": platform.signer.sign(without_none(**claims))}


def item_type(item: Item) -> str:
    return next(name for kind, name in ITEM_TYPES.items() if isinstance(item, kind))


def _describe(item: Item, product: Product, graded: bool) -> dict[str, object]:
    described = without_none(type=item_type(item), title=item.title)
    if isinstance(item, HtmlItem):
        return described | {"html": item.html}
    described |= without_none(url=item.url, text=item.text)
    if isinstance(item, ImageItem):
        return described | without_none(width=item.width, height=item.height)
    if isinstance(item, FileItem):
        return described | {"mediaType": media_type_of(item)}
    described |= _presentation(item, product)
    return described | _link(item, graded) if isinstance(item, LinkItem) else described


def _presentation(item: LinkItem | UrlItem, product: Product) -> dict[str, object]:
    size = without_none(width=item.width, height=item.height)
    icon = {"url": item.icon_url, **(_ICON_SIZE if product.needs_sizes else {})}
    shown: dict[str, object] = {"icon": icon} if item.icon_url else {}
    if item.target == "window":
        return shown | {"window": {"targetName": "_blank"} | size}
    if item.target != "iframe" and not size:
        return shown
    if isinstance(item, UrlItem):
        size = {"src": item.url, **(_FRAME_SIZE if product.needs_sizes else {}), **size}
    return shown | {"iframe": size}


def _link(item: LinkItem, graded: bool) -> dict[str, object]:
    line_item = without_none(
        label=item.title,
        scoreMaximum=item.max_score,
        resourceId=item.resource_id,
        tag=item.tag,
        submissionReview={} if item.reviewable else None,
    )
    return without_none(
        custom={name: str(value) for name, value in item.custom.items()} or None,
        lineItem=line_item if item.max_score and graded else None,
        available=_period(item.available_from, item.available_until),
        submission=_period(None, item.due_at),
    )


def _period(start: datetime | None, end: datetime | None) -> dict[str, object] | None:
    return without_none(startDateTime=iso_time(start), endDateTime=iso_time(end)) or None
