"""Small, safe operations on text that came from outside."""

import hashlib
import json
import re
from collections.abc import Collection, Mapping
from functools import lru_cache
from json.encoder import encode_basestring_ascii
from urllib.parse import quote, unquote_plus, urlencode, urlsplit

_DEFAULT_PORTS = {"http": 80, "https": 443}
# Browsers and urlsplit disagree on where the host ends if it has a backslash or a user name.
_WEB_URL = re.compile(r"https?://[^\s/?#\\@]+([/?#][^\x00-\x1f\x7f]*)?", re.IGNORECASE)


def digest(*parts: str | None) -> str:
    """128 bits, in hex, that stand for exactly these parts. Stored ids depend on this recipe."""
    # As `json.dumps(parts)`, which would set an encoder up for each of a launch's dozen calls.
    items = [encode_basestring_ascii(p) if isinstance(p, str) else json.dumps(p) for p in parts]
    return hashlib.sha256(f"[{', '.join(items)}]".encode()).hexdigest()[:32]


def one_line(text: str, limit: int = 1000) -> str:
    """Fit for a log or a terminal: control characters are spelled out."""
    cut = text if len(text) <= limit else text[:limit] + "…"
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in cut)


def quoted(value: object) -> str:
    """A value from a request, as it is cited in an error's detail."""
    return one_line(repr(value), 120)


def web_url(text: object) -> str | None:
    """The text if it is an absolute http(s) URL, else None."""
    if not isinstance(text, str) or not (found := _WEB_URL.fullmatch(url := text.strip())):
        return None
    return url if _has_usable_host(url.removesuffix(found[1] or "")) else None


@lru_cache(256)
def _has_usable_host(start: str) -> bool:
    try:
        parts = urlsplit(start)
        usable = parts.hostname and parts.port != 0 and parts.netloc.isprintable()
        parts.netloc.encode("idna")
    except ValueError:
        return False
    return bool(usable)


def origin(url: str) -> str:
    """Scheme, host and port, written as a browser writes them."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.lower()}".removesuffix(
        f":{_DEFAULT_PORTS.get(parts.scheme)}"
    )


def is_listed(url: str, hosts: Collection[str]) -> bool:
    """Whether the list has the URL's host, alone or with its port."""
    parts = urlsplit(url)
    host, port = parts.hostname or "", parts.port or _DEFAULT_PORTS[parts.scheme]
    name = f"[{host}]" if ":" in host else host
    return not {host, name, f"{name}:{port}"}.isdisjoint(hosts)


def without_origin(url: str) -> str:
    return "/" + url.split("/", 3)[3]


def with_query(url: str, values: Mapping[str, str]) -> str:
    """Set query values. The rest of the query and the fragment stay as they were written."""
    url, hash_sign, fragment = url.partition("#")
    url, _, query = url.partition("?")
    fields = [f for f in query.split("&") if f and unquote_plus(f.split("=")[0]) not in values]
    if values:
        fields.append(urlencode(values, quote_via=quote, errors="replace"))
    return url + ("?" if fields else "") + "&".join(fields) + hash_sign + fragment
