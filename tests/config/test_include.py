from itertools import permutations
from types import SimpleNamespace

import pytest
from pyramid.config import Configurator
from pyramid.events import NewResponse
from pyramid.exceptions import ConfigurationConflictError, ConfigurationError
from pyramid.response import Response
from zope.interface.verify import verifyClass

from pyramid_lti import Consumer, Provisioned, Role, Tool
from pyramid_lti.config.directives import POLICIES
from pyramid_lti.interfaces import IConsumerStore, IEditableConsumerStore, IProvisioner
from pyramid_lti.policies.constraints import RuleConstraints
from pyramid_lti.policies.redirects import RuleRedirects
from pyramid_lti.stores import memory, redis, sql
from pyramid_lti.stores.sql.database import get_database
from pyramid_lti.testing import login

from ..security.test_policy import Staff
from ..support import starter
from ..support.app import Browser, add_page, build_app, me, refused
from ..support.outcomes import PRIVATE
from ..support.platform import Platform
from ..support.signer import KEY, SECRET, signed


class Fixed:
    def provision(self, request, launch):
        return Provisioned("fixed")


def test_include_line_alone_gives_a_working_tool(tmp_path):
    with Configurator() as config:
        config.include("pyramid_lti")
        add_page(config, "home", me, "/")
    assert login(Browser(config.make_wsgi_app()), Role.INSTRUCTOR).follow().json["roles"] == [
        "Instructor"
    ]
    assert (tmp_path / "lti.sqlite").exists()


def strict_defaults(config):
    config.set_default_permission("nobody")
    config.set_default_csrf_options(require_csrf=True)
    config.add_settings({"lti.landing": "/marks"})
    add_page(config, "marks", permission="grade")
    config.add_route("anything", "/*rest")
    config.add_view(lambda request: Response("catch-all"), route_name="anything")


@pytest.mark.parametrize(
    "includes", list(permutations(["pyramid_lti", starter.models, strict_defaults]))
)
def test_starter_application_in_any_order_of_includes(includes):
    with Configurator(settings={"sqlalchemy.url": "sqlite:///app.sqlite"}) as config:
        for each in includes:
            config.include(each)
        config.add_lti_permission("grade", Role.INSTRUCTOR)
    browser = Browser(config.make_wsgi_app())
    assert login(browser, Role.INSTRUCTOR).follow().json == "ok"
    login(browser, Role.LEARNER).follow(status=403)
    assert refused(browser.send(signed())) == "unknown_consumer"


def test_naming_the_applications_database_shares_its_session(make_site):
    url = "sqlite:///both.sqlite"
    site = make_site({"sqlalchemy.url": url, "lti.sqlalchemy.url": url}, starter.models)
    with site.transaction() as request:
        assert sql.get_dbsession(request) is request.dbsession


def test_application_with_every_policy_replaced_opens_no_database(tmp_path):
    def configure(config):
        config.set_lti_tool(Tool())
        config.set_lti_consumer_store(memory.MemoryConsumerStore([Consumer(KEY, SECRET)]))
        config.set_lti_nonce_checker(memory.MemoryNonceChecker())
        config.set_lti_constraints(RuleConstraints())
        config.set_lti_provisioner(memory.MemoryProvisioner())
        config.set_lti_redirect_resolver(RuleRedirects())
        config.set_lti_session_store("pyramid_lti.stores.memory.MemorySessionStore")

    site = Browser(build_app({}, configure))
    launch = signed(lis_outcome_service_url="https://lms.example/", lis_result_sourcedid="1")
    assert site.send(launch).follow().json["user"]["id"] == "user-1"
    assert refused(site.another().send(launch)) == "replayed"
    assert [entry.code for entry in site.log()] == ["replayed"]
    assert refused(site.get("/lti/login?iss=a&login_hint=b", status=403)) == "unknown_issuer"
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("when", ["before", "after", "after a commit"])
def test_plain_register_utility_works(when):
    config = Configurator()
    if when == "before":
        config.registry.registerUtility(Fixed(), IProvisioner)
    config.include("pyramid_lti")
    if when == "after a commit":
        config.commit()
    if when != "before":
        config.registry.registerUtility(Fixed(), IProvisioner)
    add_page(config, "home", me, "/")
    assert login(Browser(config.make_wsgi_app())).follow().json["userid"] == "fixed"


def test_editable_store_is_the_store_in_use_or_none(make_site):
    class ReadOnly:
        def get(self, request, key):
            return None

        def record_launch(self, request, launch):
            pass

    def late(store):
        return lambda config: (config.commit(), config.set_lti_consumer_store(store))

    editable = memory.MemoryConsumerStore()
    for store, expected in ((editable, editable), (ReadOnly(), None)):
        registry = make_site(configure=late(store), consumer=False).registry
        assert registry.getUtility(IConsumerStore) is store
        assert registry.queryUtility(IEditableConsumerStore) is expected
    assert isinstance(make_site().registry.getUtility(IEditableConsumerStore), sql.SQLConsumerStore)


def test_directives_are_introspectable(make_site):
    site = make_site(configure=lambda config: config.set_lti_provisioner(f"{__name__}.Fixed"))
    introspector = site.registry.introspector
    assert isinstance(introspector.get("lti policies", "IProvisioner")["policy"], Fixed)
    assert len(introspector.get_category("lti permissions")) == 2


def test_two_provisioners_conflict(make_site):
    def configure(config):
        config.set_lti_provisioner(Fixed())
        config.set_lti_provisioner(Fixed())

    with pytest.raises(ConfigurationConflictError):
        make_site(configure=configure)


@pytest.mark.parametrize(
    ("configure", "words"),
    [
        *((lambda c, name=name: getattr(c, name)(object()), name) for name in POLICIES),
        (lambda c: c.add_lti_permission("x", "Teacher"), "'Teacher' is not a role"),
        (lambda c: c.add_lti_permission("x"), "at least one role"),
        (lambda c: c.add_lti_permission("lti.admin", Role.ADMINISTRATOR), "no LTI role"),
        (lambda c: c.add_lti_redirect("nowhere"), "no route 'nowhere'"),
        (lambda c: c.add_lti_redirect("me", custom={"quiz": 1}), "custom takes a str"),
        (lambda c: c.add_lti_constraint("x", max_length=0), "max_length"),
        (lambda c: c.add_lti_constraint("x", message_type="launch"), "not a valid MessageType"),
        (lambda c: add_page(c, "x", lti_role="Teacher"), "'Teacher' is not a role"),
    ],
)
def test_mistake_stops_start_up(make_site, configure, words):
    with pytest.raises(ConfigurationError, match=words):
        make_site(configure=configure)


@pytest.mark.parametrize(
    "policy",
    [
        getattr(m, n)
        for m in (memory, redis, sql)
        for n in m.__all__
        if n.startswith(("Memory", "Redis", "SQL"))
    ],
)
def test_shipped_policy_meets_its_interface(policy):
    (interface,) = policy.__implemented__
    assert verifyClass(interface, policy)


@pytest.mark.parametrize("models", [lambda config: None, starter.models])
def test_identity_can_be_read_after_the_transaction(make_site, models):
    seen = []

    def configure(config):
        config.include(models)
        config.add_subscriber(lambda e: seen.append(e.request.authenticated_userid), NewResponse)

    site = make_site(configure=configure)
    userid = site.launched()["userid"]
    site.get("/plain")
    assert (seen[-1], get_database(site.registry).engine.pool.checkedout()) == (userid, 0)


def test_root_factory_that_needs_a_session_does_not_stop_the_launch(make_site):
    site = make_site(configure=lambda c: c.set_root_factory(lambda request: request.lti.context))
    assert site.launched()


def test_settings_added_after_a_commit_count_or_stop_start_up(make_site):
    def late(settings):
        return lambda config: (config.commit(), config.add_settings(settings))

    assert "/marks?" in make_site(configure=late({"lti.landing": "/marks"})).launch()
    with pytest.raises(ConfigurationError, match="before the configuration first commits"):
        make_site(configure=late({"lti.launch_path": "/go"}))


def test_own_list_of_tweens_must_have_the_plugins(make_site):
    with pytest.raises(ConfigurationError, match="refusal_tween"):
        make_site({"pyramid.tweens": "pyramid_tm.tm_tween_factory"})


@pytest.mark.parametrize(
    ("rule", "directive", "policy"),
    [
        (
            ("add_lti_constraint", "user_id"),
            "set_lti_constraints",
            SimpleNamespace(check=lambda request, launch: None),
        ),
        (
            ("add_lti_redirect", "me"),
            "set_lti_redirect_resolver",
            SimpleNamespace(resolve=lambda request, launch, provisioned: "/"),
        ),
        (("add_lti_permission", "view", "Learner"), "set_security_policy", Staff()),
    ],
)
def test_rules_that_a_policy_sets_aside_earn_a_warning(make_site, caplog, rule, directive, policy):
    def add_rule(config):
        getattr(config, rule[0])(*rule[1:])

    make_site(configure=add_rule)
    assert "not applied" not in caplog.text
    make_site(configure=lambda config: (add_rule(config), getattr(config, directive)(policy)))
    assert f"{directive} replaced the policy that follows the {rule[0]} rules" in caplog.text


def test_only_an_authentic_launch_makes_a_database_for_the_tools_key(tmp_path, stub):
    def configure(config):
        config.set_lti_consumer_store(memory.MemoryConsumerStore([Consumer(KEY, SECRET)]))
        config.set_lti_nonce_checker(memory.MemoryNonceChecker())
        config.set_lti_provisioner(memory.MemoryProvisioner())
        config.set_lti_session_store(memory.MemorySessionStore())
        config.set_lti_registration_store(memory.MemoryRegistrationStore())
        config.include("pyramid_lti.admin")

    platform = Platform(site := Browser(build_app(PRIVATE, configure)), stub)
    assert site.get("/lti/jwks").json == {"keys": []}
    platform.login()
    for path in ("register?invitation=x", "admin", "admin/login?token=x", "continue", "config.xml"):
        assert site.get(f"/lti/{path}", status="*").status_int < 500
    assert list(tmp_path.iterdir()) == []
    platform.launched()
    assert len(site.get("/lti/jwks").json["keys"]) == 1
