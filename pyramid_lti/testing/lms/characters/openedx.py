from typing import ClassVar
from xml.etree.ElementTree import Element

from pyramid.request import Request
from pyramid.response import Response

from ....model.roles import Role
from ..course import Click, Course, Person
from .standard import (
    Fields,
    Refused,
    Standard,
    describe_result,
    fraction_of,
    json_response,
    timestamp_of,
)

_INSTITUTION = "http://purl.imsglobal.org/vocab/lis/v2/institution/person"


class OpenEdx(Standard):
    """As before version 11 of its LTI component."""

    name = "openedx"
    title = "Open edX"
    family = None
    outcomes_path = "/courses/sample/xblock/block/handler_noauth/outcome_service_handler"
    line_items_path = "/api/lti_consumer/v1/lti/1/lti-ags"
    results_paths: ClassVar[list[str]] = ["/results/", "/results/{user}"]
    old_roster = None
    has_groups = has_reviews = False
    keeps_link_ids = True

    def custom(self, course: Course, click: Click) -> dict[str, str]:
        return dict(click.activity.custom) if click.activity else {}

    def link_message(self, course: Course, column: str, person: Person) -> object:
        return None

    def picked_points(self, points: float, version: str) -> float | None:
        return points if points == int(points) else None

    def adjust_params(self, course: Course, click: Click, params: Fields) -> None:
        params["roles"] = "Student" if click.person.role == Role.LEARNER else "Instructor"
        params["launch_presentation_return_url"] = ""

    def roles(self, person: Person) -> list[str]:
        return [f"{_INSTITUTION}#{'Student' if person.role == Role.LEARNER else 'Instructor'}"]

    def error(self, status: int, message: str) -> Response:
        return json_response({"detail": message}, status)

    def bad_token(self) -> Response:
        return self.error(403, "Invalid token signature.")

    def bad_signature(self, reason: str) -> Response:
        return self.envelope("failure", f"OAuth verification error: {reason}")

    def outcome(self, course: Course, operation: str, call: Element) -> Response:
        if operation != "replaceResult":
            return self.envelope(
                "failure", "Failed to parse score textString from XML request body"
            )
        return super().outcome(course, operation, call)

    def replace_result(self, course: Course, column: str, user_id: str, call: Element) -> None:
        course.scores[column, user_id] = self.fraction_in(call)

    def check_line_item(self, course: Course, request: Request) -> None:
        if request.method == "DELETE":
            return
        item = request.json_body
        if item["scoreMaximum"] != int(item["scoreMaximum"]):
            raise Refused(json_response({"scoreMaximum": ["A valid integer is required."]}, 400))
        if not item.get("resourceId"):
            raise Refused(json_response({"resourceId": ["This field is required."]}, 400))

    def take_score(self, course: Course, column: str, score: Fields) -> Response:
        """It keeps the last message as the result, apart from the gradebook."""
        entry, time = course.entry(column, score["userId"]), timestamp_of(score)
        if entry.changed and entry.changed >= time:
            reason = "Score timestamp can only be updated to a later point in time"
            if entry.changed == time:
                reason = "Score already exists for the provided timestamp"
            return json_response({"timestamp": [reason]}, 400)
        entry.changed, entry.last_message = time, score
        entry.comments = [score["comment"]] if score.get("comment") else []
        if score["gradingProgress"] == "FullyGraded" and (fraction := fraction_of(score)):
            course.scores[column, score["userId"]] = min(fraction, 1)
        return json_response(score, 201)

    def results(self, course: Course, column: str, request: Request) -> list[Fields]:
        return [
            describe_result(user_id, score["scoreGiven"], score["scoreMaximum"], entry)
            for (each, user_id), entry in list(course.entries.items())
            if each == column and request.matchdict.get("user") in (None, user_id)
            if (score := entry.last_message).get("scoreGiven") is not None
        ]
