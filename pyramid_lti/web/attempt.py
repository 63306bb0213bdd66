"""What one request has learnt of the launch that it is part of."""

from collections.abc import Iterable

from pyramid.request import Request
from pyramid.response import Response

from ..model.launch import Launch
from .reader import get_reader
from .state import per_request


class Attempt:
    """What is known of a launch so far. A refusal is logged and answered by it."""

    begun: bool = False
    #: The consumer that the message names, if there is one of that key.
    consumer_key: str | None = None
    return_url: str | None = None
    #: Whether the signature held, and so whether `return_url` is the LMS's own.
    verified: bool = False
    launch: Launch | None = None
    refused: bool = False


@per_request
def get_attempt(request: Request) -> Attempt:
    return Attempt()


def begin_attempt(request: Request) -> Attempt:
    """Mark this request as part of a launch, so that its refusal reaches the launch log."""
    attempt = get_attempt(request)
    attempt.begun = get_reader(request).is_waiting = True
    return attempt


def is_launch(request: Request) -> bool:
    return get_attempt(request).begun


def send_on_success(request: Request, headers: Iterable[tuple[str, str]]) -> None:
    """A refused launch, or one whose commit fails, must leave the browser's cookies alone."""

    def add(request: Request, response: Response) -> None:
        if request.exception is None and not get_attempt(request).refused:
            response.headerlist.extend(headers)

    request.add_response_callback(add)
