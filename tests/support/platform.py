"""An LTI 1.3 platform on a `Stub`. It signs with PyJWT, which the package does not use."""

import json
import time
from functools import cache

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa
from webob import Response

from pyramid_lti import Registration
from pyramid_lti.interfaces import IRegistrationStore

from .app import accepted, query_of
from .signer import KEY

ISSUER = "https://platform.example"
SPEC = "https://purl.imsglobal.org/spec"
LTI = f"{SPEC}/lti/claim/"
AGS = f"{SPEC}/lti-ags/claim/endpoint"
NRPS = f"{SPEC}/lti-nrps/claim/namesroleservice"
DL = f"{SPEC}/lti-dl/claim/"
MEMBERSHIP = "http://purl.imsglobal.org/vocab/lis/v2/membership"
ABSENT = object()
_PLAIN_CLAIMS = {"iss", "aud", "azp", "sub", "iat", "exp", "nbf", "nonce", "name", "email"}


@cache
def private_key(kid):
    return rsa.generate_private_key(65537, 2048)


class Platform:
    def __init__(self, site, stub):
        self.site, self.stub, self.kids = site, stub, ["one"]
        stub.routes["/jwks"] = self.key_set
        stub.routes["/token"] = lambda request: Response(
            json={"access_token": f"token-{len(stub.requests_to('/token'))}", "expires_in": 3600}
        )
        self.register()

    def key_set(self, request):
        """No alg, as at Brightspace, and among keys of no use."""
        to_jwk = jwt.algorithms.RSAAlgorithm.to_jwk
        keys = [json.loads(to_jwk(private_key(k).public_key())) | {"kid": k} for k in self.kids]
        return Response(json={"keys": [None, {"kty": "EC"}, {"kty": "RSA", "kid": "x"}, *keys]})

    def register(self, key=KEY, client_id="client-1", deployment_ids=("d-1",), **fields):
        urls = {f"{name}_url": f"{self.stub.url}/{name}" for name in ("auth", "token", "jwks")}
        registration = Registration(key, ISSUER, client_id, deployment_ids, **urls | fields)
        with self.site.transaction() as request:
            self.site.registry.getUtility(IRegistrationStore).save(request, registration)

    def login(self, browser=None, **fields):
        """The query that the tool sends the browser to the platform with."""
        asked = {"iss": ISSUER, "login_hint": "hint", "target_link_uri": "http://localhost/"}
        response = (browser or self.site).post("/lti/login", asked | fields, status=303)
        assert response.location.startswith(f"{self.stub.url}/auth?")
        return query_of(response.location)

    def token(self, login, /, kid="one", signed_by=None, algorithm="RS256", **changes):
        """A name that is neither a URL nor an OpenID claim gets LTI's prefix."""
        claims = {
            "iss": ISSUER,
            "aud": login["client_id"],
            "sub": "user-1",
            "iat": int(time.time()),
            "exp": int(time.time()) + 60,
            "nonce": login["nonce"],
            "version": "1.3.0",
            "message_type": "LtiResourceLinkRequest",
            "deployment_id": "d-1",
            "roles": [f"{MEMBERSHIP}#Learner"],
            "context": {"id": "course-1"},
            "resource_link": {"id": "link-1"},
        } | changes
        payload = {
            name if name in _PLAIN_CLAIMS or "/" in name else LTI + name: value
            for name, value in claims.items()
            if value is not ABSENT
        }
        key = {"HS256": "k" * 32, "none": None}.get(algorithm, private_key(signed_by or kid))
        return jwt.PyJWS().encode(
            json.dumps(payload).encode(), key, algorithm, kid and {"kid": kid}
        )

    def form(self, browser=None, /, login=None, **claims):
        login = login or self.login(browser)
        return {"id_token": self.token(login, **claims), "state": login["state"]}

    def send(self, **claims):
        return self.site.send(self.form(**claims))

    def launched(self, **claims):
        return self.site.me(accepted(self.send(**claims)))

    def read(self, token, audience):
        """The claims of a JWT from the tool, checked against its published keys."""
        keys = jwt.PyJWKSet.from_dict(self.site.another().get("/lti/jwks").json)
        key = keys[jwt.get_unverified_header(token)["kid"]].key
        return jwt.decode(token, key, ["RS256"], audience=audience)
