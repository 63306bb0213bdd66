from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from pyramid_lti import LaunchAccepted, get_status
from pyramid_lti.services import Score, deliver, queue_score

from ..stores.test_statements import counting
from ..support.outcomes import PRIVATE, launch_for_target, reply
from ..support.signer import KEY, signed

PAGE = f"/lti/admin/consumer?key={KEY}"
GRADED = {"lis_outcome_service_url": "https://lms.example/", "lis_result_sourcedid": "1"}
MOODLE = {"tool_consumer_info_product_family_code": "moodle", "tool_consumer_info_version": "4"}


@pytest.fixture(autouse=True)
def at_noon(time_machine):
    time_machine.move_to(datetime.now(UTC).replace(hour=12))


def section(page, title):
    heading = page.html.find("h2", string=title)
    return " ".join(heading.find_parent("section").text.split()) if heading else None


def test_counts_of_all_workers_add_up_and_cost_a_launch_no_write(
    make_operator, make_site, database, time_machine
):
    operator = make_operator(database)
    workers = [operator.site, make_site(database, consumer=False)]
    for days_later in (0, 39, 1):
        time_machine.shift(timedelta(days=days_later))
        for site in workers:
            site.launch()
            with counting(site) as seen:
                site.launch()
            assert seen == {"statements": 4, "commits": 1}
            site.send(signed(secret="wrong"))
            site.send(signed(key="unknown"))
    time_machine.shift(61)
    for site in workers:
        site.get("/plain")
    assert operator.json("status")["launches"] == {
        "today": {"accepted": 4, "refused": 4},
        "last_30_days": {"accepted": 8, "refused": 8},
    }
    assert operator.json("status", "--consumer", KEY)["launches"]["today"]["refused"] == 2
    assert "launches.today.accepted" in operator.plti("status")


def test_launch_that_does_not_commit_is_not_counted(make_site):
    site = make_site(
        configure=lambda c: c.add_subscriber(lambda e: e.request.tm.doom(), LaunchAccepted)
    )
    site.send(signed())
    with site.transaction() as request:
        assert get_status(request)["launches"]["today"]["accepted"] == 0


def test_first_page_opens_on_what_needs_attention(make_operator, stub, time_machine):
    operator = make_operator(PRIVATE | {"lti.delivery.in_web": "false"})
    site, target = operator.site, launch_for_target(operator.site, stub)
    assert (
        section(operator.admin().get("/lti/admin"), "Needs attention") == "Needs attention Nothing."
    )

    stub.routes["/outcomes"] = reply("failure", status=422)
    for user in ("refused", "waiting"):
        deliver(site.registry)
        with site.transaction() as request:
            queue_score(request, replace(target, user_id=user), Score(1))
    time_machine.shift(3700)
    site.add_consumer("ending", name="<b>Ending", enable_until=datetime.now(UTC) + timedelta(3))
    for _ in range(3):
        site.send(signed(secret="wrong"))
    admin = operator.admin()
    page = admin.get("/lti/admin")
    for words in ("delivered: 1", "over an hour", "<b>Ending: Its access ends", "3 of 4 launches"):
        assert words in section(page, "Needs attention")
    assert page.click("over an hour").html.h1.text == "Waiting scores"
    assert "Ending" not in section(admin.get(PAGE), "Needs attention")
    for each in (page, admin.get(PAGE)):
        assert "1 accepted 3 refused" in section(each, "Launches in 30 days")
        assert "Waiting 1 Failed 1" in section(each, "Grade queue")
        assert [bar["height"] for bar in each.html.select("svg g")[-1].select("rect")] == [
            "25.0",
            "75.0",
        ]
        assert len(each.html.select("svg g")) == 30
        assert each.html.select("[src], link[href^=http]") == []
    scores = operator.json("status")["scores"]
    assert (scores["pending"], scores["failed"], scores["oldest_pending_seconds"] // 100) == (
        1,
        1,
        37,
    )


def test_consumers_page_shows_what_its_lms_sends_and_no_person(operator, time_machine):
    site = operator.site
    site.launch(lis_person_name_full="Ada Sample", **GRADED, **MOODLE)
    site.launch(roles="Instructor,urn:example:Ada", **MOODLE)
    page = operator.admin().get(PAGE)
    sent = section(page, "What its launches carry")
    assert "Names Yes In 1 of 2 launches. Email addresses Missing" in sent
    assert "Grades Yes" in sent
    assert sent.endswith("Instructor (1), Learner (1)")
    assert "Ada" not in page

    time_machine.shift(timedelta(days=1))
    for _ in range(5):
        site.launch(**MOODLE)
    page = operator.admin().get(PAGE)
    assert "Grades Stopped" in section(page, "What its launches carry")
    assert "no place for a grade since" in section(page, "Needs attention")


@pytest.mark.parametrize(
    ("family", "name"),
    [
        ("BlackboardLearn", "Blackboard"),
        ("canvas", "Canvas"),
        ("desire2learn", "Brightspace"),
        ("moodle", "Moodle"),
        ("sakai", "Sakai"),
    ],
)
def test_what_is_missing_has_its_switch_in_that_lms(operator, family, name):
    operator.site.launch(tool_consumer_info_product_family_code=family)
    sent = section(operator.admin().get(PAGE), "What its launches carry")
    assert name in sent.partition("Email addresses Missing")[2].partition("Grades")[0]
