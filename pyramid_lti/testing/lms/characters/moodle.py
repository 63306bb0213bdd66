import hashlib
import json
import secrets
from typing import ClassVar
from xml.etree.ElementTree import Element

from pyramid.request import Request
from pyramid.response import Response

from ....lti13 import names
from ....model.roles import Role
from ....model.text import with_query
from ..course import Click, Course, Person
from .standard import (
    MEMBERSHIP,
    Fields,
    Refused,
    Standard,
    fraction_of,
    json_response,
    timestamp_of,
)

_GUEST = "1"
_SCORE_TYPE = "application/vnd.ims.lis.v1.score+json"
_DESCRIPTIONS = {
    "readResult": "Result read",
    "replaceResult": "Grade replace response",
    "deleteResult": "Grade delete request",
}


class Moodle(Standard):
    name = family = "moodle"
    title = "Moodle"
    scopes: ClassVar[list[str]] = [*names.SCOPES, names.BASIC_OUTCOME_SCOPE]
    outcomes_path = "/mod/lti/service.php"
    line_items_path = "/mod/lti/services.php/2/lineitems"
    line_item_suffix = "/lineitem"
    query = "?type_id=1"
    has_groups = False

    def custom(self, course: Course, click: Click) -> dict[str, str]:
        custom = super().custom(course, click)
        if course.copied_from:
            custom["resource_link_id_history"] = "$ResourceLink.id.history"
        return custom

    def roster_page(self, request: Request) -> tuple[slice, str]:
        page, _ = super().roster_page(request)
        kept = {name: request.GET[name] for name in ("limit", "rlid") if name in request.GET}
        return page, with_query(request.path_url, kept | {"from": str(page.stop)})

    def page_size(self, request: Request) -> int:
        return int(request.GET.get("limit", 10**9))

    def link_message(self, course: Course, column: str, person: Person) -> object:
        if column not in course.columns:
            return [{}]
        outcome = {
            "lis_outcome_service_url": course.url + self.outcomes_path,
            "lis_result_sourcedid": self.sourcedid(column, person.id or ""),
        }
        return [{names.BASIC_OUTCOME: outcome}]

    def gives_target(self, course: Course, click: Click) -> bool:
        return course.is_graded(click)

    def adjust_params(self, course: Course, click: Click, params: Fields) -> None:
        params["user_id"] = click.person.id or _GUEST
        params["ext_user_username"] = click.person.id or "guest"
        if click.person.role == Role.TEACHING_ASSISTANT:
            params["roles"] = "Instructor"

    def adjust_claims(self, course: Course, click: Click, claims: Fields) -> None:
        claims["sub"] = click.person.id or _GUEST
        claims[names.LTI + "ext"] = {"user_username": click.person.id or "guest"}
        if click.activity and course.is_graded(click):
            claims[names.BASIC_OUTCOME] = {
                "lis_outcome_service_url": course.url + self.outcomes_path,
                "lis_result_sourcedid": self.sourcedid(click.activity.id, claims["sub"]),
            }
        if not course.offers_advantage:
            del claims[names.GRADES]
            claims.pop(names.ROSTER, None)

    def roles(self, person: Person) -> list[str]:
        return [f"{MEMBERSHIP}#{'Learner' if person.role == Role.LEARNER else 'Instructor'}"]

    def roster_roles(self, person: Person) -> list[str]:
        return ["Instructor" if person.role == Role.INSTRUCTOR else "Learner"]

    def picked_points(self, points: float, version: str) -> float | None:
        fits = version == "1.3" or 1 <= points <= 100
        return points if fits and points == int(points) else None

    def error(self, status: int, message: str) -> Response:
        if status == 404:
            response = json_response({"status": status, "reason": message, "request": {}})
        else:
            response = json_response([], media_type=_SCORE_TYPE)
        response.status = f"{status} {message}"
        return response

    def bad_outcome_token(self) -> Response:
        return self.envelope("failure", "Missing or invalid consumer key or access token.")

    def bad_signature(self, reason: str) -> Response:
        return self.envelope("failure", "Message signature not valid")

    def token_reply(self, granted: Fields) -> Response:
        return json_response(granted, media_type="text/html")

    def unreachable_keys(self) -> Response:
        return Response("<!DOCTYPE html><title>Error</title>", 404)

    def sourcedid(self, column: str, user_id: str) -> str:
        launch = secrets.randbelow(10**9)
        data = {"instanceid": column, "userid": user_id or _GUEST, "launchid": launch}
        return json.dumps({"data": data, "hash": _hash(data)}, separators=(",", ":"))

    def read_sourcedid(self, text: str) -> tuple[str, str]:
        try:
            signed = json.loads(text)
            if signed["hash"] == _hash(signed["data"]):
                return signed["data"]["instanceid"], signed["data"]["userid"]
        except (ValueError, LookupError, TypeError):
            pass
        raise Refused(self.envelope("failure", "SourcedId hash not valid"))

    def outcome(self, course: Course, operation: str, call: Element) -> Response:
        response = super().outcome(course, operation, call)
        response.body = response.body.replace(b"Done.", _DESCRIPTIONS[operation].encode())
        return response

    def envelope(self, code: str, description: str, body: str = "") -> Response:
        response = super().envelope(code, description, body)
        response.content_type = "text/html"
        return response

    def line_item_reply(self, request: Request, item: Fields) -> Response:
        if request.method == "DELETE":
            return Response(status=204)
        return json_response(item, 201 if request.method == "POST" else 200)

    def listing(self, request: Request, items: list[Fields]) -> Response:
        is_results = request.path.endswith("/results")
        kind = "resultcontainer" if is_results else "lineitemcontainer"
        start, limit = int(request.GET.get("from", 0)), int(request.GET.get("limit", 0))
        page = items[start : start + limit] if limit else items
        response = json_response(page, media_type=f"application/vnd.ims.lis.v2.{kind}+json")
        if limit and start + limit < len(items):
            url = with_query(request.url, {"from": str(start + limit)}).replace("&", "&amp;")
            link = f"<{url}>; rel=\u201cnext\u201d"
            response.headers["Link"] = link.encode().decode("latin-1")
        return response

    def take_score(self, course: Course, column: str, score: Fields) -> Response:
        user_id = score["userId"]
        if user_id not in course.learners:
            return self.error(400, "Incorrect score received" + json.dumps(score))
        entry = course.entry(column, user_id)
        if entry.changed and int(entry.changed.timestamp()) >= int(timestamp_of(score).timestamp()):
            earlier = f"an earlier timestamp for item {column} and user {user_id}"
            return self.error(409, f"Refusing score with {earlier}")
        fraction = fraction_of(score) if score["gradingProgress"] == "FullyGraded" else None
        course.set_score(column, user_id, fraction and min(fraction, 1))
        entry.comments = [score["comment"]] if score.get("comment") else []
        return Response(b"", content_type=f"{_SCORE_TYPE}; charset=utf-8")

    def results(self, course: Course, column: str, request: Request) -> list[Fields]:
        results = super().results(course, column, request)
        for result in results:
            changed = course.entry(column, result["userId"]).changed or course.now()
            result["resultScore"] = round(result["resultScore"], 5)
            result["timestamp"] = changed.isoformat(timespec="seconds")
            result["scoreOf"] = self.line_item_url(course, column)
        user_id = request.GET.get("user_id")
        # A column that the tool made keeps a row for a grade that was cleared.
        is_kept = column not in course.activities and (column, user_id) in course.entries
        if is_kept and not results:
            results = [{"userId": user_id}]
        return [{"id": request.url} | result for result in results]


def _hash(data: object) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()
