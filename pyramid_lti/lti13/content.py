"""The Deep Linking response."""

import secrets
from collections.abc import Sequence

from ..model.claim_values import section
from ..model.content import FileItem, HtmlItem, ImageItem, Item, LinkItem, UrlItem, media_type_of
from ..model.launch import LTI_13, Launch
from ..model.params import without_none
from .names import DEEP_LINKING, DEPLOYMENT, LTI, SELECTION
from .platform import Platform

ITEM_TYPES = {
    LinkItem: "ltiResourceLink",
    UrlItem: "link",
    HtmlItem: "html",
    ImageItem: "image",
    FileItem: "file",
}


def selection_form(
    launch: Launch, platform: Platform, items: Sequence[Item], message: str | None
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
        DEEP_LINKING + "content_items": [_describe(item, graded) for item in items],
        DEEP_LINKING + "data": settings.get("data"),
        DEEP_LINKING + "msg": message,
    }
    return {"JWT": platform.signer.sign(without_none(**claims))}


def item_type(item: Item) -> str:
    return next(name for kind, name in ITEM_TYPES.items() if isinstance(item, kind))


def _describe(item: Item, graded: bool) -> dict[str, object]:
    described = without_none(type=item_type(item), title=item.title)
    if isinstance(item, HtmlItem):
        return described | {"html": item.html}
    described |= without_none(url=item.url, text=item.text)
    if isinstance(item, ImageItem):
        return described | without_none(width=item.width, height=item.height)
    if isinstance(item, FileItem):
        return described | {"mediaType": media_type_of(item)}
    if item.target == "window":
        described["window"] = {"targetName": "_blank"}
    elif item.target == "iframe":
        described["iframe"] = {"src": item.url} if isinstance(item, UrlItem) else {}
    if isinstance(item, LinkItem):
        if item.custom:
            described["custom"] = {name: str(value) for name, value in item.custom.items()}
        if item.max_score and graded:
            described["lineItem"] = {"label": item.title, "scoreMaximum": item.max_score}
    return described
