"""The LMS's side of the LTI 1.3 services."""

import hmac
import secrets
from typing import Any

from pyramid.httpexceptions import HTTPNotFound, HTTPServiceUnavailable, HTTPUnauthorized
from pyramid.request import Request

from ...lti13 import names
from .course import COURSE, PEOPLE, Course
from .lti13 import describe, from_tool, platform_key, roles_of

_TOKEN_KEY = secrets.token_bytes()
_FILTERS = {"tag": "tag", "resource_id": "resourceId", "resource_link_id": "resourceLinkId"}


def jwks(course: Course, request: Request) -> object:
    return {"keys": [platform_key().as_dict(private=False)]}


def token(course: Course, request: Request) -> object:
    from_tool(course, request.POST["client_assertion"], f"{course.url}/token")
    scope = request.POST["scope"]
    return {"access_token": _token_for(scope), "token_type": "Bearer", "expires_in": 3600}


def members(course: Course, request: Request) -> object:
    _authorize(request, names.ROSTER_SCOPE)
    enrolled = [
        {"user_id": p.id, "roles": roles_of(p), **describe(p)} for p in PEOPLE.values() if p.id
    ]
    return {"id": request.url, "context": COURSE, "members": enrolled}


def line_items(course: Course, request: Request) -> object:
    if request.method == "POST":
        _authorize(request, names.LINE_ITEM_SCOPE)
        course.columns[id := secrets.token_hex(4)] = request.json_body
        return _line_item(course, id)
    _authorize(request, names.LINE_ITEM_SCOPE, names.READ_LINE_ITEM_SCOPE)
    wanted = {field: request.GET[name] for name, field in _FILTERS.items() if name in request.GET}
    items = [_line_item(course, id) for id in list(course.columns)]
    return [item for item in items if wanted.items() <= item.items()]


def line_item(course: Course, request: Request) -> object:
    id = _column(course, request, names.LINE_ITEM_SCOPE)
    if request.method == "DELETE":
        return course.columns.pop(id)
    if request.method == "PUT":
        course.columns[id] = request.json_body
    return _line_item(course, id)


def scores(course: Course, request: Request) -> object:
    id, score = _column(course, request, names.SCORE_SCOPE), request.json_body
    fraction = score["scoreGiven"] / score["scoreMaximum"] if "scoreGiven" in score else None
    course.set_score(id, score["userId"], fraction)
    return {}


def results(course: Course, request: Request) -> object:
    id = _column(course, request, names.RESULT_SCOPE)
    maximum = course.columns[id]["scoreMaximum"]
    return [
        {"userId": user_id, "resultScore": fraction * maximum, "resultMaximum": maximum}
        for (column, user_id), fraction in list(course.scores.items())
        if column == id and request.GET.get("user_id") in (None, user_id)
    ]


def _column(course: Course, request: Request, scope: str) -> str:
    if course.grades_down:
        raise HTTPServiceUnavailable(text="The grade service is switched off.")
    _authorize(request, scope)
    id: str = request.matchdict["id"]
    if id not in course.columns:
        raise HTTPNotFound(text="This activity is no longer in the gradebook.")
    return id


def _line_item(course: Course, id: str) -> dict[str, Any]:
    return course.columns[id] | {"id": f"{course.url}/lineitems/{id}"}


def _token_for(scope: str) -> str:
    return hmac.digest(_TOKEN_KEY, scope.encode(), "sha256").hex()


def _authorize(request: Request, *scopes: str) -> None:
    if request.headers.get("Authorization") not in [f"Bearer {_token_for(s)}" for s in scopes]:
        raise HTTPUnauthorized(text="The access token is not one for this scope.")
