"""The LMS's side of the LTI 1.3 services."""

import hmac
import secrets

from pyramid.httpexceptions import HTTPServiceUnavailable
from pyramid.request import Request
from pyramid.response import Response

from ...lti13 import names
from .characters import CHARACTERS
from .characters.standard import Fields, Refused, Standard, json_response
from .course import Course
from .lti13 import from_tool, platform_key


def jwks(course: Course, request: Request) -> object:
    return {"keys": [platform_key().as_dict(private=False)]}


def token(course: Course, request: Request) -> Response:
    lms = CHARACTERS[course.like]
    if course.throttled:
        return lms.throttled()
    try:
        from_tool(course, request.POST["client_assertion"], f"{course.url}/token")
    except OSError:
        return lms.unreachable_keys()
    scope = request.POST["scope"]
    granted = {"access_token": _token_for(course, scope), "token_type": "Bearer"}
    return lms.token_reply(granted | {"expires_in": 3600, "scope": scope})


def line_items(lms: Standard, course: Course, request: Request) -> Response:
    if request.method == "POST":
        authorize(lms, course, request, names.LINE_ITEM_SCOPE)
        lms.check_line_item(course, request)
        course.columns[id := secrets.token_hex(4)] = request.json_body
        return lms.line_item_reply(request, _line_item(lms, course, id))
    authorize(lms, course, request, names.LINE_ITEM_SCOPE, names.READ_LINE_ITEM_SCOPE)
    filters = lms.line_item_filters
    wanted = {field: request.GET[name] for name, field in filters.items() if name in request.GET}
    items = [_line_item(lms, course, id) for id in list(course.columns)]
    return lms.listing(request, [item for item in items if wanted.items() <= item.items()])


def line_item(lms: Standard, course: Course, request: Request) -> Response:
    if request.method == "GET":
        id = _column(lms, course, request, names.LINE_ITEM_SCOPE, names.READ_LINE_ITEM_SCOPE)
        return json_response(_line_item(lms, course, id))
    id = _column(lms, course, request, names.LINE_ITEM_SCOPE)
    lms.check_line_item(course, request)
    if request.method == "DELETE":
        return lms.line_item_reply(request, course.columns.pop(id))
    course.columns[id] = request.json_body
    return lms.line_item_reply(request, _line_item(lms, course, id))


def scores(lms: Standard, course: Course, request: Request) -> Response:
    column = _column(lms, course, request, names.SCORE_SCOPE)
    with course.lock:
        return lms.take_score(course, column, request.json_body)


def results(lms: Standard, course: Course, request: Request) -> Response:
    column = _column(lms, course, request, names.RESULT_SCOPE)
    return lms.listing(request, lms.results(course, column, request))


def check_service_is_up(lms: Standard, course: Course) -> None:
    if course.grades_down:
        raise HTTPServiceUnavailable(text="The grade service is switched off.")
    if course.throttled:
        raise Refused(lms.throttled())


def authorize(lms: Standard, course: Course, request: Request, *scopes: str) -> None:
    if not has_token(lms, course, request, *scopes):
        raise Refused(lms.bad_token())


def has_token(lms: Standard, course: Course, request: Request, *scopes: str) -> bool:
    known = [*lms.scopes, names.GROUPS_SCOPE] if lms.has_groups else lms.scopes
    offered = [scope for scope in map(lms.scope_for, scopes) if scope in known]
    sent = request.headers.get("Authorization")
    return any(sent == f"Bearer {_token_for(course, scope)}" for scope in offered)


def _column(lms: Standard, course: Course, request: Request, *scopes: str) -> str:
    check_service_is_up(lms, course)
    authorize(lms, course, request, *scopes)
    id: str = request.matchdict["id"]
    if id not in course.columns:
        raise Refused(lms.error(404, "This activity is no longer in the gradebook."))
    return id


def _line_item(lms: Standard, course: Course, id: str) -> Fields:
    return course.columns[id] | {"id": lms.line_item_url(course, id)}


def _token_for(course: Course, scope: str) -> str:
    return hmac.digest(course.token_key, scope.encode(), "sha256").hex()
