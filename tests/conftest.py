import os
import time
from collections import Counter
from contextlib import ExitStack

import pytest
from redis import Redis

pytest.register_assert_rewrite("tests.support")


from .support.app import Browser  # noqa: E402
from .support.databases import Databases, required  # noqa: E402
from .support.network import Stub, running  # noqa: E402
from .support.operator import Operator  # noqa: E402
from .support.outcomes import PRIVATE  # noqa: E402
from .support.restarts import running_app, with_admin  # noqa: E402
from .support.school import school_for  # noqa: E402

pytest_plugins = ["pyramid_lti.testing.fixtures", "tests.support.speed"]


def skip_reasons(reporter):
    return Counter(each.longrepr[2] for each in reporter.stats.get("skipped", []))


def pytest_terminal_summary(terminalreporter):
    for reason, count in skip_reasons(terminalreporter).most_common():
        terminalreporter.write_line(f"{count:5} {reason}")


def pytest_sessionfinish(session):
    """CI has every server, so a skip there is a test that silently stopped running."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if reporter and (rule := os.environ.get("TEST_NO_SKIPS")):
        for reason in skip_reasons(reporter):
            if rule != "but-recordings" or "RECORD" not in reason:
                print(f"\nTEST_NO_SKIPS forbids this: {reason}")
                session.exitstatus = 1


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests share one Redis database and the same sample users, so one worker runs them all."""
    for item in items:
        if "redis" in item.nodeid.lower():
            item.add_marker(pytest.mark.xdist_group("redis"))


@pytest.fixture(autouse=True)
def isolated(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("LTI_")]:
        monkeypatch.delenv(name)
    if "redis" in request.node.nodeid.lower() and (url := os.environ.get("TEST_REDIS_URL")):
        with Redis.from_url(url) as redis:
            if keys := redis.keys("lti:*"):
                redis.delete(*keys)


@pytest.fixture
def time_machine(time_machine):
    """The library's fixture, started at the present so that a test can `shift` at once."""
    time_machine.move_to(time.time())
    return time_machine


@pytest.fixture(scope="session")
def databases(tmp_path_factory):
    yield (databases := Databases(tmp_path_factory.mktemp("databases")))
    databases.drop_all()


@pytest.fixture
def empty_database(databases):
    """Makes a database of the given kind without any table, and returns its URL."""
    made = []
    yield lambda kind: made.append(databases.empty(kind)) or made[-1]
    for url in made:
        databases.drop(url)


@pytest.fixture
def new_database(databases):
    """Gives the URL of a database of the given kind that has the plugin's tables, and no rows."""
    taken = []
    yield lambda kind: taken.append(databases.migrated(kind)) or taken[-1]
    for url in taken:
        databases.give_back(url)


@pytest.fixture(params=["sqlite", "postgres", "mysql"])
def database(request, new_database):
    """Settings for each kind of database."""
    return {"sqlalchemy.url": new_database(request.param), "lti.auto_migrate": "true"}


@pytest.fixture(params=["sqlite", "postgres", "mysql"])
def unmigrated(request, empty_database):
    """Settings for each kind of database, before its first migration."""
    return {"sqlalchemy.url": empty_database(request.param), "lti.auto_migrate": "true"}


@pytest.fixture(params=["sqlite", "postgres", "mysql", "redis"])
def backend(request, new_database):
    """Settings for each place where nonces and sessions can live."""
    if request.param == "redis":
        return {
            "sqlalchemy.url": new_database("sqlite"),
            "lti.redis.url": required("TEST_REDIS_URL"),
        }
    return {"sqlalchemy.url": new_database(request.param), "lti.auto_migrate": "true"}


@pytest.fixture
def make_site(new_database):
    """Builds the sample application, with one consumer, and returns a browser on it."""
    with ExitStack() as stack:

        def make(settings=None, configure=None, consumer=True):
            settings = dict(settings or {})
            if "sqlalchemy.url" not in settings:
                settings["sqlalchemy.url"] = new_database("sqlite")
            site = Browser(stack.enter_context(running_app(settings, configure)))
            if consumer:
                site.add_consumer()
            return site

        yield make


@pytest.fixture
def site(make_site):
    return make_site()


@pytest.fixture
def make_school(make_site):
    """The sample application, connected to the practice LMS in one of its characters."""
    with ExitStack() as stack:

        def make(like, version="1.3", site=None):
            site = site or make_site(PRIVATE, consumer=False)
            return stack.enter_context(school_for(site, like, version))

        yield make


@pytest.fixture
def stub():
    with running(Stub()) as server:
        yield server


@pytest.fixture
def make_operator(make_site, new_database, tmp_path, capsys, monkeypatch):
    """The application with its admin pages, and `plti` on the same configuration."""

    def make(settings=None, consumer=True):
        settings = {"sqlalchemy.url": new_database("sqlite")} | (settings or {})
        site = make_site(settings, with_admin, consumer)
        return Operator(site, settings, tmp_path, capsys, monkeypatch)

    return make


@pytest.fixture
def operator(make_operator):
    return make_operator()
