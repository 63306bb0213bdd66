from pyramid.request import Request
from pyramid.response import Response

from ..interfaces import ITool


def launch_view(request: Request) -> Response:
    return request.registry.getUtility(ITool).handle_launch(request)
