"""What a teacher can pick in a content selection."""

import math
import mimetypes
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from typing import Literal
from urllib.parse import urlsplit

from ..lms.product import Product
from .errors import ServiceError
from .grades import check_max_score
from .text import web_url


class ContentNotAccepted(ServiceError, ValueError):
    """The LMS said that it does not take this."""


@dataclass(frozen=True, kw_only=True)
class _Item:
    #: How the LMS should show it; by default, the LMS decides.
    target: Literal["iframe", "window", "embed"] | None = None

    def __post_init__(self) -> None:
        for name in ("url", "icon_url"):
            if (url := getattr(self, name, None)) is not None and not web_url(url):
                raise ValueError(f"An item's {name} must be an absolute http(s) URL, not {url!r}")


@dataclass(frozen=True, kw_only=True)
class _Link(_Item):
    #: The size of its frame, in pixels.
    width: int | None = None
    height: int | None = None
    icon_url: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for size in (self.width, self.height):
            if size is not None and (type(size) is not int or size < 1):
                raise ValueError(f"A frame's size is a whole number of pixels, not {size!r}")


@dataclass(frozen=True)
class LinkItem(_Link):
    """A link that launches this tool. With `max_score`, it gets a column in the gradebook.

    `resource_id`, `tag` and `reviewable` are that column's, as in `LineItem`. Raises `ValueError`
    for one of them without `max_score`, a time without a zone, a link that closes before it
    opens, a size or maximum that is not above 0, and a URL that is not http(s).
    """

    title: str
    _: KW_ONLY
    #: By default, the tool's launch URL.
    url: str | None = None
    text: str | None = None
    custom: Mapping[str, object] = field(default_factory=dict)
    max_score: float | None = None
    resource_id: str | None = None
    tag: str | None = None
    reviewable: bool = False
    available_from: datetime | None = None
    available_until: datetime | None = None
    due_at: datetime | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_score is not None:
            check_max_score(self.max_score)
        elif self.resource_id or self.tag or self.reviewable:
            raise ValueError("resource_id, tag and reviewable are a column's, so need max_score")
        for name in ("available_from", "available_until", "due_at"):
            time = getattr(self, name)
            if time is not None and not (isinstance(time, datetime) and time.tzinfo):
                raise ValueError(f"A link's {name} must be a datetime with a time zone")
        opens, closes = self.available_from, self.available_until
        if opens and closes and closes <= opens:
            raise ValueError("A link's available_until must be after its available_from")


@dataclass(frozen=True)
class UrlItem(_Link):
    """A plain link, which launches nothing."""

    url: str
    title: str | None = None
    text: str | None = None


@dataclass(frozen=True)
class HtmlItem(_Item):
    """A fragment to embed. Escape any text that goes into it."""

    html: str
    title: str | None = None


@dataclass(frozen=True)
class ImageItem(_Item):
    """A picture at `url`, to show in the LMS's page. A bad URL is a `ValueError`."""

    url: str
    title: str | None = None
    _: KW_ONLY
    text: str | None = None
    #: By default, guessed from the URL.
    media_type: str | None = None
    width: int | None = None
    height: int | None = None


@dataclass(frozen=True)
class FileItem(_Item):
    """A file for the LMS to download and keep."""

    url: str
    title: str | None = None
    _: KW_ONLY
    text: str | None = None
    #: By default, guessed from the URL.
    media_type: str | None = None


Item = LinkItem | UrlItem | HtmlItem | ImageItem | FileItem
LTI_LINK = "application/vnd.ims.lti.v1.ltilink"


def media_type_of(item: Item) -> str:
    if isinstance(item, ImageItem | FileItem):
        unknown = "image/png" if isinstance(item, ImageItem) else "application/octet-stream"
        return item.media_type or mimetypes.guess_type(urlsplit(item.url).path)[0] or unknown
    return LTI_LINK if isinstance(item, LinkItem) else "text/html"


def maximum_for(product: Product, max_score: float, under_11: bool) -> float:
    """The nearest that the LMS takes for a picked link. Scores scale to it."""
    if not product.whole_link_maximum:
        return max_score
    highest = product.highest_link_maximum if under_11 else None
    return min(math.ceil(max_score), highest or math.inf)
