import pytest

from .snippets import Manual


@pytest.fixture
def manual(request, monkeypatch):
    """For a test that is marked with `runs`."""
    yield (manual := Manual(request.param, monkeypatch))
    assert manual.not_run == set()
