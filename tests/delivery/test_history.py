"""Where a grade is: for the operator, and for the application."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest
from sqlalchemy import insert, update

from pyramid_lti import Consumer, ScoreDelivered, ScoreFailed
from pyramid_lti.interfaces import IConsumerStore
from pyramid_lti.model.text import digest
from pyramid_lti.services import Score, delete_score, deliver, send_score
from pyramid_lti.stores import memory
from pyramid_lti.stores.sql import UserRecord, get_dbsession, tables

from ..admin.test_consumers import press
from ..stores.test_formats import FORMATS
from ..support.app import Browser, build_app
from ..support.outcomes import DOWN, PRIVATE, backlog, launch_for_target, reply, scores_sent
from ..support.school import CONSUMER, LEARNER, QUIZ, call, queue
from ..support.signer import KEY, SECRET


def execute(site, statement):
    call(site, lambda request: get_dbsession(request).execute(statement))


def test_learners_scores_are_kept_for_a_time_and_erased(
    make_operator, database, stub, time_machine
):
    operator = make_operator(database | PRIVATE | {"lti.delivery.keep_days": 5})
    site, target = operator.site, launch_for_target(operator.site, stub)
    stub.routes["/outcomes"] = reply(description="Saved &lt;b&gt;")
    queue(site, target, Score(1, 10))
    time_machine.shift(timedelta(days=3))
    queue(site, replace(target, user_id="user-2"), Score(2, 10))
    call(site, send_score, target, Score(8, 10, regrade=True))
    call(site, delete_score, target)

    def sent(*filters):
        return [each["score"] for each in operator.json("score", "list", "--sent", *filters)]

    newest = operator.json("score", "list", "--sent")[0]
    assert (newest["answer"], newest["delivered"] >= newest["queued"]) == ("Saved <b>", True)
    assert sent("--user", "user-1") == ["deletion", "8/10, regrade", "1/10"]
    assert sent("--user", "user-1", "--consumer", "other") == []
    time_machine.shift(timedelta(days=3))
    assert "delivered scores: 1." in operator.plti("prune")
    operator.plti("erase-user", KEY, "user-1")
    assert (sent(), site.count("outbox")) == (["2/10"], 1)

    stub.routes["/outcomes"] = DOWN
    queue(site, target, 1)
    operator.plti("consumer", "delete", KEY, "--yes")
    assert [site.count(f) for f in ("outbox", "delivery_pauses", "delivery_leases")] == [0] * 3


def test_direct_calls_alone_keep_the_history_short(make_site, stub, time_machine):
    site = make_site(PRIVATE)
    target = launch_for_target(site, stub)
    for _ in range(3):
        call(site, send_score, target, Score(1))
        time_machine.shift(timedelta(days=20))
    assert site.count("outbox") == 2


def test_direct_call_needs_no_database(stub, tmp_path):
    def in_memory(config):
        config.set_lti_consumer_store(memory.MemoryConsumerStore([Consumer(KEY, SECRET)]))
        config.set_lti_nonce_checker(memory.MemoryNonceChecker())
        config.set_lti_provisioner(memory.MemoryProvisioner())
        config.set_lti_session_store(memory.MemorySessionStore())

    site = Browser(build_app(dict(PRIVATE), in_memory))
    call(site, send_score, launch_for_target(site, stub), Score(1))
    assert (scores_sent(stub), list(tmp_path.iterdir())) == ([1], [])


def test_admin_finds_one_learners_scores(make_operator, stub):
    operator = make_operator(PRIVATE)
    site, target = operator.site, launch_for_target(operator.site, stub, user_id="<i>&1")
    stub.routes["/outcomes"] = reply(description="Saved &lt;b&gt;")
    queue(site, target, Score(8, 10))
    stub.routes["/outcomes"] = DOWN
    for user in ("tried", "untried"):
        queue(site, replace(target, user_id=user), Score(3, 10))
    page = operator.admin().get("/lti/admin/scores")
    assert "are paused until" in page
    (form,) = [each for each in page.forms.values() if "user" in each.fields][:1]
    form["user"] = " <i>&1 "
    page = form.submit()
    page.mustcontain("Delivered (1)", "Waiting (0)", "8/10", "Saved &lt;b&gt;", no=["3/10", "<i>"])
    form["user"] = "untried"
    form.submit().mustcontain("Waiting (1)", "Not tried: The LMS answered 503")


@pytest.mark.parametrize("face", ["plti", "admin"])
def test_moodles_refusal_is_explained_and_can_be_discarded(make_operator, make_school, face):
    operator = make_operator(PRIVATE)
    school = make_school("moodle", site=operator.site)
    school.queue(school.target("instructor"), Score(1, comment="Private"))
    (failed,) = operator.json("score", "list", "--consumer", CONSUMER)
    assert failed["error"] == (
        "The LMS answered 400: Incorrect score received "
        "(Moodle takes scores only for a course's students.)"
    )
    assert "could not be delivered" in operator.plti("check", status=1)
    if face == "plti":
        assert "999" in operator.fails("score", "discard", "999", str(failed["id"]))
        assert operator.plti("score", "discard", str(failed["id"])) == "1 discarded.\n"
    else:
        press(operator.admin().get("/lti/admin/scores"), "Discard")
    assert "could not be delivered" not in operator.plti("check", status=1)


def test_application_is_told_and_its_fault_undoes_nothing(make_site, stub, caplog):
    told = []

    def note(event):
        assert event.request.registry.getUtility(IConsumerStore).get(event.request, KEY)
        told.append(event)
        if event.score == Score(0.2):
            raise RuntimeError

    def configure(config):
        config.add_subscriber(note, ScoreDelivered)
        config.add_subscriber(note, ScoreFailed)

    site = make_site(PRIVATE, configure)
    target = launch_for_target(site, stub)
    stub.routes["/outcomes"] = DOWN
    queue(site, target, 0.1)
    assert told == []
    stub.routes["/outcomes"] = reply(description="Saved")
    deliver(site.registry, now=True)
    queue(site, target, 0.2)
    call(site, send_score, target, Score(0.3))
    stub.routes["/outcomes"] = reply("failure", "Closed")
    queue(site, target, 0.4)
    assert [(type(each), each.target, each.score.value) for each in told] == [
        *((ScoreDelivered, target, value) for value in (0.1, 0.2, 0.3)),
        (ScoreFailed, target, 0.4),
    ]
    assert (told[0].answer, told[-1].reason) == ("Saved", "The LMS answered 200: Closed")
    assert (deliver(site.registry, now=True), "subscriber" in caplog.text) == ([], True)


@pytest.mark.parametrize(
    "damage",
    [
        {"target": "{"},
        {"target": '{"consumer_key":"k","url":"","result_id":"","scopes":5}'},
        {"score": "[]"},
    ],
)
def test_row_that_cannot_be_read_fails_alone(make_operator, stub, damage):
    operator = make_operator(PRIVATE)
    site, target = operator.site, launch_for_target(operator.site, stub)
    backlog(site, [(target, 0.1)])
    execute(site, update(tables.outbox).values(damage))
    backlog(site, [(target, 0.8), (replace(target, user_id="other"), 0.9)])
    assert len(operator.json("score", "list", "--pending")) == 3
    assert operator.plti("deliver").endswith("2 sent, 1 failed, 0 waiting.\n")
    assert sorted(scores_sent(stub)) == [0.8, 0.9]
    assert "cannot be read" in operator.json("score", "list")[0]["error"]
    assert "cannot be read" in operator.admin().get("/lti/admin/scores")


def test_score_in_the_first_format_is_delivered(make_site, stub):
    held = json.loads((FORMATS / "0001.json").read_text())
    dump = (FORMATS / "0001.sql").read_text(encoding="utf-8")
    with closing(sqlite3.connect("old.sqlite")) as connection:
        connection.executescript(dump.replace("https://lms.example/", f"{stub.url}/"))
        connection.execute("UPDATE lti_outbox SET queued = '2020-01-01 00:00:00', due = queued")
        connection.commit()
    settings = {"sqlalchemy.url": "sqlite:///old.sqlite", "lti.secret_keys": held["secret_key"]}
    site = make_site(PRIVATE | settings, consumer=False)
    stub.routes["/outcomes"] = reply()
    assert [each.result for each in deliver(site.registry)] == ["sent"]
    assert scores_sent(stub) == [0.8]


def store_in_first_format(school, target, value, state):
    bare = replace(target, context_id=None, family=None)
    row = {"lane": "host", "consumer_key": CONSUMER, "target": bare.to_json()}
    row["cell"] = first_formats_cell(target)
    row["user_id"] = UserRecord.id_for(CONSUMER, target.user_id)
    row["score"] = value and json.dumps({"value": value, "submitted_at": None})
    times = dict.fromkeys(["queued", "due"], school.course.now())
    execute(school.site, insert(tables.outbox).values(state=state, attempts=0, **row, **times))


def first_formats_cell(target):
    if target.registration_id:
        return digest("result", CONSUMER, target.url, target.result_id)
    return digest("slot", CONSUMER, target.user_id, target.resource_link_id)


def test_rows_of_the_first_format_keep_their_order_across_an_upgrade(make_school):
    school = make_school("moodle", "1.1")
    old = school.target()
    school.upgrade()
    store_in_first_format(school, old, 0.3, "pending")
    store_in_first_format(school, school.target(), None, "sent")
    assert (school.deliver(), school.calls) == ([], [])


@pytest.mark.parametrize(("like", "version"), [("moodle", "1.1"), ("sakai", "1.3")])
def test_score_of_the_first_format_replaces_a_grade_that_it_kept_no_record_of(
    make_school, time_machine, like, version
):
    school = make_school(like, version)
    school.course.set_score(QUIZ, LEARNER, 0.3)
    store_in_first_format(school, school.target(), 0.9, "pending")
    time_machine.shift(3600)
    assert (school.deliver(), school.grade) == (["sent"], 0.9)
