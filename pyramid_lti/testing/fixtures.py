"""For `pytest_plugins`. These need a WebTest fixture of the application's, named `testapp`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pytest

from .connected import ConnectedLMS, connected_lms
from .login import login

__all__ = ["lms", "lti_login"]


@pytest.fixture
def lti_login(testapp: Any) -> Callable[..., Any]:
    """`login`, for this `testapp`."""
    return partial(login, testapp)


@pytest.fixture(params=["1.1", "1.3"])
def lms(request: pytest.FixtureRequest, testapp: Any) -> Iterator[ConnectedLMS]:
    """The practice LMS, connected to `testapp`. A test runs once for each LTI version."""
    with connected_lms(testapp, request.param) as connected:
        yield connected
