"""A tool with the default policies and encrypted secrets."""

import base64
import time
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey
from pyramid.config import Configurator
from pyramid.response import Response
from webob import Request

from pyramid_lti import Consumer, Registration, Role
from pyramid_lti.interfaces import IConsumerStore, IRegistrationStore
from pyramid_lti.lti13.keysets import get_key_sets
from pyramid_lti.lti13.names import GRADES, LTI, SCOPES
from pyramid_lti.testing import transaction_request

from .harness import KEY, SECRET, Subject, launch, post

_ISSUER = "https://lms.example"


def make_app(url: str) -> Any:
    key = base64.urlsafe_b64encode(bytes(32)).decode()
    settings = {"sqlalchemy.url": url, "lti.auto_migrate": True, "lti.secret_keys": key}
    with Configurator(settings=settings) as config:
        config.include("pyramid_lti")
        config.add_lti_permission("view", Role.LEARNER)
        config.add_view(lambda request: Response(request.lti.user.full_name), permission="view")
    return config.make_wsgi_app()


def connected_app(url: str) -> Any:
    app = make_app(url)
    with transaction_request(app.registry) as request:
        app.registry.getUtility(IConsumerStore).save(request, Consumer(KEY, SECRET))
    return app


def page_view(app: Any) -> Subject:
    def request(user: int) -> Request:
        response = launch(user).get_response(app)
        return Request.blank(response.location, headers={"Cookie": cookie_of(response)})

    return Subject(app, request, 200)


def lti13(app: Any) -> dict[str, Subject]:
    key = RSAKey.generate_key(2048, {"kid": "1"})
    urls = [f"{_ISSUER}/{name}" for name in ("auth", "token", "jwks")]
    # Cached, as they are for all launches but one an hour. Nothing is fetched.
    get_key_sets(app.registry).remember(urls[2], {"keys": [key.as_dict(private=False)]})
    with transaction_request(app.registry) as request:
        registration = Registration(
            KEY, _ISSUER, "client", ["deployment"], urls[0], urls[1], urls[2]
        )
        app.registry.getUtility(IRegistrationStore).save(request, registration)

    def login(user: int) -> Request:
        query = urlencode({"iss": _ISSUER, "login_hint": user, "client_id": "client"})
        return Request.blank(f"https://tool.example/lti/login?{query}")

    def token(user: int) -> Request:
        response = login(user).get_response(app)
        asked = dict(parse_qsl(urlsplit(response.location).query))
        id_token = jwt.encode({"alg": "RS256", "kid": "1"}, _claims(user, asked["nonce"]), key)
        body = urlencode({"id_token": id_token, "state": asked["state"]}).encode()
        return post(body, Cookie=cookie_of(response))

    return {"LTI 1.3 login": Subject(app, login), "LTI 1.3 launch": Subject(app, token)}


def _claims(user: int, nonce: str) -> dict[str, Any]:
    return {
        "iss": _ISSUER,
        "aud": "client",
        "sub": f"user-{user}",
        "name": "Sample Learner",
        "iat": int(time.time()),
        "exp": int(time.time()) + 60,
        "nonce": nonce,
        LTI + "version": "1.3.0",
        LTI + "message_type": "LtiResourceLinkRequest",
        LTI + "deployment_id": "deployment",
        LTI + "roles": ["http://purl.imsglobal.org/vocab/lis/v2/membership#Learner"],
        LTI + "context": {"id": "course", "title": "Sample course"},
        LTI + "resource_link": {"id": "link", "title": "Sample activity"},
        GRADES: {"scope": SCOPES, "lineitem": f"{_ISSUER}/lineitems/1"},
    }


def cookie_of(response: Response) -> str:
    return str(response.headers["Set-Cookie"]).partition(";")[0]
