from uuid import UUID

import pytest
from pyramid.exceptions import ConfigurationError
from sqlalchemy import event

from pyramid_lti import (
    AccountProvisioner,
    LaunchError,
    LTISecurityPolicy,
    Provisioned,
    Role,
    link_account,
)

from .support import starter
from .support.app import add_page, refused
from .support.sessions import bearing, copy_of
from .support.signer import signed


class Accounts(AccountProvisioner):
    def create_account(self, request, launch):
        request.dbsession.add(account := starter.Account(name=launch.user.full_name or ""))
        request.dbsession.flush()
        if "fail" in launch.custom:
            raise LaunchError("No")
        return account.id

    def update_account(self, request, launch, userid):
        request.dbsession.get(starter.Account, int(userid)).name = launch.user.full_name or ""


def with_accounts(config, provisioner=Accounts):
    starter.models(config)
    config.set_lti_provisioner(provisioner)
    add_page(config, "link", lambda r: link_account(r, r.GET["to"]) or r.authenticated_userid)


def names(site):
    with site.transaction() as request:
        return [account.name for account in request.dbsession.query(starter.Account)]


def test_account_is_made_once_and_then_updated(make_site, database):
    site = make_site(database, with_accounts)
    assert refused(site.send(signed(custom_fail="1"))) == "refused"
    first = site.launched(lis_person_name_full="Ada")["userid"]
    assert (site.launched(lis_person_name_full="Ada Sample")["userid"], names(site)) == (
        first,
        ["Ada Sample"],
    )
    site.add_consumer("other")
    assert site.launched(key="other")["userid"] != first


def test_account_whose_own_database_fails_to_commit_is_not_remembered(make_site, new_database):
    class Unlucky(Accounts):
        def create_account(self, request, launch):
            if "outage" in launch.custom:
                event.listen(request.dbsession, "before_commit", lambda session: 1 / 0)
            return super().create_account(request, launch)

    apart = {"lti.sqlalchemy.url": new_database("sqlite")}
    site = make_site(apart, lambda config: with_accounts(config, Unlucky))
    with pytest.raises(ZeroDivisionError):
        site.launch(custom_outage="1")
    site.launch(lis_person_name_full="Ada")
    assert names(site) == ["Ada"]


def test_guests_get_the_account_that_the_application_names(make_site):
    class WithGuests(Accounts):
        def guest_account(self, request, launch):
            return 99

    site = make_site(configure=lambda config: with_accounts(config, WithGuests))
    assert site.launched(user_id=None)["userid"] == "99"
    assert refused(site.get("/link?to=1", status="*")) == "anonymous_launch"


def test_linking_back_revives_no_session(make_site):
    site = make_site(configure=with_accounts)
    other_tab, token = site.launch(resource_link_id="a"), site.me()["token"]
    site.launch(resource_link_id="b")
    for account in ("7", "8", "1"):
        assert site.get(f"/link?to={account}").json == site.me()["userid"] == account
        assert site.me(other_tab) is None is site.another().me(**bearing(token))


def test_linking_the_present_account_ends_nothing_and_a_script_keeps_its_token(make_site):
    site = make_site(configure=with_accounts)
    other_tab = site.launch(resource_link_id="a")
    token = site.launched(resource_link_id="b")["token"]
    site.get("/link?to=1")
    assert site.me(other_tab)
    site.another().get("/link?to=2", **bearing(token))
    assert site.another().me(**bearing(token))["userid"] == "2"


@pytest.mark.parametrize(("account", "userid"), [("1", "1"), ("7", None)])
def test_launchs_first_cookie_keeps_its_account_and_gains_no_other(make_site, account, userid):
    site = make_site(configure=with_accounts)
    site.launch()
    token, before = site.me()["token"], copy_of(site)
    site.get(f"/link?to={account}")
    seen = [before.me(), site.another().me(**bearing(token))]
    assert [me and me["userid"] for me in seen] == [userid] * 2


def test_link_is_taken_back_with_its_transaction(make_site, backend):
    def link_then_abort(request):
        link_account(request, 7)
        raise LaunchError("No")

    site = make_site(backend, lambda c: (with_accounts(c), add_page(c, "abort", link_then_abort)))
    before = site.launched()["userid"]
    site.get("/abort", status=403)
    assert site.me()["userid"] == site.launched()["userid"] == before


def test_link_account_names_the_provisioner_that_it_needs(make_site):
    site = make_site(configure=lambda c: add_page(c, "link", lambda r: link_account(r, 1)))
    site.launch()
    with pytest.raises(ConfigurationError, match="AccountProvisioner"):
        site.get("/link")


def test_userid_is_text():
    assert [Provisioned(id).userid for id in (0, 7, UUID(int=1))] == ["0", "7", str(UUID(int=1))]
    for id in (None, "", True, 1.5, b"7", object()):
        with pytest.raises(TypeError, match="userid must be"):
            Provisioned(id)


def test_load_user_may_ask_the_request_for_the_userid(make_site):
    def configure(config):
        policy = LTISecurityPolicy(load_user=lambda request, _: [request.authenticated_userid])
        config.set_security_policy(policy)
        with_accounts(config)
        add_page(config, "who", lambda request: request.identity)

    site = make_site(configure=configure)
    site.launch()
    assert site.get("/who").json == ["1"]


def test_user_that_is_gone_matches_no_role(make_site):
    def configure(config):
        config.set_security_policy(LTISecurityPolicy(load_user=lambda request, identity: None))
        add_page(config, "staff", lti_role=Role.INSTRUCTOR)
        add_page(config, "who", lambda r: [r.identity, r.authenticated_userid, r.is_authenticated])

    site = make_site(configure=configure)
    site.launch(roles="Instructor")
    assert site.get("/who").json == [None, None, False]
    site.get("/staff", status=404)
    site.get("/private", status=403)


@pytest.mark.parametrize("loads_users", [False, True])
def test_own_policy_without_acls_is_asked_only_about_its_own_users(make_site, loads_users):
    class ByName:
        __slots__ = ()

        def identity(self, request):
            return None

        def permits(self, request, context, permission):
            return request.identity is not None

        def forget(self, request):
            return []

    loaded = []
    load_user = (lambda request, identity: loaded.append(1) or "Ada") if loads_users else None
    policy = LTISecurityPolicy(ByName(), load_user=load_user)
    site = make_site(configure=lambda config: config.set_security_policy(policy))
    site.launch()
    site.get("/marks", status=200 if loads_users else 403)
    assert len(loaded) == loads_users


def test_load_user_that_raises_leaves_no_identity_behind(make_site):
    def load_user(request, identity):
        raise LookupError

    def ask_twice(request):
        for _ in range(2):
            with pytest.raises(LookupError):
                request.has_permission("view")
        return "denied"

    def configure(config):
        config.set_security_policy(LTISecurityPolicy(load_user=load_user))
        add_page(config, "twice", ask_twice)

    site = make_site(configure=configure)
    site.launch()
    assert site.get("/twice").json == "denied"
