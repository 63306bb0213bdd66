from pathlib import Path

from pyramid.request import Request
from pyramid.response import FileResponse, Response

_SCRIPT = Path(__file__).parents[1] / "static" / "frame.js"


def frame_script(request: Request) -> Response:
    response = FileResponse(_SCRIPT, request, cache_max_age=3600, content_type="text/javascript")
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response
