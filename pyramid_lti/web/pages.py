"""The plugin's own pages, in a Jinja2 environment that the application's settings cannot loosen."""

import secrets
from datetime import UTC, datetime
from typing import Any

from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PackageLoader, StrictUndefined
from pyramid.registry import Registry
from pyramid.request import Request
from pyramid.response import Response

from .state import get_settings, per_application


def render_page(request: Request, template: str, status: int = 200, /, **values: Any) -> Response:
    nonce = secrets.token_urlsafe(16)
    html = (
        _environment(request.registry)
        .get_template(template)
        .render(request=request, nonce=nonce, settings=get_settings(request.registry), **values)
    )
    response = Response(html.encode(errors="replace"), status=status, content_type="text/html")
    response.headers["Cache-Control"] = "no-store"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Content-Security-Policy"] = (
        f"default-src 'self'; img-src 'self' data:; script-src 'self' 'nonce-{nonce}'; "
        f"style-src 'self' 'nonce-{nonce}'; base-uri 'none'"
    )
    return response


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
    )
    environment.filters["utc"] = utc_text
    return environment
