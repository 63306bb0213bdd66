from typing import TYPE_CHECKING, Any

from pyramid.request import Request

from .model.launch import Launch


class LTIRequest(Request):  # type: ignore[misc]
    """For annotations: Pyramid's request, with what the include adds to it."""

    #: The launch, or None outside an LTI session.
    lti: Launch | None
    #: A bearer token for this launch, or None outside an LTI session.
    lti_token: str | None

    if TYPE_CHECKING:

        def lti_url(self, route_name: str, /, *elements: Any, **values: Any) -> str: ...

        def lti_path(self, route_name: str, /, *elements: Any, **values: Any) -> str: ...
