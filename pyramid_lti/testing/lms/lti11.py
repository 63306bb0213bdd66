"""The LMS's side of LTI 1.1."""

import base64
import hashlib
import hmac
import json
import time
from dataclasses import replace

import requests
from defusedxml.ElementTree import fromstring
from oauthlib.oauth1.rfc5849.signature import collect_parameters
from pyramid.httpexceptions import HTTPUnauthorized
from pyramid.request import Request
from pyramid.response import Response

from ...lti11.signature import HASHES, Signable, normal_url
from ...lti13.names import BASIC_OUTCOME_SCOPE
from ...model.content import LTI_LINK
from ...model.launch import MessageType
from ...model.params import Pairs
from ..launches import launch_params, sign_launch
from .advantage import check_service_is_up, has_token
from .characters import CHARACTERS
from .characters.standard import Standard
from .course import Click, Course

_BAD_SIGNATURE = "The signature does not match."


def launch_form(course: Course, click: Click) -> tuple[str, dict[str, str]]:
    url = click.activity.url if click.activity else course.launch_url
    if click.fault == "replayed":  # someone else's: a browser's own launch would simply resume
        click = replace(
            click, person=replace(click.person, title="Bystander", id="sample-bystander")
        )
    params = _params(course, click)
    if click.fault == "expired":
        params["oauth_timestamp"] = str(int(time.time()) - 900)
    if click.fault == "missing":
        del params["resource_link_id" if click.activity else "content_item_return_url"]
    form = sign_launch(
        url, params, course.key, "wrong" if click.fault == "secret" else course.secret
    )
    if click.fault == "replayed":
        requests.post(url, form, allow_redirects=False, timeout=10)
    return url, form


def _params(course: Course, click: Click) -> dict[str, str]:
    lms, person, activity = CHARACTERS[course.like], click.person, click.activity
    params: dict[str, str | None] = {
        **{f"context_{name}": value for name, value in course.about.items()},
        "user_id": person.id,
        "lis_person_name_given": person.id and "Sample",
        "lis_person_name_family": person.id and person.title,
        "lis_person_contact_email_primary": person.id and f"{person.id}@example.org",
        "resource_link_id": activity.id if activity else None,
        "resource_link_title": activity.title if activity else None,
        "launch_presentation_return_url": f"{course.url}/return",
        "tool_consumer_instance_guid": "practice-lms",
        "tool_consumer_instance_name": "Practice LMS",
        "tool_consumer_info_product_family_code": lms.family,
    }
    if activity is None:
        params |= {
            "lti_message_type": MessageType.CONTENT_SELECTION.value,
            "content_item_return_url": f"{course.url}/content",
            "accept_media_types": LTI_LINK,
            "accept_presentation_document_targets": lms.picker_targets,
            "accept_multiple": "true",
        }
    else:
        if course.offers_roster and lms.old_roster == "extension":
            params["ext_ims_lis_memberships_url"] = f"{course.url}/roster"
            params["ext_ims_lis_memberships_id"] = f"{activity.id}:{person.id}"
        if lms.gives_target(course, click):
            params["lis_outcome_service_url"] = course.url + lms.outcomes_path
            params["lis_result_sourcedid"] = lms.sourcedid(activity.id, person.id or "")
    params |= {f"custom_{name}": value for name, value in lms.custom(course, click).items()}
    if course.offers_roster and lms.old_roster == "service":
        params["custom_context_memberships_url"] = f"{course.url}/memberships"
    lms.adjust_params(course, click, params)
    return launch_params(person.role, **params)


def take_content(course: Course, request: Request) -> int:
    if not is_signed(course, request, list(request.params.items())):
        raise HTTPUnauthorized(text=_BAD_SIGNATURE)
    items = json.loads(request.POST["content_items"])["@graph"]
    for item in items:
        points = item.get("lineItem", {}).get("scoreConstraints", {}).get("normalMaximum")
        points = points and CHARACTERS[course.like].picked_points(points, "1.1")
        course.add_activity(item["title"], item.get("url"), item.get("custom", {}), points)
    return len(items)


def outcomes(lms: Standard, course: Course, request: Request) -> Response:
    check_service_is_up(lms, course)
    if request.headers.get("Authorization", "").startswith("Bearer "):
        if not has_token(lms, course, request, BASIC_OUTCOME_SCOPE):
            return lms.bad_outcome_token()
    elif problem := oauth_problem(course, request):
        return lms.bad_signature(problem)
    call = fromstring(request.body).findall("{*}imsx_POXBody/*")[0]
    with course.lock:
        return lms.outcome(course, call.tag.rpartition("}")[2].removesuffix("Request"), call)


def oauth_problem(course: Course, request: Request) -> str | None:
    pairs = collect_parameters(headers=dict(request.headers), exclude_oauth_signature=False)
    if not is_signed(course, request, [*pairs, *request.GET.items()]):
        return _BAD_SIGNATURE
    oauth = dict(pairs)
    body_hash = hashlib.new(HASHES[oauth["oauth_signature_method"]], request.body).digest()
    if oauth.get("oauth_body_hash") != base64.b64encode(body_hash).decode():
        return "The OAuth body hash does not match."
    return None


def is_signed(course: Course, request: Request, pairs: Pairs) -> bool:
    fields = dict(pairs)
    method, url = fields.get("oauth_signature_method", ""), normal_url(request.url)
    if method not in HASHES:
        return False
    expected = Signable(pairs, method).signature(url, course.secret, request.method)
    return hmac.compare_digest(expected.encode(), fields.get("oauth_signature", "").encode())
