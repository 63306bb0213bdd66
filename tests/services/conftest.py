import pytest


@pytest.fixture
def picked():
    """The items that the application's picker returns."""
    return []
