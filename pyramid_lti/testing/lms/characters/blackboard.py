from datetime import datetime

from pyramid.httpexceptions import HTTPBadRequest
from pyramid.request import Request
from pyramid.response import Response

from ....lti13 import names
from ..course import Course, Person
from .standard import Fields, Refused, Standard, fraction_of, json_response, timestamp_of


class Blackboard(Standard):
    name = "blackboard"
    title = "Blackboard"
    family = "BlackboardLearn"
    #: Only a name: all customers share it, and its endpoints are at another host.
    issuer = "https://blackboard.com"
    outcomes_path = "/webapps/gradebook/lti11grade"
    line_items_path = "/learn/api/v1/lti/courses/_1_1/lineItems"
    old_roster = None

    def link_message(self, course: Course, column: str, person: Person) -> object:
        """One object, where the others have a list."""
        return {names.LTI + "message_type": "LtiResourceLinkRequest"}

    def check_selection(self, claims: Fields) -> None:
        if claims.get("sub") != claims["iss"]:
            raise HTTPBadRequest("The response's sub must be the client id.")

    def error(self, status: int, message: str) -> Response:
        return json_response({"status": status, "message": message}, status)

    def bad_signature(self, reason: str) -> Response:
        return self.envelope("failure", "The OAuth signature could not be verified")

    def check_line_item(self, course: Course, request: Request) -> None:
        if request.method == "PUT" and "id" in request.json_body:
            raise Refused(self.error(400, "A line item's id cannot be set"))

    def take_score(self, course: Course, column: str, score: Fields) -> Response:
        user_id = score["userId"]
        if user_id not in course.learners:
            return self.error(400, "The user is not a student of this course")
        entry, time = course.entry(column, user_id), timestamp_of(score)
        if entry.changed and entry.changed >= time:
            return self.error(409, "The gradebook has a later score")
        course.set_score(column, user_id, fraction_of(score))
        entry.changed, entry.needs_review = time, score["gradingProgress"] == "PendingManual"
        entry.comments = [score["comment"]] if score.get("comment") else []
        if submitted_at := score.get("submission", {}).get("submittedAt"):
            entry.submitted_at = datetime.fromisoformat(submitted_at)
        return json_response(score)

    def results(self, course: Course, column: str, request: Request) -> list[Fields]:
        results = super().results(course, column, request)
        if "user_id" in request.GET:
            for result in results:
                result.pop("comment", None)
        return results
