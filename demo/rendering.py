from collections.abc import Callable
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from pyramid.config import Configurator
from pyramid.csrf import get_csrf_token

_templates = Environment(loader=PackageLoader("demo"), autoescape=True, undefined=StrictUndefined)


def jinja2_renderer(info: Any) -> Callable[[dict[str, Any], dict[str, Any]], str]:
    def render(values: dict[str, Any], system: dict[str, Any]) -> str:
        request = system["request"]
        template = _templates.get_template(info.name)
        return template.render(values, request=request, csrf_token=get_csrf_token(request))

    return render


def includeme(config: Configurator) -> None:
    config.add_renderer(".html", jinja2_renderer)
    config.add_static_view("static", "demo:static", cache_max_age=0)
