"""What a browser sees of the LMS."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

from pyramid.httpexceptions import HTTPMethodNotAllowed, HTTPNotFound, HTTPSeeOther
from pyramid.request import Request
from pyramid.response import Response

from ...model.text import origin
from ...web.pages import render_page
from . import lti11, lti13
from .characters import CHARACTERS
from .course import FAULTS, PEOPLE, Click, Course

PICK = "pick"


def home(course: Course, request: Request) -> Response:
    response = _render(course, request, "course.html")
    response.headers["Content-Security-Policy"] += f"; frame-src 'self' {origin(course.launch_url)}"
    return response


def panels(course: Course, request: Request) -> Response:
    return _render(course, request, "panels.html")


def switch_grades(course: Course, request: Request) -> Response:
    course.grades_down = request.POST.get("down") == "true"
    return Response(status=204)


def copy_course(course: Course, request: Request) -> Response:
    if request.method != "POST":
        raise HTTPMethodNotAllowed
    if request.POST.get("like") in CHARACTERS:
        course.like = request.POST["like"]
    course.copy(CHARACTERS[course.like].keeps_link_ids)
    return HTTPSeeOther(f"{course.url}/")


def launch(course: Course, request: Request) -> Response:
    action, fields = first_form(course, request.GET)
    return render_page(request, "autosubmit.html", action=action, fields=fields)


def first_form(course: Course, choice: Mapping[str, str]) -> tuple[str, dict[str, str]]:
    click = _click(course, choice)
    if choice.get("like") in CHARACTERS:
        course.like = choice["like"]
    if click.reviews and not CHARACTERS[course.like].has_reviews:
        raise HTTPNotFound(f"{CHARACTERS[course.like].title} has no submission review.")
    if click.reviews or choice.get("version") == "1.3":
        return lti13.login_form(course, click, urlencode(dict(choice)))
    return lti11.launch_form(course, click)


def authenticate(course: Course, request: Request) -> Response:
    action, fields = token_form(course, request)
    return render_page(request, "autosubmit.html", action=action, fields=fields)


def token_form(course: Course, request: Request) -> tuple[str, dict[str, str]]:
    click = _click(course, dict(parse_qsl(request.params.get("lti_message_hint", ""))))
    return lti13.launch_form(course, click, request)


def take_content(course: Course, request: Request) -> Response:
    added = (lti13 if "JWT" in request.POST else lti11).take_content(course, request)
    message = "The activity is now in the course." if added else "Nothing was added."
    return render_page(request, "returned.html", message=message, error=None, log=None)


def come_back(course: Course, request: Request) -> Response:
    said = {name: request.GET.get(f"lti_{name}") for name in ("msg", "errormsg", "errorlog")}
    return render_page(
        request, "returned.html", message=said["msg"], error=said["errormsg"], log=said["errorlog"]
    )


def _click(course: Course, choice: Mapping[str, str]) -> Click:
    try:
        id = choice.get("review") or choice["activity"]
        activity = None if id == PICK else course.activities[id]
        reviews = activity is not None and "review" in choice
        return Click(PEOPLE[choice["person"]], activity, choice.get("fault", ""), reviews)
    except KeyError as error:
        known = ", ".join([*PEOPLE, *course.activities])
        raise HTTPNotFound(f"The sample course has no {error}, only: {known}.") from None


def _render(course: Course, request: Request, template: str) -> Response:
    values: dict[str, Any] = {"about": course.about, "people": PEOPLE, "faults": FAULTS}
    return render_page(request, template, course=course, characters=CHARACTERS, **values)
