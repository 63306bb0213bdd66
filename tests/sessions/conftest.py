import pytest

from ..support.databases import required
from ..support.sessions import STORES, with_store


@pytest.fixture(params=STORES)
def store(request, new_database):
    """Arguments for `make_site`, for each kind of session store."""
    kind = request.param
    if kind in ("postgres", "mysql"):
        return {"settings": {"sqlalchemy.url": new_database(kind)}}
    if kind == "redis":
        return {"settings": {"lti.redis.url": required("TEST_REDIS_URL")}}
    return {"settings": {}, "configure": with_store(kind)}


@pytest.fixture
def site(make_site, store):
    return make_site(**store)
