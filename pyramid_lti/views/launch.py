from collections.abc import Iterator
from contextlib import contextmanager

from pyramid.request import Request
from pyramid.response import Response
from sqlalchemy.exc import IntegrityError

from ..interfaces import ITool
from ..stores.sql.database import application_session
from .login import ask_platform_storage


def launch_view(request: Request) -> Response:
    tool = request.registry.getUtility(ITool)
    with _retrying_lost_races(request):
        return ask_platform_storage(request) or tool.handle_launch(request)


@contextmanager
def _retrying_lost_races(request: Request) -> Iterator[None]:
    """Only one user's first launches take turns; a class may race to insert its course."""
    if "retry.attempts" not in request.environ:
        yield
        return
    from pyramid_retry import mark_error_retryable  # type: ignore[import-untyped]

    try:
        yield
        if session := application_session(request):
            session.flush()  # at the commit, the error would pass this by
    except IntegrityError as error:
        mark_error_retryable(error)
        raise
