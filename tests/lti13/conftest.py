import pytest

from ..support.outcomes import PRIVATE
from ..support.platform import Platform


@pytest.fixture
def site(make_site):
    return make_site(PRIVATE)


@pytest.fixture
def platform(site, stub):
    return Platform(site, stub)
