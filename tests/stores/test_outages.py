import time

import pytest
from sqlalchemy import func, literal, make_url, select

from pyramid_lti import LaunchAccepted
from pyramid_lti.stores.sql.statements import read

from ..support.app import accepted, refused
from ..support.databases import required
from ..support.network import Relay, running
from ..support.signer import RETURN_URL, signed


@pytest.fixture(params=["postgres", "mysql", "redis"])
def relayed(request, new_database):
    """Settings that reach a server through a relay, and that relay."""
    kind = request.param
    url = make_url(required("TEST_REDIS_URL") if kind == "redis" else new_database(kind))
    port = url.port or {"postgres": 5432, "mysql": 3306, "redis": 6379}[kind]
    with running(Relay(url.host, port)) as relay:
        through = url.set(host="127.0.0.1", port=relay.port).render_as_string(hide_password=False)
        name = "lti.redis.url" if kind == "redis" else "sqlalchemy.url"
        yield {name: through, "lti.auto_migrate": "true"}, relay


@pytest.mark.parametrize("annotate", ["false", "true"])
def test_outage_refuses_and_recovery_accepts(make_site, relayed, annotate):
    settings, relay = relayed
    site = make_site(settings | {"tm.annotate_user": annotate})
    site.launch()
    relay.go_down()
    launch = signed(launch_presentation_return_url=RETURN_URL)
    for response in (site.send(launch), site.get("/private", status="*")):
        assert (response.status_int, refused(response)) == (503, "unavailable")
    relay.down = False
    assert site.me()
    accepted(site.send(launch))


@pytest.mark.parametrize("relayed", ["postgres", "mysql"], indirect=True)
def test_failed_commit_sets_no_cookie(make_site, relayed):
    settings, relay = relayed
    site = make_site(
        settings, lambda c: c.add_subscriber(lambda e: relay.go_down(), LaunchAccepted)
    )
    response = site.send(signed())
    assert (response.status_int, refused(response)) == (503, "unavailable")


@pytest.mark.parametrize("relayed", ["postgres", "mysql"], indirect=True)
def test_worker_can_start_during_an_outage(make_site, relayed):
    settings, relay = relayed
    make_site(settings)
    relay.go_down()
    site = make_site(settings, consumer=False)
    assert refused(site.send(signed())) == "unavailable"
    relay.down = False
    assert site.launched()


@pytest.mark.parametrize("relayed", ["postgres", "mysql"], indirect=True)
def test_connection_that_was_dropped_while_idle_costs_no_launch(make_site, relayed):
    settings, relay = relayed
    site = make_site(settings)
    relay.go_down()
    relay.down = False
    time.sleep(0.6)
    assert site.launched()


@pytest.mark.parametrize("relayed", ["postgres", "mysql"], indirect=True)
@pytest.mark.parametrize("when", ["connected", "idle", "at the commit", "at start-up"])
def test_silent_database_gets_a_503(make_site, relayed, when):
    settings, relay = relayed
    settings |= {"lti.database_timeout": 1}

    def falls_silent(event):
        relay.silent |= "silence" in event.launch.custom

    site = make_site(settings, lambda config: config.add_subscriber(falls_silent, LaunchAccepted))
    site.launch()
    relay.silent = when != "at the commit"
    if when == "idle":
        time.sleep(0.6)
    elif when == "at start-up":
        site = make_site(settings, consumer=False)
    assert refused(site.send(signed(custom_silence="1"))) == "unavailable"
    if when == "connected":
        assert refused(site.get("/private", status=503)) == "unavailable"
    relay.silent = False
    assert site.launched()


@pytest.mark.parametrize("kind", ["postgres", "mysql"])
def test_operators_slow_statement_is_not_cut_off(make_site, new_database, kind):
    site = make_site({"sqlalchemy.url": new_database(kind), "lti.database_timeout": 1})
    with site.transaction() as request:
        sleep = func.pg_sleep if kind == "postgres" else func.sleep
        assert read(request, select(sleep(1.5), literal(7))).one()[1] == 7


@pytest.mark.parametrize("kind", ["postgres", "mysql"])
def test_check_names_an_isolation_level_that_fails_launches(make_operator, new_database, kind):
    operator = make_operator({"sqlalchemy.url": new_database(kind)})
    assert "isolation" not in operator.plti("check", status=1)
    operator.configure({"sqlalchemy.isolation_level": "SERIALIZABLE"})
    assert "isolation level is SERIALIZABLE" in operator.plti("check", status=1)
