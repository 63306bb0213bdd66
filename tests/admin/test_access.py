import pytest
from pyramid.authorization import ALL_PERMISSIONS, ACLHelper, Allow, Authenticated, Everyone
from pyramid.interfaces import IRoutesMapper
from pyramid.request import RequestLocalCache

from pyramid_lti import LTISecurityPolicy, get_identity

from ..security.test_policy import with_acl
from ..support.signer import KEY

EVERY_ROLE = "Administrator,urn:lti:instrole:ims/lis/Administrator,urn:lti:sysrole:ims/lis/SysAdmin"


class Own:
    """Knows LTI users and one operator, caches what it finds, and trusts the ACL."""

    def __init__(self):
        self.cache = RequestLocalCache(lambda r: get_identity(r) or r.headers.get("X-Operator"))

    def identity(self, request):
        return self.cache.get_or_create(request)

    authenticated_userid = identity

    def permits(self, request, context, permission):
        held = [Everyone, Authenticated] if self.identity(request) else [Everyone]
        return ACLHelper().permits(context, held, permission)

    def forget(self, request):
        return []


def admin_site(make_site, policy=None, principal=Authenticated, settings=None):
    def configure(config):
        config.include("pyramid_lti.admin")
        config.include(with_acl((Allow, principal, ALL_PERMISSIONS)))
        if policy:
            config.set_security_policy(policy)

    return make_site(settings, configure)


def test_every_page_is_closed_by_default(make_site):
    site = admin_site(make_site, principal=Everyone)
    routes = site.registry.getUtility(IRoutesMapper).get_routes()
    urls = [f"{route.pattern}?key={KEY}" for route in routes if route.name.startswith("lti.admin")]
    assert len(urls) == 15
    for _ in ("anonymous", "launched"):
        for url in urls:
            statuses = {site.get(url, status="*").status_int, site.post(url, status="*").status_int}
            assert statuses - {404} == {403}, url
        site.launch(roles=EVERY_ROLE)


@pytest.mark.parametrize("annotate", ["false", "true"])
@pytest.mark.parametrize("policy", [Own, lambda: LTISecurityPolicy(fallback=Own())])
def test_applications_policy_lets_its_operator_in_but_no_lti_user(make_site, policy, annotate):
    site = admin_site(make_site, policy(), settings={"tm.annotate_user": annotate})
    site.get("/lti/admin", status=403)
    site.get("/lti/admin", headers={"X-Operator": "yes"})
    site.launch(roles=EVERY_ROLE)
    site.get("/lti/admin", status=403)


def test_link_works_once(operator):
    link = operator.plti("admin-link").strip()
    operator.site.another().head(link, status=403)
    assert KEY in operator.site.get(link).follow()
    operator.site.another().get(link, status=403)
    assert link.split("=")[1] not in str(operator.site.rows("passes"))


def test_link_and_its_session_expire(operator, time_machine):
    admin, link = operator.admin(), operator.plti("admin-link").strip()
    time_machine.shift(11 * 60)
    operator.site.get(link, status=403)
    admin.get("/lti/admin")
    time_machine.shift(2 * 3600)
    admin.get("/lti/admin", status=403)


def test_invitation_is_no_admin_link(operator):
    token = operator.plti("registration", "invite", KEY).strip().split("=")[1]
    operator.site.get(f"/lti/admin/login?token={token}", status=403)
    operator.site.get("/lti/admin", headers={"Cookie": f"lti_admin={token}"}, status=403)


def test_signing_out_ends_the_session_on_the_server(operator):
    admin = operator.admin()
    cookie = {"Cookie": f"lti_admin={admin.cookies['lti_admin']}"}
    admin.get("/lti/admin").forms[0].submit()
    operator.site.get("/lti/admin", headers=cookie, status=403)


def test_change_needs_a_post_with_this_browsers_token_from_this_site(operator):
    admin, url = operator.admin(), f"/lti/admin/consumer/change?key={KEY}"
    token, others = (
        b.get("/lti/admin").forms[0]["csrf_token"].value for b in (admin, operator.admin())
    )
    admin.get(url + "&action=disable", status=404)
    for wrong in ("", others):
        admin.post(url, {"action": "disable", "csrf_token": wrong}, status=403)
    form = {"action": "disable", "csrf_token": token}
    admin.post(url, form, headers={"Sec-Fetch-Site": "same-site"}, status=403)
    assert operator.site.consumer().enabled
    admin.post(url, form, status=303)
    assert not operator.site.consumer().enabled


def test_pages_cannot_be_framed_or_cached(operator):
    headers = operator.admin().get("/lti/admin").headers
    assert (headers["X-Frame-Options"], headers["Cache-Control"]) == ("DENY", "no-store")
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "query",
    ["q=%ff", "q=%00", "page=-1", "page=%C2%B2", "idle=" + "9" * 50, "idle=99999", "status=x"],
)
def test_odd_query_gives_no_server_error(make_operator, database, query):
    assert make_operator(database).admin().get(f"/lti/admin?{query}", status="*").status_int in (
        200,
        400,
    )
