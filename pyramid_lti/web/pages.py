"""The plugin's own pages, in a Jinja2 environment that the application's settings cannot loosen."""

import secrets
from datetime import UTC, datetime
from typing import Any

from jinja2 import (
    ChoiceLoader,
    Environment,
    FileSystemLoader,
    PackageLoader,
    StrictUndefined,
    pass_context,
)
from jinja2.runtime import Context
from pyramid.registry import Registry
from pyramid.request import Request
from pyramid.response import Response

from .language import ENGLISH, Language, language_of
from .reader import get_reader
from .state import get_settings, per_application


def render_page(request: Request, template: str, status: int = 200, /, **values: Any) -> Response:
    nonce = secrets.token_urlsafe(16)
    shared = {
        "request": request,
        "nonce": nonce,
        "settings": get_settings(request.registry),
        "language": values.get("language") or language_of(request),
        "course_url": get_reader(request).course_url,
    }
    html = _environment(request.registry).get_template(template).render(shared | values)
    response = Response(html.encode(errors="replace"), status=status, content_type="text/html")
    response.headers["Cache-Control"] = "no-store"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Content-Security-Policy"] = (
        f"default-src 'self'; img-src 'self' data:; script-src 'self' 'nonce-{nonce}'; "
        f"style-src 'self' 'nonce-{nonce}'; base-uri 'none'"
    )
    return response


def wants_json(request: Request) -> bool:
    named = {
        media_range.partition(";")[0].lower(): quality
        for media_range, quality, *_ in request.accept.parsed or ()
    }
    json = max((q for name, q in named.items() if name.endswith(("/json", "+json"))), default=0)
    if "text/html" in named:
        return bool(json > named["text/html"])
    # Script libraries name JSON and accept anything else too; browsers name HTML.
    return bool(json and json >= named.get("*/*", 0))


def json_error(request: Request, status: int, code: str, message: str, **more: object) -> Response:
    body = {"code": code, "message": language_of(request).translate(message), **more}
    return Response(json=body, status=status, cache_control="no-store")


def utc_text(time: datetime | None, otherwise: str = "") -> str:
    return f"{time.astimezone(UTC):%Y-%m-%d %H:%M} UTC" if time else otherwise


@per_application
def _environment(registry: Registry) -> Environment:
    packaged = PackageLoader("pyramid_lti")
    environment = Environment(
        loader=ChoiceLoader([FileSystemLoader(get_settings(registry).template_dirs), packaged]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        extensions=["jinja2.ext.i18n"],
        finalize=_translate,
    )
    environment.install_gettext_callables(_gettext, _ngettext, newstyle=True)  # type: ignore[attr-defined]
    environment.filters["utc"] = utc_text
    return environment


def _language(context: Context) -> Language:
    """A macro that is imported without its context has none."""
    language: Language = context.get("language", ENGLISH)
    return language


@pass_context
def _translate(context: Context, value: object) -> object:
    return _language(context).translate(value)


@pass_context
def _gettext(context: Context, msgid: str) -> str:
    return _language(context).gettext(msgid)


@pass_context
def _ngettext(context: Context, singular: str, plural: str, number: int) -> str:
    return _language(context).ngettext(singular, plural, number)
