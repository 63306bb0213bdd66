from dataclasses import replace

import pytest
from webob import Response

from pyramid_lti import Role, Tool, User
from pyramid_lti.services import iter_members

from ..support.app import add_page
from ..support.outcomes import PRIVATE
from ..support.platform import NRPS, Platform
from ..support.signer import KEY

INSTITUTION = "http://purl.imsglobal.org/vocab/lis/v2/institution/person#"


class ByCustomParameter:
    asked = 0

    def roles(self, request, launch):
        self.asked += 1
        yield Role.course(launch.custom["role"])


def test_all_that_follows_sees_the_mappers_roles(make_site):
    def configure(config):
        config.set_lti_role_mapper(mapper)
        config.add_lti_redirect("marks", role=Role.INSTRUCTOR)
        add_page(config, "staff", lti_role=Role.INSTRUCTOR)

    mapper = ByCustomParameter()
    site = make_site(configure=configure)
    site.get(url := site.launch(custom_role="Instructor"), status=200)
    assert ("/marks?" in url, site.get("/staff").json, mapper.asked) == (True, "ok", 1)
    assert (site.me()["roles"], site.me()["raw_roles"]) == (["Instructor"], ["Learner"])
    site.another().launch(custom_role="Instructor", roles="Mentor")
    assert site.me()
    site.another().launch(custom_role="Learner")
    assert site.me() is None


def test_session_has_the_launch_that_authenticate_returned(make_site):
    class Demoting(Tool):
        def authenticate(self, request):
            launch = super().authenticate(request)
            context = replace(launch.context, title="Renamed")
            changes = {"user": User("alias"), "custom": {"added": "1"}, "grade_target": None}
            return replace(launch, roles=frozenset([Role.LEARNER]), context=context, **changes)

    site = make_site(configure=lambda config: config.set_lti_tool(Demoting()))
    me = site.launched(
        roles="Instructor", lis_outcome_service_url="https://lms.example/", lis_result_sourcedid="1"
    )
    site.get("/marks", status=403)
    assert (me["roles"], me["user"]["id"], me["context"]["title"]) == (
        ["Learner"],
        "alias",
        "Renamed",
    )
    assert (me["custom"], me["target"]) == ({"added": "1"}, None)


@pytest.mark.parametrize(
    ("sent", "roles"),
    [
        ({"roles": f"{INSTITUTION}Instructor,{INSTITUTION}Administrator"}, ["Instructor"]),
        ({"roles": f"{INSTITUTION}Student"}, ["Learner"]),
        ({"roles": f"Learner,{INSTITUTION}Instructor"}, ["Learner"]),
        ({"roles": "", "ext_roles": f"{INSTITUTION}Instructor"}, []),
    ],
)
def test_institution_roles_count_only_by_the_consumers_choice(operator, sent, roles):
    site = operator.site
    assert "Instructor" not in site.launched(**sent)["roles"]
    assert operator.json("consumer", "edit", KEY, "--institution-roles")["institution_roles"]
    assert site.launched(**sent)["roles"] == roles
    operator.plti("consumer", "edit", KEY, "--no-institution-roles")
    assert site.me() is None


def test_roster_has_the_mappers_roles_and_none_from_the_launching_user(make_site, stub):
    class Mapper:
        def roles(self, request, launch):
            if "promote" in launch.custom:
                return [Role.INSTRUCTOR]
            return [Role.MENTOR] if "urn:example:Coach" in launch.raw_roles else launch.roles

    def configure(config):
        config.set_lti_role_mapper(Mapper())
        add_page(
            config, "roster", lambda r: [[x.name for x in m.roles] for m in iter_members(r, r.lti)]
        )

    members = [
        {"user_id": "a", "roles": ["urn:example:Coach"]},
        {"user_id": "b", "roles": ["Learner"]},
    ]
    stub.routes["/members"] = Response(json={"members": members})
    platform = Platform(site := make_site(PRIVATE, configure), stub)
    platform.launched(
        custom={"promote": "1"}, **{NRPS: {"context_memberships_url": stub.url + "/members"}}
    )
    assert site.get("/roster").json == [["Mentor"], ["Learner"]]
