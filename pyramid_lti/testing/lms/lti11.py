"""The LMS's side of LTI 1.1."""

import base64
import hashlib
import json
import time
from dataclasses import replace

import requests
from defusedxml.ElementTree import fromstring
from oauthlib.oauth1.rfc5849.signature import collect_parameters
from pyramid.httpexceptions import HTTPServiceUnavailable, HTTPUnauthorized
from pyramid.request import Request
from pyramid.response import Response

from ...lti11.outcomes import NAMESPACE
from ...lti11.signature import HASHES, Signable, normal_url
from ...model.content import LTI_LINK
from ...model.launch import MessageType
from ...model.params import Pairs
from ..launches import launch_params, sign_launch
from .course import COURSE, Click, Course

_REPLY = """<?xml version="1.0" encoding="UTF-8"?>
<imsx_POXEnvelopeResponse xmlns="{namespace}">
<imsx_POXHeader><imsx_POXResponseHeaderInfo><imsx_version>V1.0</imsx_version><imsx_statusInfo>
<imsx_codeMajor>{code}</imsx_codeMajor><imsx_description>{description}</imsx_description>
</imsx_statusInfo></imsx_POXResponseHeaderInfo></imsx_POXHeader>
<imsx_POXBody>{body}</imsx_POXBody>
</imsx_POXEnvelopeResponse>"""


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
    person, activity = click.person, click.activity
    params: dict[str, str | None] = {
        **{f"context_{name}": value for name, value in COURSE.items()},
        "user_id": person.id,
        "lis_person_name_given": person.id and "Sample",
        "lis_person_name_family": person.id and person.title,
        "lis_person_contact_email_primary": person.id and f"{person.id}@example.org",
        "resource_link_id": activity.id if activity else None,
        "resource_link_title": activity.title if activity else None,
        "launch_presentation_return_url": f"{course.url}/return",
        "tool_consumer_instance_guid": "practice-lms",
        "tool_consumer_instance_name": "Practice LMS",
        "tool_consumer_info_product_family_code": "practice-lms",
    }
    if activity is None:
        params |= {
            "lti_message_type": MessageType.CONTENT_SELECTION.value,
            "content_item_return_url": f"{course.url}/content",
            "accept_media_types": LTI_LINK,
            "accept_presentation_document_targets": "iframe,window",
            "accept_multiple": "true",
        }
    else:
        params |= {f"custom_{name}": value for name, value in activity.custom.items()}
        if course.is_graded(click):
            params["lis_outcome_service_url"] = f"{course.url}/outcomes"
            params["lis_result_sourcedid"] = f"{activity.id}:{person.id}"
    return launch_params(person.role, **params)


def take_content(course: Course, request: Request) -> int:
    _verify(course, request, list(request.params.items()))
    items = json.loads(request.POST["content_items"])["@graph"]
    for item in items:
        points = item.get("lineItem", {}).get("scoreConstraints", {}).get("normalMaximum")
        course.add_activity(item["title"], item.get("url"), item.get("custom", {}), points)
    return len(items)


def outcomes(course: Course, request: Request) -> Response:
    if course.grades_down:
        raise HTTPServiceUnavailable(text="The grade service is switched off.")
    pairs = collect_parameters(headers=dict(request.headers), exclude_oauth_signature=False)
    oauth = _verify(course, request, pairs)
    body_hash = hashlib.new(HASHES[oauth["oauth_signature_method"]], request.body).digest()
    if oauth.get("oauth_body_hash") != base64.b64encode(body_hash).decode():
        raise HTTPUnauthorized(text="The body hash does not match.")

    call = fromstring(request.body).findall("{*}imsx_POXBody/*")[0]
    operation = call.tag.rpartition("}")[2].removesuffix("Request")
    column, _, user_id = call.findtext(".//{*}sourcedId", "").partition(":")
    if column not in course.columns:
        return _reply("failure", "This activity is no longer in the gradebook.", "")
    result = ""
    if operation == "readResult":
        score = course.scores.get((column, user_id), "")
        result = f"<result><resultScore><textString>{score}</textString></resultScore></result>"
    else:
        text = call.findtext(".//{*}resultScore/{*}textString")
        course.set_score(column, user_id, float(text) if text else None)
    return _reply("success", "Done.", f"<{operation}Response>{result}</{operation}Response>")


def _reply(code: str, description: str, body: str) -> Response:
    xml = _REPLY.format(namespace=NAMESPACE, code=code, description=description, body=body)
    return Response(xml.encode(), content_type="application/xml")


def _verify(course: Course, request: Request, pairs: Pairs) -> dict[str, str]:
    fields = dict(pairs)
    method, url = fields.get("oauth_signature_method", ""), normal_url(request.url)
    signature = fields.get("oauth_signature", "")
    if method not in HASHES or not Signable(pairs, method).matches(signature, url, course.secret):
        raise HTTPUnauthorized(text="The signature does not match.")
    return fields
