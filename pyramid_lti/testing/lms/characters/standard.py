"""An LMS with no odd ways. Each other character overrides what it does differently."""

import json
from datetime import datetime
from typing import Any, ClassVar
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape

from pyramid.httpexceptions import HTTPUnauthorized
from pyramid.request import Request
from pyramid.response import Response

from ....lti11.outcomes import NAMESPACE
from ....lti13 import names
from ....model.roles import Role
from ....model.text import with_query
from ..course import Click, Course, Entry, Person

MEMBERSHIP = "http://purl.imsglobal.org/vocab/lis/v2/membership"
Fields = dict[str, Any]
_ENVELOPE = """<?xml version="1.0" encoding="UTF-8"?>
<imsx_POXEnvelopeResponse xmlns="{namespace}">
<imsx_POXHeader><imsx_POXResponseHeaderInfo><imsx_version>V1.0</imsx_version><imsx_statusInfo>
<imsx_codeMajor>{code}</imsx_codeMajor><imsx_description>{description}</imsx_description>
</imsx_statusInfo></imsx_POXResponseHeaderInfo></imsx_POXHeader>
<imsx_POXBody>{body}</imsx_POXBody>
</imsx_POXEnvelopeResponse>"""


class Refused(Exception):
    """Ends a service's view with this response."""

    def __init__(self, response: Response) -> None:
        self.response = response


class Standard:
    name = ""
    title = "No LMS in particular"
    family: str | None = "practice-lms"
    #: By default its own URL.
    issuer: str | None = None
    picker_targets = "iframe,window"
    scopes: ClassVar[list[str]] = names.SCOPES
    #: Each character has its own paths, so a stored target still leads to the one that made it.
    outcomes_path = "/outcomes"
    line_items_path = "/lineitems"
    line_item_suffix = ""
    results_paths: ClassVar[list[str]] = ["/results"]
    query = ""
    line_item_filters: ClassVar[dict[str, str]] = {
        "tag": "tag",
        "resource_id": "resourceId",
        "resource_link_id": "resourceLinkId",
    }
    #: Under LTI 1.1: "service" for the memberships service, "extension" for the older one.
    old_roster: str | None = "service"
    has_groups = True
    has_reviews = True
    #: In a copy of a course.
    keeps_link_ids = False

    # Launches

    def custom(self, course: Course, click: Click) -> dict[str, str]:
        """As if the tool had asked for the history variables."""
        custom = dict(click.activity.custom) if click.activity else {}
        if course.copied_from:
            custom["context_id_history"] = ",".join(course.copied_from)
        if click.activity and click.activity.copied_from:
            custom["resource_link_id_history"] = ",".join(click.activity.copied_from)
        return custom

    def gives_target(self, course: Course, click: Click) -> bool:
        return course.is_graded(click) and click.person.id in course.learners

    def adjust_params(self, course: Course, click: Click, params: Fields) -> None:
        """Of an LTI 1.1 launch. None leaves a parameter out."""

    def adjust_claims(self, course: Course, click: Click, claims: Fields) -> None:
        """Of an LTI 1.3 launch."""

    def roles(self, person: Person) -> list[str]:
        assists = person.role == Role.TEACHING_ASSISTANT
        return [f"{MEMBERSHIP}{'/Instructor' if assists else ''}#{person.role.name}"]

    def roster_roles(self, person: Person) -> list[str]:
        return self.roles(person)

    def check_selection(self, claims: Fields) -> None:
        """Raise for a Deep Linking response that it would not take."""

    def picked_points(self, points: float, version: str) -> float | None:
        """What a picked link's column is worth. None loses the column."""
        return points

    # The roster

    def roster_page(self, request: Request) -> tuple[slice, str]:
        """Which members to send, and the URL of those after them."""
        start, size = int(request.GET.get("from", 0)), self.page_size(request)
        return slice(start, start + size), with_query(request.url, {"from": str(start + size)})

    def page_size(self, request: Request) -> int:
        return int(request.GET.get("limit", 1000))

    def link_message(self, course: Course, column: str, person: Person) -> object:
        """What a roster that is narrowed to a link adds to each member, under LTI 1.3."""
        message: Fields = {names.LTI + "message_type": "LtiResourceLinkRequest"}
        if column in course.columns and person.id in course.learners:
            message[names.GRADES] = {"lineitem": self.line_item_url(course, column)}
        return [message]

    # Errors

    def error(self, status: int, message: str) -> Response:
        return json_response({"error": message}, status)

    def bad_token(self) -> Response:
        return self.error(401, "The access token is not one for this scope.")

    def bad_outcome_token(self) -> Response:
        return self.bad_token()

    def bad_signature(self, reason: str) -> Response:
        return HTTPUnauthorized(text=reason)

    def throttled(self) -> Response:
        return Response("Too many requests", 429, retry_after=30, content_type="text/plain")

    def token_reply(self, granted: Fields) -> Response:
        return json_response(granted)

    def unreachable_keys(self) -> Response:
        return self.error(401, "The tool's key set could not be fetched.")

    # Basic Outcomes

    def sourcedid(self, column: str, user_id: str) -> str:
        return f"{column}:{user_id}"

    def read_sourcedid(self, text: str) -> tuple[str, str]:
        column, _, user_id = text.partition(":")
        return column, user_id

    def outcome(self, course: Course, operation: str, call: Element) -> Response:
        column, user_id = self.read_sourcedid(call.findtext(".//{*}sourcedId", ""))
        if column not in course.columns:
            return self.envelope("failure", "This activity is no longer in the gradebook.")
        result = ""
        if operation == "readResult":
            score = course.scores.get((column, user_id), "")
            result = f"<result><resultScore><textString>{score}</textString></resultScore></result>"
        elif operation == "deleteResult":
            course.set_score(column, user_id, None)
        else:
            self.replace_result(course, column, user_id, call)
        body = f"<{operation}Response>{result}</{operation}Response>"
        return self.envelope("success", "Done.", body)

    def replace_result(self, course: Course, column: str, user_id: str, call: Element) -> None:
        course.set_score(column, user_id, self.fraction_in(call))

    def fraction_in(self, call: Element) -> float:
        text = call.findtext(".//{*}resultScore/{*}textString")
        if not text or not 0 <= float(text) <= 1:
            raise Refused(self.envelope("failure", "Score is not between 0 and 1"))
        return float(text)

    def envelope(self, code: str, description: str, body: str = "") -> Response:
        texts = {"code": code, "description": escape(description), "body": body}
        xml = _ENVELOPE.format(namespace=NAMESPACE, **texts)
        return Response(xml.encode(), content_type="application/xml")

    # Assignment and Grade Services

    def line_items_url(self, course: Course) -> str:
        return f"{course.url}{self.line_items_path}{self.query}"

    def line_item_url(self, course: Course, column: str) -> str:
        return f"{course.url}{self.line_items_path}/{column}{self.line_item_suffix}{self.query}"

    def scope_for(self, wanted: str) -> str:
        return wanted

    def check_line_item(self, course: Course, request: Request) -> None:
        """Raise for a POST, PUT or DELETE that it would not take."""

    def line_item_reply(self, request: Request, item: Fields) -> Response:
        return json_response(item)

    def listing(self, request: Request, items: list[Fields]) -> Response:
        return json_response(items)

    def take_score(self, course: Course, column: str, score: Fields) -> Response:
        course.set_score(column, score["userId"], fraction_of(score))
        return json_response({})

    def results(self, course: Course, column: str, request: Request) -> list[Fields]:
        maximum, wanted = course.columns[column]["scoreMaximum"], request.GET.get("user_id")
        return [
            describe_result(user_id, fraction * maximum, maximum, course.entry(column, user_id))
            for (each, user_id), fraction in list(course.scores.items())
            if each == column and wanted in (None, user_id)
        ]


def json_response(document: object, status: int = 200, media_type: str = "") -> Response:
    content_type = f"{media_type or 'application/json'}; charset=utf-8"
    return Response(json.dumps(document).encode(), status, content_type=content_type)


def fraction_of(score: Fields) -> float | None:
    if score.get("scoreGiven") is None:
        return None
    return float(score["scoreGiven"] / score["scoreMaximum"])


def timestamp_of(score: Fields) -> datetime:
    return datetime.fromisoformat(score["timestamp"])


def describe_result(user_id: str, value: float, maximum: float, entry: Entry) -> Fields:
    result = {"userId": user_id, "resultScore": value, "resultMaximum": maximum}
    return result | {"comment": entry.comments[-1]} if entry.comments else result
