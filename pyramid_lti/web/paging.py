"""Following a list from page to page."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import urljoin

from ..model.errors import ServiceError
from ..model.text import origin, web_url
from .reply import Reply

_MOST_PAGES = 10_000
#: Looser than the standard, because some LMSs put the relation in curly quotes.
_LINK = re.compile(r'<([^<>]*)>((?:"[^"]*"|[^<])*)')
_NEXT = re.compile(r";\s*rel\s*=[^;,]*?(?<![a-z-])next(?![a-z-])", re.IGNORECASE)


def iter_pages(
    get: Callable[[str], Reply], url: str, whole: bool = False
) -> Iterator[tuple[Reply, Any]]:
    """Each reply with its JSON. A loop ends the list, or is an error if it must be `whole`."""
    seen: set[str] = set()
    next_url: str | None = url
    while next_url and next_url not in seen:
        if origin(next_url) != origin(url):
            raise ServiceError("The LMS's next page is at another origin, which gets no token.")
        if len(seen) == _MOST_PAGES:
            raise ServiceError(f"The LMS's list has over {_MOST_PAGES:,} pages.")
        seen.add(next_url)
        reply = get(next_url)
        yield reply, (page := reply.json())
        next_url = _next_page(next_url, reply, page)
    if next_url and whole:
        raise ServiceError("The LMS's pages lead in a circle, so its list may be incomplete.")


def objects_in(reply: Reply, items: object) -> list[dict[str, Any]]:
    if not isinstance(items, list):
        reason = "a reply that is not the list that was asked for"
        raise reply.failure(reason, final=not reply.tells_of_trouble)
    return [item for item in items if isinstance(item, dict)]


def _next_page(url: str, reply: Reply, page: object) -> str | None:
    links = _LINK.findall(reply.headers.get("Link", ""))
    link = next((target for target, about in links if _NEXT.search(about)), None)
    if link is None and isinstance(page, dict) and page.get("nextPage") not in (None, "", "nil"):
        link = str(page["nextPage"])
    if link is None:
        return None
    with suppress(ValueError):
        if found := web_url(urljoin(url, link.strip().replace("&amp;", "&"))):
            return found
    raise ServiceError("The LMS's link to the next page is not an http(s) URL.")
