from pyramid.request import Request
from pyramid.response import Response

from ..interfaces import ITool
from .login import ask_platform_storage


def launch_view(request: Request) -> Response:
    tool = request.registry.getUtility(ITool)
    return ask_platform_storage(request) or tool.handle_launch(request)
