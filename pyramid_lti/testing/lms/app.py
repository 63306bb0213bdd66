from collections.abc import Callable, Iterable
from functools import cache, partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIEnvironment

import requests
from pyramid.config import Configurator, global_registries
from pyramid.events import NewResponse
from pyramid.httpexceptions import HTTPFound

from ...model.registration import Registration
from ...model.settings import Settings
from ...web.state import SETTINGS_KEY
from . import advantage, lti11, lti13, pages, roster
from .characters import CHARACTERS, character_like
from .characters.standard import Refused, Standard
from .course import FIRST_ACTIVITY, Course

_COURSE_KEY = "pyramid_lti.practice_course"
_ROUTES: dict[str, Callable[..., object]] = {
    "/": pages.home,
    "/panels": pages.panels,
    "/grade-service": pages.switch_grades,
    "/launch": pages.launch,
    "/auth": pages.authenticate,
    "/content": pages.take_content,
    "/return": pages.come_back,
    "/jwks": advantage.jwks,
    "/token": advantage.token,
    "/members": roster.members,
    "/memberships": roster.memberships,
    "/roster": roster.extension,
    "/groups": roster.groups,
    "/group-sets": roster.group_sets,
    "/copy": pages.copy_course,
}


class PracticeLMS:
    """A WSGI application, to be served at `url`, that launches the tool at `tool_url`.

    `key` and `secret` are those of a consumer that the tool has. With `beside`, one server can
    hold both: requests outside `url` go on to that application. With `like` it behaves as
    "moodle", "canvas", "blackboard", "sakai" or "openedx" does; another name is a `ValueError`.
    """

    def __init__(
        self,
        url: str,
        tool_url: str,
        key: str,
        secret: str,
        *,
        launch_path: str = "/lti/launch",
        beside: Any = None,
        like: str | None = None,
    ) -> None:
        self.url, tool_url = url.rstrip("/"), tool_url.rstrip("/")
        self._beside, character = beside, character_like(like)
        self._course = Course(
            self.url,
            tool_url + launch_path,
            f"{tool_url}/lti/login",
            key,
            secret,
            lambda: requests.get(f"{tool_url}/lti/jwks", timeout=10).json(),
            issuer=character.issuer or self.url,
            like=character.name,
        )
        self._course.add_activity("Week 1 quiz", None, {}, 10, FIRST_ACTIVITY, submissionReview={})
        self._app = partial(_serve, _app_at(urlsplit(self.url).path), self._course)

    @property
    def registration(self) -> Registration:
        """What the tool must store in order to take this LMS's LTI 1.3 launches."""
        auth, token, jwks = (f"{self.url}/{path}" for path in ("auth", "token", "jwks"))
        course, deployments = self._course, [lti13.DEPLOYMENT_ID]
        return Registration(
            course.key, course.issuer, lti13.CLIENT_ID, deployments, auth, token, jwks
        )

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        own, path = urlsplit(self.url), environ.get("PATH_INFO", "")
        app = self._app
        if self._beside and environ.get("HTTP_HOST") != own.netloc:
            app = self._beside
        elif own.path and path in ("/", own.path) and not environ.get("QUERY_STRING"):
            app = HTTPFound(self.url + "/")
        elif self._beside and not path.startswith(own.path + "/"):
            app = self._beside
        body: Iterable[bytes] = app(environ, start_response)
        return body


def _grade_routes(lms: Standard) -> dict[str, Callable[..., object]]:
    item = f"{lms.line_items_path}/{{id}}{lms.line_item_suffix}"
    views = {
        lms.outcomes_path: lti11.outcomes,
        lms.line_items_path: advantage.line_items,
        item: advantage.line_item,
        f"{item}/scores": advantage.scores,
        **{item + path: advantage.results for path in lms.results_paths},
    }
    return {pattern: _as_view(lms, view) for pattern, view in views.items()}


def _as_view(lms: Standard, view: Callable[..., object]) -> Callable[..., object]:
    return lambda course, request: view(lms, course, request)


def _tell_the_time(event: NewResponse) -> None:
    event.response.date = event.request.environ[_COURSE_KEY].now()


def _serve(
    app: Any, course: Course, environ: WSGIEnvironment, start_response: StartResponse
) -> Any:
    environ[_COURSE_KEY] = course
    return app(environ, start_response)


@cache
def _app_at(path: str) -> Any:
    """It holds no course, so a test suite builds it once however many LMSs it starts."""
    config = Configurator(root_factory=lambda request: request.environ[_COURSE_KEY])
    templates = str(Path(__file__).with_name("templates"))
    config.registry[SETTINGS_KEY] = Settings(template_dirs=(templates,))
    routes = dict(_ROUTES)
    for character in CHARACTERS.values():
        routes |= _grade_routes(character)
    for pattern, view in routes.items():
        config.add_route(pattern, path + pattern)
        config.add_view(view, route_name=pattern, renderer="json")
    config.add_exception_view(lambda refused, request: refused.response, Refused)
    config.add_subscriber(_tell_the_time, NewResponse)
    app = config.make_wsgi_app()
    global_registries.remove(config.registry)  # scripts look there for the tool's registry
    return app
