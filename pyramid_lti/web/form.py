"""A request's fields, decoded once and strictly.

WebOb's own parser replaces bad bytes and has no limits, and a signature needs neither.
"""

from dataclasses import dataclass
from urllib.parse import parse_qsl, unquote_to_bytes

from pyramid.request import Request

from ..model.errors import refusal
from ..model.params import Pairs, Params
from ..model.settings import Settings
from ..model.text import quoted
from .attempt import begin_attempt
from .reader import get_reader
from .state import get_settings, per_request

FORM_TYPE = "application/x-www-form-urlencoded"
_CHUNK = 16 * 1024


@dataclass(frozen=True)
class Form:
    query: Pairs
    body: Pairs
    #: Both together. Nothing here is verified.
    params: Params


@per_request
def read_form(request: Request) -> Form:
    """The fields of a launch's POST."""
    begin_attempt(request)
    if request.method != "POST":
        raise refusal(
            "not_post",
            f"A launch is a POST, not a {quoted(request.method)}. Either something opened the "
            "launch URL itself, as Moodle does when a tool is saved, which is harmless; or a "
            "redirect on the way, as from http to https, turned the POST into a GET.",
        )
    content_type = request.environ.get("CONTENT_TYPE", "").partition(";")[0].strip().lower()
    if content_type != FORM_TYPE:
        raise refusal("not_form", f"The content type is {quoted(content_type)}, not {FORM_TYPE}.")
    settings = get_settings(request.registry)
    query = _read_query(request)
    body = _decode(_read_body(request, settings, settings.max_fields - len(query)), "body")
    params = Params(query + body)
    get_reader(request).locale = params.text("launch_presentation_locale")
    return Form(query, body, params)


def read_fields(request: Request) -> Params:
    """For the steps before a launch, which may come by GET too."""
    begin_attempt(request)
    return read_form(request).params if request.method == "POST" else Params(_read_query(request))


def _read_query(request: Request) -> Pairs:
    if not request.query_string:
        return []
    raw = request.query_string.encode("latin-1", "replace")
    settings = get_settings(request.registry)
    _check_limits(settings, len(raw), raw.count(b"&") >= settings.max_fields)
    return _decode(raw, "query")


def query_value(query: str, name: str) -> str | None:
    """One field of a query string, whatever bytes the others hold."""
    return dict(parse_qsl(query)).get(name) if name in query else None


def _read_body(request: Request, settings: Settings, fields_allowed: int) -> bytes:
    _check_limits(settings, request.content_length or 0, False)
    if request.is_body_seekable:
        request.body_file_raw.seek(0)
    stream, body, separators = request.body_file, bytearray(), 0
    try:
        while chunk := stream.read(_CHUNK):
            body += chunk
            separators += chunk.count(b"&")
            _check_limits(settings, len(body), separators >= fields_allowed)
    except OSError as error:
        raise refusal("incomplete_body", f"The body could not be read: {error}") from None
    request.body = whole = bytes(body)  # so that the application can read it again
    return whole


def _check_limits(settings: Settings, size: int, too_many_fields: bool) -> None:
    if size > (limit := settings.max_body_size):
        detail = f"The request is over lti.max_body_size, {limit} bytes."
        raise refusal("body_too_large", detail, limit=f"{limit:,}")
    if too_many_fields:
        detail = f"The request is over lti.max_fields, {settings.max_fields} fields."
        raise refusal("too_many_fields", detail, limit=f"{settings.max_fields:,}")


def _decode(raw: bytes, part: str) -> Pairs:
    try:
        fields = [each.partition("=") for each in raw.decode().replace("+", " ").split("&") if each]
        return [(_unquote(name), _unquote(value)) for name, _, value in fields]
    except UnicodeDecodeError:
        detail = f"The {part} is not UTF-8. The LMS's launch page must be served as UTF-8."
        raise refusal("bad_encoding", detail) from None


def _unquote(text: str) -> str:
    """`parse_qsl` would do, but takes a twentieth of a launch's time."""
    return unquote_to_bytes(text).decode() if "%" in text else text
