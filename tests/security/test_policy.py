import pytest
from pyramid.authentication import AuthTktCookieHelper
from pyramid.authorization import DENY_ALL, Allow, Deny
from pyramid.interfaces import ISecurityPolicy
from pyramid.security import remember
from pyramid.session import SignedCookieSessionFactory

from pyramid_lti import LTISecurityPolicy, Provisioned, Role, get_identity, principals

from ..support.app import add_page
from ..support.signer import KEY


class Staff:
    """An application's own login."""

    tickets = AuthTktCookieHelper("secret")

    def identity(self, request):
        return (self.tickets.identify(request) or {}).get("userid")

    authenticated_userid = identity

    def permits(self, request, context, permission):
        return permission == "staff" and self.identity(request) is not None

    def remember(self, request, userid):
        return self.tickets.remember(request, userid)

    def forget(self, request):
        return self.tickets.forget(request)


def with_staff(policy):
    def sign_in(request):
        request.session["basket"] = "full"
        request.response.headerlist.extend(remember(request, "staff-1"))

    def configure(config):
        config.include(lambda sibling: sibling.set_security_policy(policy))
        config.set_session_factory(SignedCookieSessionFactory("secret"))
        add_page(config, "sign-in", sign_in)
        add_page(config, "staff", permission="staff")
        add_page(config, "who", lambda r: [r.authenticated_userid, r.session.get("basket")])
        add_page(config, "lti", lambda r: (i := get_identity(r)) and i.launch.user.id)

    return configure


def with_acl(*acl):
    class Resource:
        __acl__ = acl

        def __init__(self, request):
            pass

    return lambda config: config.set_root_factory(Resource)


@pytest.mark.parametrize(
    ("roles", "status"),
    [
        ("Instructor", 200),
        ("TeachingAssistant", 200),
        ("Learner", 403),
        ("urn:lti:instrole:ims/lis/Instructor", 403),
    ],
)
def test_permission_follows_course_roles(site, roles, status):
    site.launch(roles=roles)
    assert site.get("/marks", status="*").status_int == status


@pytest.mark.parametrize("entry", [(Deny, Role.INSTRUCTOR.principal, "grade"), DENY_ALL])
def test_contexts_own_deny_beats_a_grant(make_site, entry):
    site = make_site(configure=with_acl(entry))
    site.launch(roles="Instructor")
    site.get("/marks", status=403)


def test_acl_can_name_one_courses_role(make_site):
    site = make_site(
        configure=with_acl((Allow, principals.context(KEY, "c", Role.MENTOR), "grade"))
    )
    site.add_consumer("other")
    for launch, status in [({}, 200), ({"context_id": "d"}, 403), ({"key": "other"}, 403)]:
        site.launch(**{"context_id": "c", "roles": "Mentor"} | launch)
        assert site.get("/marks", status="*").status_int == status


def test_userid_from_the_lms_cannot_pose_as_a_role(make_site):
    class Naive:
        def provision(self, request, launch):
            return Provisioned(launch.user.id, principals=["group:paid"])

    site = make_site(configure=lambda config: config.set_lti_provisioner(Naive()))
    assert {"user-1", "group:paid"} <= set(site.launched()["principals"])
    site.launch(user_id="lti:role:Instructor")
    site.get("/marks", status=403)


def test_role_predicate_picks_the_view(make_site):
    def configure(config):
        add_page(config, "page", lambda request: "anyone")
        staff = [Role.INSTRUCTOR, "TeachingAssistant"]
        config.add_view(lambda r: "staff", route_name="page", renderer="json", lti_role=staff)

    site = make_site(configure=configure)
    assert site.get("/page").json == "anyone"
    site.launch(roles="TeachingAssistant")
    assert site.get("/page").json == "staff"
    site.launch(roles="Learner")
    assert site.get("/page").json == "anyone"


def test_policy_that_found_the_identity_answers(make_site):
    site = make_site(configure=with_staff(LTISecurityPolicy(fallback=Staff())))
    site.get("/sign-in")
    assert site.get("/who").json == ["staff-1", "full"]
    site.get("/staff")
    site.get("/marks", status=403)

    token = site.launched(roles="Instructor")["token"]
    assert "auth_tkt" not in site.cookies
    assert site.get("/who").json[1] is None
    site.get("/staff", status=403)
    site.get("/marks")

    site.get("/sign-in?lti_launch=ended")
    assert site.get("/who").json[0] == "staff-1"
    assert site.another().me(headers={"Authorization": f"Bearer {token}"}) is None


def test_applications_own_policy_is_neither_replaced_nor_wrapped(make_site):
    site = make_site(configure=with_staff(policy := Staff()))
    assert site.registry.getUtility(ISecurityPolicy) is policy
    site.get("/sign-in")
    site.launch()
    assert (site.get("/who").json, site.get("/lti").json) == ([None, None], "user-1")
