"""Access that has ended stays ended."""

from datetime import UTC, datetime, timedelta

import pytest

from pyramid_lti.stores.sql import SQLSessionStore

from ..support.app import accepted
from ..support.databases import required
from ..support.outcomes import PRIVATE
from ..support.platform import ISSUER, Platform
from ..support.sessions import FRAMED, bearing, copy_of, launch_in_frame
from ..support.signer import KEY, SECRET, signed

NEW_SECRET = "another-secret-for-the-tests"
PAST = "2001-01-01"
ROTATE = ("consumer", "rotate", KEY, "--secret", NEW_SECRET, "--grace-days")
EDIT = ("consumer", "edit", KEY)
CLIENT = (KEY, "--client-id", "client-1")


@pytest.fixture
def operator(make_operator, backend):
    return make_operator(backend | PRIVATE)


def ways_in(browser, url, token):
    """Whether the cookie and the bearer token open the URL."""
    return [bool(browser.me(url)), bool(browser.another().me(url, **bearing(token)))]


@pytest.mark.parametrize(
    ("withdraw", "restore"),
    [
        ([("consumer", "disable", KEY)], [("consumer", "enable", KEY)]),
        ([(*ROTATE, "0")], [(*EDIT, "--secret", SECRET)]),
        ([(*EDIT, "--enable-until", PAST)], [(*EDIT, "--enable-until", "none")]),
        ([(*EDIT, "--enable-from", "2999-01-01")], [(*EDIT, "--enable-from", "none")]),
        ([(*EDIT, "--no-secret")], [(*EDIT, "--secret", SECRET)]),
        ([("consumer", "delete", KEY)], [("consumer", "add", "--key", KEY, "--secret", SECRET)]),
        ([("erase-user", KEY, "user-1")], []),
    ],
    ids=["disable", "rotate", "expire", "postpone", "no secret", "delete", "erase"],
)
def test_old_credentials_open_neither_old_nor_new_launches(operator, withdraw, restore):
    site = operator.site
    old = site.launch()
    token = site.me()["token"]
    assert ways_in(site, old, token) == [True, True]
    for commands in (withdraw, restore):
        for command in commands:
            operator.plti(*command)
        assert ways_in(site, old, token) == [False, False]
    elsewhere = site.another()
    new = elsewhere.launch(roles="Learner,urn:lti:sysrole:ims/lis/SysAdmin")
    assert ways_in(site, new, token) == [False, False]
    assert (bool(elsewhere.me(new)), elsewhere.me(old)) == (True, None)


def test_session_ends_with_the_grace_of_the_secret_that_signed_it(operator, time_machine):
    old, new = operator.site, operator.site.another()
    old.launch()
    operator.plti(*ROTATE, "0.01")
    new.launch(secret=NEW_SECRET)
    assert old.me()
    time_machine.shift(900)
    assert (old.me(), bool(new.me())) == (None, True)


def test_session_does_not_wake_when_a_postponed_start_arrives(make_site, time_machine):
    site = make_site()
    old, token = site.launch(), site.me()["token"]
    site.edit_consumer(enable_from=datetime.now(UTC) + timedelta(hours=1))
    time_machine.shift(3601)
    assert ways_in(site, old, token) == [False, False]
    assert ways_in(site, site.another().launch(), token) == [False, False]
    assert site.launched()


def test_protecting_a_consumer_ends_the_other_lmss_sessions(operator):
    intruder, own = operator.site, operator.site.another()
    intruder.launch(tool_consumer_instance_guid="other", user_id="intruder")
    own.launch(tool_consumer_instance_guid="own")
    operator.plti(*EDIT, "--protected")
    assert (intruder.me(), bool(own.me())) == (None, True)


@pytest.mark.parametrize("whole", [False, True], ids=["deployment", "registration"])
def test_removed_deployment_ends_its_sessions_and_no_others(operator, stub, whole):
    site, neighbour = operator.site, operator.site.another()
    platform = Platform(site, stub)
    platform.register(deployment_ids=["d-1", "d-2"])
    url = accepted(platform.send())
    token = site.me()["token"]
    accepted(neighbour.send(platform.form(neighbour, deployment_id="d-2", sub="user-2")))
    (under_11 := site.another()).launch(user_id="user-3")
    if whole:
        operator.plti("registration", "delete", *CLIENT, "--issuer", ISSUER)
    else:
        operator.plti("registration", "edit", *CLIENT, "--remove-deployment-id", "d-1")
    assert ways_in(site, url, token) == [False, False]
    assert (bool(neighbour.me()), bool(under_11.me())) == (not whole, True)
    platform.register()
    assert ways_in(site, url, token) == [False, False]
    assert platform.launched()


def test_deployment_that_the_store_no_longer_has_opens_nothing(make_site, stub):
    platform = Platform(site := make_site(PRIVATE), stub)
    platform.launched()
    platform.register(deployment_ids=["d-2"])
    assert site.me() is None


def test_edits_that_withdraw_nothing_end_nothing(operator, stub):
    platform = Platform(operator.site, stub)
    platform.launched()
    operator.plti(*EDIT, "--name", "Renamed", "--enable-until", "2999-01-01", "--reset-guid")
    operator.plti("registration", "edit", *CLIENT, "--deployment-id", "d-2")
    operator.plti(*ROTATE, "7")
    operator.plti(*EDIT, "--no-secret")
    assert operator.site.me()


@pytest.mark.parametrize("replaced_by_itself", [False, True])
def test_launch_that_is_sent_again_gains_no_time(site, time_machine, replaced_by_itself):
    site.launch(context_id="earlier")
    launch = signed(context_id="x")
    kept = copy_of(site)
    url = accepted(site.send(launch))
    if not replaced_by_itself:
        time_machine.shift(7 * 3600)
        kept = copy_of(site)
        site.launch(context_id="y")
    time_machine.shift(5)
    assert accepted(kept.send(launch)) == url
    time_machine.shift(8 * 3600 - 3 if replaced_by_itself else 3600)
    header = {"Cookie": f"lti_session_http={kept.cookies['lti_session_http']}"}
    assert site.another().me(url, headers=header) is None is site.me(url)


def test_launch_that_is_sent_again_does_not_prolong_the_old_cookie(make_site, time_machine):
    (site := make_site()).launch()
    kept, launch = copy_of(site), signed()
    site.send(launch)
    time_machine.shift(8)
    accepted(copy_of(kept).send(launch))
    time_machine.shift(3)
    assert kept.me() is None


@pytest.mark.parametrize(
    ("framed", "end"), [(True, "logout"), (False, "logout"), (True, "another user")]
)
def test_frames_that_launched_together_without_a_cookie_end_together(
    site, time_machine, framed, end
):
    (phone := site.another()).launch()
    time_machine.shift(60)
    frames, launch = (
        [site.another() for _ in range(20)],
        launch_in_frame if framed else type(site).launch,
    )
    urls = [launch(frame, resource_link_id=str(n)) for n, frame in enumerate(frames)]
    tokens = [frame.me(url)["token"] for frame, url in zip(frames, urls, strict=True)]
    tablet = site.another()
    tablet.send(signed(), headers=FRAMED | {"User-Agent": "Mozilla/5.0 (iPad)"})
    time_machine.shift(3600)
    winner = copy_of(frames[7])
    winner.launch(context_id="later")
    winner.get("/logout") if end == "logout" else winner.launch(user_id="user-2")
    winner.launch()
    for frame, url, token in zip(frames, urls, tokens, strict=True):
        assert (ways_in(frame, url, token), winner.me(url)) == ([False, False], None)
    assert phone.me()
    assert tablet.me()


@pytest.mark.parametrize("leaver", [0, 1])
@pytest.mark.parametrize(("apart", "together"), [(9, True), (12, False)])
def test_frames_are_together_within_ten_seconds(make_site, time_machine, apart, together, leaver):
    time_machine.move_to(datetime(2030, 1, 1, 0, 0, 5, tzinfo=UTC), tick=False)
    frames = [site := make_site(), site.another()]
    for frame in frames:
        launch_in_frame(frame)
        time_machine.shift(apart)
    frames.pop(leaver).get("/logout")
    assert (frames[0].me() is None) == together


def test_frames_end_together_although_the_browser_has_updated_itself(make_site):
    frames = [site := make_site(), site.another()]
    for frame in frames:
        launch_in_frame(frame)
    site.get("/logout", headers={"User-Agent": "Mozilla/5.0 (newer)"})
    assert [frame.me() for frame in frames] == [None, None]


def test_made_up_cookie_ends_nothing(site):
    site.launch()
    forged = {"Cookie": f"lti_session_http={site.cookies['lti_session_http'][:-4]}AAAA"}
    site.another().get("/logout", headers=forged)
    accepted(site.another().send(signed(user_id="user-2"), headers=forged))
    assert site.me()


def test_launch_after_a_logout_that_left_the_cookie_works(site):
    old = site.launch()
    site.another().get("/logout", **bearing(site.me()["token"]))
    assert (bool(site.launched()), site.me(old)) == (True, None)


def test_no_number_of_launches_pushes_a_session_out_of_redis(make_site):
    site = make_site({"lti.redis.url": required("TEST_REDIS_URL")})
    tab = site.launch(resource_link_id="first")
    for _ in range(1200):
        site.launch()
    assert site.me(tab)["link"]["id"] == "first"


def test_subclass_that_changes_append_sees_every_write(make_site):
    class Audited(SQLSessionStore):
        def append(self, request, entry):
            seen.append(entry.owner)
            super().append(request, entry)

    seen = []
    site = make_site(configure=lambda config: config.set_lti_session_store(Audited()))
    assert site.launched()
    assert len(seen) == site.count("sessions") > 0
