from datetime import datetime, timedelta
from xml.etree.ElementTree import Element

from pyramid.request import Request
from pyramid.response import Response

from ....lti13 import names
from ....model.roles import Role
from ....model.text import with_query
from ..course import Click, Course, Entry, Person
from .standard import (
    MEMBERSHIP,
    Fields,
    Refused,
    Standard,
    fraction_of,
    json_response,
    timestamp_of,
)

_SUBMISSION = "https://canvas.instructure.com/lti/submission"
_NO_ATTEMPTS = "The maximum number of allowed attempts has been reached for this submission"
_PAGE = 50


class Canvas(Standard):
    name = family = "canvas"
    title = "Canvas"
    picker_targets = "frame,window"
    outcomes_path = "/api/lti/v1/tools/1/grade_passback"
    line_items_path = "/api/lti/courses/1/line_items"
    old_roster = None
    has_groups = has_reviews = False

    def page_size(self, request: Request) -> int:
        return min(super().page_size(request), _PAGE)

    def adjust_params(self, course: Course, click: Click, params: Fields) -> None:
        params["lis_person_sourcedid"] = "$Person.sourcedId"
        if click.activity and course.is_graded(click):
            points = course.columns[click.activity.id]["scoreMaximum"]
            params["custom_canvas_assignment_points_possible"] = f"{points:g}"
            params["lis_outcome_service_url"] = course.url + self.outcomes_path
            params["ext_outcome_data_values_accepted"] = "url,text"
            params["ext_outcome_result_total_score_accepted"] = "true"
            params["ext_outcome_submission_submitted_at_accepted"] = "true"

    def adjust_claims(self, course: Course, click: Click, claims: Fields) -> None:
        claims[names.LTI + "lis"] = {"person_sourcedid": "$Person.sourcedId"}
        if click.activity and course.is_graded(click):  # for teachers too
            claims[names.GRADES]["lineitem"] = self.line_item_url(course, click.activity.id)

    def roles(self, person: Person) -> list[str]:
        if person.role == Role.TEACHING_ASSISTANT:
            return [*super().roles(person), f"{MEMBERSHIP}#Instructor"]
        return super().roles(person)

    def error(self, status: int, message: str) -> Response:
        return json_response({"errors": {"type": "error", "message": message}}, status)

    def bad_signature(self, reason: str) -> Response:
        response = super().envelope("failure", "Invalid authorization header")
        response.status_int = 401
        return response

    def throttled(self) -> Response:
        return Response("403 Forbidden (Rate Limit Exceeded)", 403, content_type="text/plain")

    def envelope(self, code: str, description: str, body: str = "") -> Response:
        response = super().envelope(code, description, body)
        response.status_int = 200 if code == "success" else 422
        return response

    def replace_result(self, course: Course, column: str, user_id: str, call: Element) -> None:
        entry, fraction = course.entry(column, user_id), None
        has_work = call.find(".//{*}resultData") is not None
        if points := call.findtext(".//{*}resultTotalScore/{*}textString"):
            fraction = float(points) / course.columns[column]["scoreMaximum"]
        elif call.find(".//{*}resultScore") is not None:
            fraction = self.fraction_in(call)
        elif not has_work:
            raise Refused(self.envelope("failure", "No score given"))
        if has_work or not entry.attempts:
            _submit(course, entry, call.findtext(".//{*}submittedAt"))
        entry.needs_review = call.find(".//{*}needsAdditionalReview") is not None
        if fraction is not None:
            course.set_score(column, user_id, fraction)

    def check_line_item(self, course: Course, request: Request) -> None:
        if request.method == "DELETE" and request.matchdict["id"] in course.activities:
            raise Refused(self.error(401, "An assignment's own line item cannot be deleted"))

    def listing(self, request: Request, items: list[Fields]) -> Response:
        number = int(request.GET.get("page", 1))
        response = json_response(items[(number - 1) * _PAGE : number * _PAGE])
        if number * _PAGE < len(items):
            url = with_query(request.url, {"page": str(number + 1)})
            response.headers["Link"] = f'<{url}>; rel="next"'
        return response

    def take_score(self, course: Course, column: str, score: Fields) -> Response:
        user_id, options = score["userId"], score.get(_SUBMISSION, {})
        if user_id not in course.learners:
            return self.error(422, "User not found in course or is not a student")
        entry, time = course.entry(column, user_id), timestamp_of(score)
        submitted = score.get("submission", {}).get("submittedAt") or options.get("submitted_at")
        if entry.changed and entry.changed > time:
            times = f"{score['timestamp']} before last updated timestamp of {entry.changed}"
            return self.error(400, f"Provided timestamp of {times}")
        if submitted and datetime.fromisoformat(submitted) > course.now() + timedelta(minutes=1):
            return self.error(400, f"Provided submitted_at timestamp of {submitted} in the future")
        if options.get("new_submission", options.get("submission_type") != "none"):
            if course.allowed_attempts is not None and entry.attempts >= course.allowed_attempts:
                return self.error(422, _NO_ATTEMPTS)
            _submit(course, entry, submitted)
        self._grade(course, column, score)
        entry.changed, entry.needs_review = time, score["gradingProgress"] == "PendingManual"
        if score.get("comment"):
            entry.comments.append(score["comment"])
        return json_response({"resultUrl": f"{self.line_item_url(course, column)}/results/1"})

    def _grade(self, course: Course, column: str, score: Fields) -> None:
        user_id, options = score["userId"], score.get(_SUBMISSION, {})
        counts = score["gradingProgress"] in ("FullyGraded", "PendingManual")
        fraction = fraction_of(score) if counts else None
        is_kept = options.get("prioritize_non_tool_grade") and (column, user_id) in course.scores
        if not options.get("preserve_score") and not (is_kept and fraction is not None):
            course.set_score(column, user_id, fraction)


def _submit(course: Course, entry: Entry, submitted_at: str | None) -> None:
    time = datetime.fromisoformat(submitted_at) if submitted_at else course.now()
    if time != entry.submitted_at:
        entry.attempts, entry.submitted_at = entry.attempts + 1, time
