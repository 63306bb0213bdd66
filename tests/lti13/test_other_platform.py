"""Against the lti1p3platform package, so that the two ends are not both ours."""

from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from cryptography.hazmat.primitives import serialization as pem
from lti1p3platform.ltiplatform import LTI1P3PlatformConfAbstract
from lti1p3platform.message_launch import LTIAdvantageMessageLaunchAbstract
from lti1p3platform.oidc_login import OIDCLoginAbstract
from lti1p3platform.registration import Registration
from lti1p3platform.score import UpdateScoreStatus
from lti1p3platform.service_connector import AssignmentsGradesService
from webob import Response

from pyramid_lti import MessageType
from pyramid_lti.services import LinkItem, Score, return_content, send_score

from ..support.app import accepted, add_page, query_of
from ..support.outcomes import PRIVATE
from ..support.platform import ISSUER, MEMBERSHIP, Platform, private_key
from ..support.signer import URL


class Configuration(LTI1P3PlatformConfAbstract):
    def init_platform_config(self, tool_keys):
        key = private_key("theirs")
        private = key.private_bytes(pem.Encoding.PEM, pem.PrivateFormat.PKCS8, pem.NoEncryption())
        public = key.public_key().public_bytes(
            pem.Encoding.PEM, pem.PublicFormat.SubjectPublicKeyInfo
        )
        self._registration = (
            Registration()
            .set_iss(ISSUER)
            .set_client_id("client-1")
            .set_deployment_id("d-1")
            .set_oidc_login_url("http://localhost/lti/login")
            .set_launch_url(URL)
            .set_deeplink_launch_url(URL)
            .set_platform_private_key(private.decode())
            .set_platform_public_key(public.decode())
            .set_tool_key_set(tool_keys)
        )

    def get_registration_by_params(self, **parameters):
        return self._registration


class Login(OIDCLoginAbstract):
    def set_lti_message_hint(self):
        self._lti_message_hint = "hint"

    def get_redirect(self, url):
        return url


class Message(LTIAdvantageMessageLaunchAbstract):
    def render_launch_form(self, launch_data):
        return launch_data.pop("launch_url"), launch_data


@pytest.fixture
def site(make_site):
    def configure(config):
        config.add_lti_redirect("pick", message_type=MessageType.CONTENT_SELECTION)
        add_page(config, "pick", lambda r: return_content(r, [LinkItem("Quiz", max_score=10)]))
        add_page(config, "grade", lambda r: send_score(r, r.lti.grade_target, Score(8, maximum=10)))

    return make_site(PRIVATE, configure)


@pytest.fixture
def theirs(site, stub):
    Platform(site, stub)  # for the registration; the endpoints are replaced below
    theirs = Configuration(tool_keys=site.get("/lti/jwks").json)
    stub.routes["/jwks"] = Response(json=theirs.get_jwks())
    stub.routes["/token"] = lambda request: Response(
        json=theirs.get_access_token(dict(request.POST))
    )
    return theirs


def launch(site, theirs, prepare):
    login = Login(None, theirs)
    login.set_lti_message_hint()
    asked = query_of(site.get(login.initiate_login("user-9")).location)
    message = Message(SimpleNamespace(get_data=asked), theirs)
    message.set_user_data("user-9", [f"{MEMBERSHIP}#Instructor"], "Sample Instructor")
    prepare(message)
    url, form = message.lti_launch()
    return accepted(site.send(form, url))


def test_launch_and_score(site, stub, theirs):
    received, item = [], f"{stub.url}/items/1"

    class Gradebook(AssignmentsGradesService):
        def update_score(self, line_item_id, score):
            received.append(score)
            return UpdateScoreStatus.SUCCESS

    Gradebook.__abstractmethods__ = frozenset()

    def take_score(request):
        service = Gradebook(request, theirs, f"{stub.url}/items", item)
        return Response(
            status=service.handle_resp(service.handle_update_score, line_item_id="1").code
        )

    def prepare(message):
        message.set_resource_link_claim("link-9", title="Quiz")
        message.set_ags(f"{stub.url}/items", item)

    stub.routes["/items/1/scores"] = take_score
    me = site.me(launch(site, theirs, prepare))
    assert (me["user"]["full_name"], me["roles"], me["link"]["id"]) == (
        "Sample Instructor",
        ["Instructor"],
        "link-9",
    )
    site.get("/grade")
    assert [(s["userId"], s["scoreGiven"], s["scoreMaximum"]) for s in received] == [
        ("user-9", 8, 10)
    ]


def test_deep_linking(site, stub, theirs):
    url = launch(site, theirs, lambda m: m.set_dl(f"{stub.url}/picked", extra_data={"opaque": 1}))
    form = site.get(url).form
    assert urlsplit(form.action).path == "/picked"
    (item,) = theirs.validate_deeplinking_resp(dict(form.submit_fields()))
    assert (item["type"], item["lineItem"]["scoreMaximum"]) == ("ltiResourceLink", 10)
