"""What is known of the person who will read the response."""

from dataclasses import dataclass

from pyramid.request import Request

from .state import per_request


@dataclass
class Reader:
    """Filled in by whatever finds the request's launch."""

    #: As the LMS wrote it.
    locale: str | None = None
    #: A return URL that the LMS signed.
    course_url: str | None = None
    #: They are logging in, so a database that stays silent is not waited for.
    is_waiting: bool = False


@per_request
def get_reader(request: Request) -> Reader:
    return Reader()
