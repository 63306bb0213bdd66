"""The five steps."""

import copy
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import pytest
from pyramid.httpexceptions import HTTPFound
from pyramid.response import Response
from pyramid.session import SignedCookieSessionFactory
from sqlalchemy import select
from sqlalchemy.exc import DBAPIError, InvalidRequestError

import pyramid_lti
from pyramid_lti import LaunchError, Provisioned, SQLProvisioner, Tool
from pyramid_lti.stores.sql import UserRecord, get_dbsession

from .support import starter
from .support.app import accepted, add_page, refused, sent_back
from .support.signer import KEY, LAUNCH, RETURN_URL, changed, signed

DAY = timedelta(days=1)


def test_launch_lands_logged_in(site):
    response = site.send(signed(roles="Instructor", context_title="Biology", custom_quiz="7"))
    assert response.location.startswith("http://localhost/?lti_launch=")
    me = response.follow().json
    assert (me["roles"], me["context"]["title"]) == (["Instructor"], "Biology")
    assert me["custom"] == {"quiz": "7"}
    assert not [name for name in me["params"] if name.startswith("oauth_")]


def test_launchs_mappings_render_as_json_and_copy_but_do_not_change(make_site):
    def view(request):
        launch = copy.deepcopy(request.lti)
        assert launch == request.lti
        with pytest.raises(TypeError):
            launch.params["roles"] = "Instructor"
        return [launch.custom, launch.params, launch.claims]

    site = make_site(configure=lambda config: add_page(config, "all", view))
    site.launch(custom_quiz="7")
    assert site.get("/all").json == [{"quiz": "7"}, LAUNCH | {"custom_quiz": "7"}, {}]


def test_launch_without_a_user_gets_a_guest_of_its_own(site):
    first, second = site.launched(user_id=None), site.launched(user_id="")
    assert first["user"] is None is second["user"]
    assert first["userid"] != second["userid"]
    assert site.count("users") == 0


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"enabled": False}, "consumer_disabled"),
        ({"enable_from": datetime.now(UTC) + DAY}, "consumer_not_yet"),
        ({"enable_until": datetime.now(UTC) - DAY}, "consumer_expired"),
        ({"secret": None}, "no_secret"),
    ],
)
def test_consumer_without_access_is_refused(site, changes, code):
    site.edit_consumer(**changes)
    assert refused(site.send(signed())) == code


def test_consumer_within_its_dates_is_accepted(site):
    site.edit_consumer(enable_from=datetime.now(UTC) - DAY, enable_until=datetime.now(UTC) + DAY)
    assert site.launched()["consumer"] == KEY


def test_protected_consumer_pins_the_first_guid(make_site, database):
    site = make_site(database)
    site.edit_consumer(protected=True)
    site.launch()
    site.launch(tool_consumer_instance_guid="one")
    for guid in ("two", "ONE", None):
        assert refused(site.send(signed(tool_consumer_instance_guid=guid))) == "guid_mismatch"
    site.launch(tool_consumer_instance_guid="one")


def test_forged_launch_pins_no_guid_and_spends_no_nonce(site):
    site.edit_consumer(protected=True)
    launch = signed(tool_consumer_instance_guid="real")
    assert refused(site.send(changed(launch, tool_consumer_instance_guid="x"))) == "bad_signature"
    accepted(site.send(launch))


def test_nonce_belongs_to_its_consumer(site):
    site.add_consumer("other")
    site.launch(oauth_nonce="1")
    site.launch(oauth_nonce="1", key="other")
    assert refused(site.send(signed(oauth_nonce="1", user_id="user-2"))) == "replayed"


@pytest.mark.parametrize("failure", [RuntimeError("bug"), LaunchError("No seat"), HTTPFound("/")])
def test_failing_provisioner_leaves_nothing_half_made(make_site, database, failure):
    class Failing(SQLProvisioner):
        def provision(self, request, launch):
            super().provision(request, launch)
            request.dbsession.add(starter.Account(name="half"))
            request.dbsession.flush()
            raise failure

    def configure(config):
        config.include(starter.models)
        config.set_lti_provisioner(Failing())
        config.add_exception_view(lambda request: Response(status=500), RuntimeError)

    site = make_site(database, configure)
    assert "Set-Cookie" not in site.send(signed()).headers
    assert [site.count(each) for each in ("users", "links", "nonces", "session_facts")] == [0] * 4
    with site.transaction() as request:
        assert request.dbsession.scalars(select(starter.Account)).all() == []


def test_refusal_aborts_even_where_a_commit_veto_would_commit_its_redirect(make_site):
    def refuse(event):
        raise LaunchError("Too late", code="closed")

    site = make_site(
        {"tm.commit_veto": "pyramid_tm.default_commit_veto"},
        lambda config: config.add_subscriber(refuse, pyramid_lti.LaunchAccepted),
    )
    assert sent_back(site.send(signed(launch_presentation_return_url=RETURN_URL))) == "closed"
    assert site.count("users") == site.count_launches() == 0


def test_application_joins_its_rows_to_the_plugins_in_one_transaction(make_site, database):
    class WithAccounts(SQLProvisioner):
        def provision(self, request, launch):
            provisioned = super().provision(request, launch)
            request.dbsession.add(starter.Account(name=provisioned.userid))
            return provisioned

    def configure(config):
        config.include(starter.models)
        config.set_lti_provisioner(WithAccounts)

    site = make_site(database, configure)
    site.launch(lis_person_name_full="Sample Learner")
    query = select(UserRecord.full_name).join(
        starter.Account, starter.Account.name == UserRecord.id
    )
    with site.transaction() as request:
        assert request.dbsession.scalars(query).all() == ["Sample Learner"]


def test_plugins_own_session_commits_and_aborts_with_the_launch(make_site, database):
    class Renaming(SQLProvisioner):
        def provision(self, request, launch):
            provisioned = super().provision(request, launch)
            user = get_dbsession(request).get(UserRecord, provisioned.userid)
            user.full_name = launch.custom["name"]
            savepoint = request.tm.savepoint()
            user.email = "undone@example.org"
            get_dbsession(request).flush()
            savepoint.rollback()
            if user.full_name == "refused":
                raise LaunchError("No")
            return provisioned

    site = make_site(database, lambda config: config.set_lti_provisioner(Renaming()))
    site.launch(custom_name="kept")
    refused(site.send(signed(custom_name="refused")))
    assert [(user.full_name, user.email) for user in site.rows("users")] == [("kept", None)]


def test_provisioner_that_swallows_a_failed_flush_gets_no_session(make_site, database):
    class Careless(SQLProvisioner):
        def provision(self, request, launch):
            provisioned = super().provision(request, launch)
            get_dbsession(request).add(UserRecord(id=provisioned.userid))
            with suppress(DBAPIError):
                get_dbsession(request).flush()
            return provisioned

    site = make_site(database, lambda config: config.set_lti_provisioner(Careless()))
    with pytest.raises(InvalidRequestError):
        site.send(signed())
    assert site.count_launches() == site.count("nonces") == 0


def test_events_tell_what_happened(make_site):
    seen = []

    def configure(config):
        for name in (
            "LaunchAccepted",
            "LaunchRejected",
            "UserProvisioned",
            "ResourceLinkProvisioned",
        ):
            config.add_subscriber(seen.append, getattr(pyramid_lti, name))

    site = make_site(configure=configure)
    site.launch()
    site.launch()
    site.send(signed(secret="wrong"))
    assert [type(event).__name__ for event in seen] == [
        *("UserProvisioned", "ResourceLinkProvisioned", "LaunchAccepted"),
        *("LaunchAccepted", "LaunchRejected"),
    ]
    assert (seen[-1].error.code, seen[-1].launch) == ("bad_signature", None)


@pytest.mark.parametrize(("says", "first"), [({}, "/marks"), ({"first_launch": False}, "/")])
def test_first_launch_is_worked_out_for_a_provisioner_that_does_not_say(make_site, says, first):
    class Accounts:
        def provision(self, request, launch):
            assert request.lti is None  # not the earlier launch
            request.session["account"] = "7"
            return Provisioned("7", **says)

    def configure(config):
        config.set_lti_provisioner(Accounts())
        config.add_lti_redirect("marks", first_launch=True)
        config.set_session_factory(SignedCookieSessionFactory("secret"))
        add_page(config, "account", lambda request: request.session.get("account"))

    site = make_site(configure=configure)
    assert [urlsplit(site.launch()).path for _ in range(2)] == [first, "/"]
    assert site.get("/account").json == "7"  # what it wrote outlives the old session's end
    assert Provisioned("7").first_launch is False


def test_subclass_replaces_one_step(make_site):
    class Greeter(Tool):
        def redirect(self, request, launch, provisioned, session):
            return Response(f"Hello {request.lti.user.id}")

    site = make_site(configure=lambda config: config.set_lti_tool(Greeter()))
    assert site.send(signed()).text == "Hello user-1"
    assert site.me()["user"]["id"] == "user-1"
