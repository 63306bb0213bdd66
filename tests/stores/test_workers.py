"""Many processes on one database."""

import multiprocessing
import os
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from pyramid_retry import RetryableException
from sqlalchemy import select

from pyramid_lti import (
    AccountProvisioner,
    LaunchAccepted,
    LaunchRejected,
    Provisioned,
    SQLProvisioner,
)
from pyramid_lti.stores.sql import ResourceLinkRecord, get_dbsession, tables

from ..support import starter
from ..support.app import Browser, accepted, build_app, refused
from ..support.signer import signed

processes = multiprocessing.get_context("forkserver")
processes.set_forkserver_preload([__name__, "alembic.command", "psycopg", "pymysql", "redis"])


def first_goes_to_marks(config):
    config.add_lti_redirect("marks", first_launch=True)


class ReadsItsLink(SQLProvisioner):
    def provision(self, request, launch):
        provisioned = super().provision(request, launch)
        id = ResourceLinkRecord.id_for(launch.consumer.key, launch.resource_link.id)
        assert request.dbsession.get(ResourceLinkRecord, id)
        return provisioned


def as_in_the_starter(config):
    """The application's engine, at the database's default isolation level, and no retries."""
    config.include(starter.models)
    config.set_lti_provisioner(ReadsItsLink())
    config.add_settings({"retry.attempts": 1})
    first_goes_to_marks(config)


def worker(settings, configure, launches, barrier, results):
    barrier.wait(60)
    site = Browser(build_app(settings, configure))
    barrier.wait(60)

    def outcome(launch):
        response = site.another().send(launch)
        if response.status_int != 303:
            return refused(response)
        return "first" if "/marks" in accepted(response) else "in"

    with ThreadPoolExecutor(10) as threads:
        results.put(list(threads.map(outcome, launches)))


def at_once(settings, launches, configure=first_goes_to_marks, count=4):
    barrier, results = processes.Barrier(count), processes.Queue()
    workers = [
        processes.Process(
            target=worker, args=(settings, configure, launches[n::count], barrier, results)
        )
        for n in range(count)
    ]
    for each in workers:
        each.start()
    for each in workers:
        each.join(120)
    assert [each.exitcode for each in workers] == [0] * count
    return Counter(outcome for _ in workers for outcome in results.get())


def test_one_message_sent_to_many_processes_opens_one_session(make_site, backend):
    make_site(backend)
    assert at_once(backend, [signed()] * 20) == {"first": 1, "replayed": 19}


@pytest.mark.parametrize("configure", [first_goes_to_marks, as_in_the_starter])
def test_class_of_200_opens_a_new_link(make_site, database, configure):
    site = make_site(database, configure)
    site.edit_consumer(protected=True)
    outcome = {
        "lis_outcome_service_url": "https://lms.example/",
        "tool_consumer_instance_guid": "g",
    }
    launches = [signed(user_id=str(n), lis_result_sourcedid=str(n), **outcome) for n in range(200)]
    assert at_once(database, launches, configure) == {"first": 1, "in": 199}
    assert [site.count(table) for table in ("users", "contexts", "links")] == [200, 1, 1]


@pytest.mark.parametrize("configure", [first_goes_to_marks, as_in_the_starter])
def test_one_new_user_in_many_iframes(make_site, database, configure):
    site = make_site(database, configure)
    launches = [signed(resource_link_id=str(n % 5), context_title=str(n % 2)) for n in range(40)]
    assert at_once(database, launches, configure) == {"first": 5, "in": 35}
    assert [site.count(table) for table in ("users", "contexts", "links")] == [1, 1, 5]


class SelectsThenInserts:
    def provision(self, request, launch):
        member = request.dbsession.scalar(select(starter.Member).filter_by(lms_id=launch.user.id))
        if member is None:
            time.sleep(0.05)  # so that the others would look meanwhile
            request.dbsession.add(member := starter.Member(school_key="k", lms_id=launch.user.id))
            request.dbsession.flush()
        return Provisioned(member.id)


class MakesMembers(AccountProvisioner):
    def create_account(self, request, launch):
        time.sleep(0.05)
        request.dbsession.add(member := starter.Member(school_key="k", lms_id=launch.user.id))
        request.dbsession.flush()
        return member.id


@pytest.mark.parametrize(
    ("provisioner", "seen_before"),
    [(SelectsThenInserts, False), (MakesMembers, False), (MakesMembers, True)],
)
def test_first_launches_at_once_make_one_account(make_site, backend, provisioner, seen_before):
    def configure(config):
        config.include(starter.models)
        config.add_settings({"retry.attempts": 1})
        config.set_lti_provisioner(provisioner)

    if seen_before:  # under another provisioner
        earlier = make_site(backend)
        for user in "abc":
            earlier.another().launch(user_id=user)
    site = make_site(backend, configure)
    with ThreadPoolExecutor(6) as threads:
        userids = threads.map(
            lambda user: site.another().launched(user_id=user)["userid"], "aaaabbbbcccc"
        )
    assert sorted(Counter(userids).values()) == [4, 4, 4]


def test_of_two_guids_at_once_one_is_pinned(make_site, database):
    make_site(database).edit_consumer(protected=True)
    launches = [signed(user_id=str(n), tool_consumer_instance_guid=str(n % 2)) for n in range(20)]
    assert at_once(database, launches) == {"first": 1, "in": 9, "guid_mismatch": 10}


def test_workers_that_start_together_migrate_once(make_site, unmigrated):
    assert at_once(unmigrated, [signed()] * 4) == {"unknown_consumer": 4}
    assert make_site(unmigrated).launched()


@pytest.mark.parametrize("kind", ["postgres", "mysql"])
def test_launch_does_not_wait_on_the_consumers_row(make_site, new_database, kind):
    site = make_site({"sqlalchemy.url": new_database(kind), "lti.auto_migrate": "true"})
    with ThreadPoolExecutor() as threads, site.transaction() as request:
        get_dbsession(request).execute(select(tables.consumers).with_for_update())
        assert threads.submit(site.launch, tool_consumer_instance_name="New").result(timeout=20)
    site.launch(tool_consumer_instance_name="New")
    assert site.consumer().consumer_name == "New"


def dying_worker(settings):
    def die(event):
        os.kill(os.getpid(), signal.SIGKILL)

    Browser(build_app(settings, lambda config: config.add_subscriber(die, LaunchAccepted))).launch()


def test_worker_killed_in_mid_launch_leaves_nothing(make_site, database):
    site = make_site(database, first_goes_to_marks)
    process = processes.Process(target=dying_worker, args=(database,))
    process.start()
    process.join(60)
    assert process.exitcode == -signal.SIGKILL
    assert [site.count(each) for each in ("users", "links", "nonces", "session_facts")] == [0] * 4
    assert "/marks" in site.launch()


@pytest.mark.parametrize("when", ["provisioning", "committing"])
@pytest.mark.parametrize("own_checker", [False, True])
def test_retried_launch_is_no_replay_of_itself(make_site, backend, when, own_checker):
    attempts, rejected, claimed = [], [], []

    class NeverGivesUp:
        def claim(self, request, consumer_key, nonce, expires):
            claimed.append(nonce)
            return claimed.count(nonce) == 1

    def fail():
        raise RetryableException

    class Flaky(SQLProvisioner):
        def provision(self, request, launch):
            attempts.append(launch)
            if len(attempts) == 1:
                fail() if when == "provisioning" else request.tm.get().addBeforeCommitHook(fail)
            return super().provision(request, launch)

    def configure(config):
        config.include(starter.models)
        config.set_lti_provisioner(Flaky())
        if own_checker:
            config.set_lti_nonce_checker(NeverGivesUp())
        config.add_subscriber(rejected.append, LaunchRejected)

    site, launch = make_site(backend, configure), signed()
    assert site.me(accepted(site.send(launch)))
    assert (len(attempts), rejected) == (2, [])
    assert refused(site.another().send(launch)) == "replayed"
