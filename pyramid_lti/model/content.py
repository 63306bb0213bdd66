"""What a teacher can pick in a content selection."""

import mimetypes
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal
from urllib.parse import urlsplit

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
        if (url := getattr(self, "url", None)) is not None and not web_url(url):
            raise ValueError(f"An item's url must be an absolute http(s) URL, not {url!r}")


@dataclass(frozen=True)
class LinkItem(_Item):
    """A link that launches this tool. With `max_score`, it gets a column in the gradebook."""

    title: str
    _: KW_ONLY
    #: By default, the tool's launch URL.
    url: str | None = None
    text: str | None = None
    custom: Mapping[str, object] = field(default_factory=dict)
    max_score: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_score is not None:
            check_max_score(self.max_score)


@dataclass(frozen=True)
class UrlItem(_Item):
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
