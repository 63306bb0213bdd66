"""Every way in which what an honest LMS signed may differ from what arrives.

The standard form comes first. None of the others lets an unsigned value through, or a signature
that was made for another address.
"""

from collections.abc import Iterator
from itertools import product
from urllib.parse import quote, unquote, urlsplit

from pyramid.request import Request

from ..model.params import Pairs
from ..web.form import Form
from ..web.urls import base_url
from .signature import normal_url

_MOST_MIXED_FIELDS = 3
_LARGEST_MIXED_FORM = 50_000


def field_readings(form: Form) -> Iterator[Pairs]:
    """At most 18 lists of fields; at most 6 for a large form."""
    yield from _line_break_readings(form.query, form.body)
    # An LMS may copy the query into the body, and sign it once.
    copied = {(name, _with_lf(value)) for name, value in form.body}
    uncopied = [
        (name, value) for name, value in form.query if (name, _with_lf(value)) not in copied
    ]
    if uncopied != form.query:
        yield from _line_break_readings(uncopied, form.body)


def _line_break_readings(query: Pairs, body: Pairs) -> Iterator[Pairs]:
    """A browser sends every line break in a form as CRLF, whatever was signed."""
    yield query + body
    spellings = [{(name, value), (name, _with_lf(value))} for name, value in body]
    multiline = sum(len(each) > 1 for each in spellings)
    if multiline:
        yield query + [(name, _with_lf(value)) for name, value in body]
        yield query + [(name, value.replace("\r\n", "\r")) for name, value in body]
    # Text that was typed into the LMS has CRLF, and text that was imported has LF.
    if 1 < multiline <= _MOST_MIXED_FIELDS and form_size(query + body) <= _LARGEST_MIXED_FORM:
        for mixed in list(product(*map(sorted, spellings)))[1:-1]:
            yield query + list(mixed)


def _with_lf(value: str) -> str:
    return value.replace("\r\n", "\n")


def form_size(pairs: Pairs) -> int:
    return sum(len(name) + len(value) for name, value in pairs)


def url_readings(request: Request) -> Iterator[str]:
    """At most 8 spellings of this request's public URL."""
    base = base_url(request)
    path_info = request.environ.get("PATH_INFO", "")
    url = normal_url(base + quote(path_info, safe="/~!$&'()*+,;=:@", encoding="latin-1"))
    yield url
    urls = [url, normal_url(base + quote(path_info, encoding="latin-1"))]
    if raw_path := _raw_path(request, path_info):
        urls.append(normal_url(base + raw_path))
    if path_info in ("", "/"):
        urls.append(url.removesuffix("/") if url.endswith("/") else url + "/")
    parts = urlsplit(url)
    if parts.port is None:  # some signers keep a default port that was typed
        host = f"{parts.netloc}:{443 if parts.scheme == 'https' else 80}"
        urls += [each.replace(parts.netloc, host, 1) for each in urls]
    yield from list(dict.fromkeys(urls))[1:]


def _raw_path(request: Request, path_info: str) -> str | None:
    """The path as it was sent. WSGI decodes it, which loses the LMS's choice of escapes."""
    sent = request.environ.get("RAW_URI") or request.environ.get("REQUEST_URI") or ""
    segments = sent.partition("?")[0].split("/")
    for start in range(1, min(len(segments), 10)):
        path = "/" + "/".join(segments[start:])
        if unquote(path, encoding="latin-1") == path_info and path.isprintable():
            return path
    return None
