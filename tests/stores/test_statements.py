"""Speed, counted in statements rather than timed."""

from contextlib import contextmanager

import pytest
from sqlalchemy import event

from pyramid_lti.interfaces import ISessionStore
from pyramid_lti.stores.sql.database import get_database

from ..support import starter
from ..support.app import accepted
from ..support.outcomes import PRIVATE
from ..support.platform import Platform

GRADED = {"lis_outcome_service_url": "https://lms.example/", "lis_result_sourcedid": "1"}


@pytest.fixture(params=[None, starter.models], ids=["own session", "shared session"])
def site(request, make_site, database):
    site = make_site(database, request.param)
    site.launch(**GRADED)
    return site


@contextmanager
def counting(site):
    engine, seen = get_database(site.registry).engine, {"statements": 0, "commits": 0}

    def count(name):
        return lambda *arguments: seen.update({name: seen[name] + 1})

    event.listen(engine, "before_cursor_execute", count("statements"))
    event.listen(engine, "commit", count("commits"))
    yield seen


@pytest.mark.parametrize(
    ("fields", "statements"), [({}, 4), (GRADED, 4), (GRADED | {"lis_result_sourcedid": "2"}, 5)]
)
def test_returning_launch(site, fields, statements):
    with counting(site) as seen:
        site.launch(**fields)
    assert seen == {"statements": statements, "commits": 1}


def test_returning_launch_in_another_users_browser(site):
    site.launch(user_id="user-2")
    with counting(site) as seen:
        site.launch(**GRADED)
    assert seen == {"statements": 5, "commits": 1}


def test_returning_lti_13_launch(make_site, database, stub):
    platform = Platform(site := make_site(database | PRIVATE), stub)
    for _ in range(2):
        platform.launched()
    form = platform.form()
    with counting(site) as seen:
        accepted(site.send(form))
    assert seen == {"statements": 5, "commits": 1}


def test_page_views(site):
    earlier_tab = site.launch()
    site.launch()
    with counting(site) as seen:
        site.get("/plain")
        assert seen["statements"] == 0
        assert site.me(earlier_tab)
        assert seen["statements"] == 3


def test_old_tab_reads_no_more_rows_after_many_other_launches(site, monkeypatch):
    tab, store, rows = site.launch(), site.registry.getUtility(ISessionStore), []
    get = store.get
    monkeypatch.setattr(store, "get", lambda *a: rows.extend(found := get(*a)) or found)

    def rows_for_a_view():
        rows.clear()
        assert site.me(tab)
        return len(rows)

    site.launch()
    few = rows_for_a_view()
    for number in range(30):
        site.launch(context_id=f"course-{number % 3}-{number}" if number % 2 else "course-1")
    assert rows_for_a_view() == few
