"""The LMS's side of an LTI 1.3 launch, and of Deep Linking."""

import secrets
import threading
import time
from typing import Any

from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import KeySet, RSAKey
from pyramid.httpexceptions import HTTPBadRequest, HTTPUnauthorized
from pyramid.request import Request

from ...lti13 import names
from ...lti13.names import LTI
from ...model.launch import LTI_13
from .characters import CHARACTERS
from .course import PEOPLE, Click, Course, Person

CLIENT_ID = "practice-client"
DEPLOYMENT_ID = "practice-deployment"
_keys: dict[str, RSAKey] = {}
_making_key = threading.Lock()


def platform_key(purpose: str = "published") -> RSAKey:
    """One for each purpose, made when first needed."""
    with _making_key:
        if purpose not in _keys:
            kid = secrets.token_hex(8)
            _keys[purpose] = RSAKey.generate_key(2048, {"kid": kid, "use": "sig", "alg": "RS256"})
        return _keys[purpose]


def login_form(course: Course, click: Click, hint: str) -> tuple[str, dict[str, str]]:
    return course.login_url, {
        "iss": course.issuer,
        "client_id": CLIENT_ID,
        "lti_deployment_id": DEPLOYMENT_ID,
        "login_hint": click.person.id or "guest",
        "lti_message_hint": hint,
        "target_link_uri": click.activity.url if click.activity else course.launch_url,
        "lti_storage_target": "_parent",
    }


def launch_form(course: Course, click: Click, request: Request) -> tuple[str, dict[str, str]]:
    asked = request.params
    if (asked.get("client_id"), asked.get("redirect_uri")) != (CLIENT_ID, course.launch_url):
        raise HTTPBadRequest(f"Only {CLIENT_ID} is registered, with {course.launch_url}.")
    issued = int(time.time()) - (900 if click.fault == "expired" else 0)
    nonce = "from-an-earlier-login" if click.fault == "replayed" else asked["nonce"]
    claims = _claims(course, click) | {"iat": issued, "exp": issued + 60, "nonce": nonce}
    CHARACTERS[course.like].adjust_claims(course, click, claims)
    if click.fault == "missing":
        del claims[LTI + "resource_link" if click.activity else names.SELECTION]
    key = platform_key("wrong") if click.fault == "secret" else platform_key()
    token = jwt.encode({"alg": "RS256", "kid": platform_key().kid}, claims, key)
    return course.launch_url, {"id_token": token, "state": asked["state"]}


def describe(person: Person) -> dict[str, Any]:
    names = {"given_name": "Sample", "family_name": person.title, "name": person.name}
    return names | {"email": f"{person.id}@example.org"} if person.id else {}


def _claims(course: Course, click: Click) -> dict[str, Any]:
    lms = CHARACTERS[course.like]
    grades: dict[str, Any] = {"scope": lms.scopes, "lineitems": lms.line_items_url(course)}
    claims = describe(click.person) | {
        "iss": course.issuer,
        "aud": CLIENT_ID,
        names.DEPLOYMENT: DEPLOYMENT_ID,
        LTI + "version": LTI_13,
        LTI + "roles": lms.roles(click.person),
        LTI + "context": course.about,
        LTI + "tool_platform": {"name": "Practice LMS", "product_family_code": lms.family},
        LTI + "launch_presentation": {"return_url": f"{course.url}/return"},
        names.GRADES: grades,
        LTI + "custom": lms.custom(course, click),
    }
    if course.offers_roster:
        claims[names.ROSTER] = {"context_memberships_url": f"{course.url}/members"}
    if lms.has_groups:
        claims[names.GROUPS] = {
            "scope": [names.GROUPS_SCOPE],
            "context_groups_url": f"{course.url}/groups",
            "context_group_sets_url": f"{course.url}/group-sets",
        }
    if click.person.id:
        claims["sub"] = click.person.id
    if not (activity := click.activity):
        selection = {
            "deep_link_return_url": f"{course.url}/content",
            "accept_types": ["ltiResourceLink"],
            "accept_presentation_document_targets": ["iframe", "window"],
            "accept_multiple": True,
        }
        return claims | {LTI + "message_type": "LtiDeepLinkingRequest", names.SELECTION: selection}
    message_type = "LtiResourceLinkRequest"
    if click.reviews:
        learner, message_type = PEOPLE["learner"], "LtiSubmissionReviewRequest"
        claims[LTI + "for_user"] = {"user_id": learner.id, **describe(learner)}
    if click.reviews or lms.gives_target(course, click):
        grades["lineitem"] = lms.line_item_url(course, activity.id)
    return claims | {
        LTI + "message_type": message_type,
        LTI + "resource_link": {"id": activity.id, "title": activity.title},
        LTI + "target_link_uri": activity.url,
    }


def take_content(course: Course, request: Request) -> int:
    lms, claims = CHARACTERS[course.like], from_tool(course, request.POST["JWT"], course.issuer)
    lms.check_selection(claims)
    items = claims.get(names.DEEP_LINKING + "content_items", [])
    for item in items:
        column = item.get("lineItem", {})
        more = {n: column[n] for n in ("resourceId", "tag", "submissionReview") if n in column}
        if due := item.get("submission", {}).get("endDateTime"):
            more["endDateTime"] = due
        points = column.get("scoreMaximum")
        points = points and lms.picked_points(points, "1.3")
        course.add_activity(item["title"], item.get("url"), item.get("custom", {}), points, **more)
    return len(items)


def from_tool(course: Course, token: str, audience: str) -> dict[str, Any]:
    expected = jwt.JWTClaimsRegistry(
        iss={"essential": True, "value": CLIENT_ID},
        aud={"essential": True, "value": audience},
        exp={"essential": True},
    )
    try:
        claims = jwt.decode(token, KeySet.import_key_set(course.tool_keys()), ["RS256"]).claims
        expected.validate(claims)
    except (JoseError, ValueError) as error:
        raise HTTPUnauthorized(text=f"The tool's JWT is not valid: {error}") from None
    return claims
