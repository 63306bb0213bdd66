"""The practice LMS, wired to an application under WebTest."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import requests
from pyramid.request import Request

from ..delivery import pauses
from ..delivery.courier import get_courier
from ..interfaces import IRegistrationStore
from ..stores.sql.database import get_database
from ..web.state import get_settings
from ..web.urls import JWKS_ROUTE, LAUNCH_ROUTE, base_url
from .lms import PracticeLMS, pages
from .lms.characters import CHARACTERS
from .lms.course import FIRST_ACTIVITY, PEOPLE
from .lms.server import LoopbackServer
from .login import ensure_consumer, registry_of, tool_request


class ConnectedLMS:
    """Made by `connected_lms`. A person is "instructor", "assistant", "learner" or "guest"."""

    def __init__(self, testapp: Any, url: str, version: str, *, like: str | None = None) -> None:
        self._testapp, self._registry, self._version = testapp, registry_of(testapp), version
        with tool_request(testapp) as request:
            consumer = ensure_consumer(request, "practice-lms")
            base, path = base_url(request), request.route_url(LAUNCH_ROUTE, _app_url="")
            secret = consumer.secret or ""
            self._app = PracticeLMS(url, base, consumer.key, secret, launch_path=path, like=like)
            if version == "1.3":
                self._registry.getUtility(IRegistrationStore).save(request, self._app.registration)
            jwks = Request.blank(
                request.route_url(JWKS_ROUTE, _app_url=""), dict(testapp.extra_environ)
            )
        self._course = self._app._course
        self._course.tool_keys = lambda: jwks.copy().get_response(testapp.app).json

    def launch(self, person: str = "learner", activity: str = FIRST_ACTIVITY) -> Any:
        """Returns the tool's redirect to its first page."""
        return self._open({"person": person, "activity": activity, "version": self._version})

    def review(self, activity: str = FIRST_ACTIVITY, person: str = "instructor") -> Any:
        """Open the learner's work from the gradebook. Returns the tool's redirect.

        Raises `ValueError` under LTI 1.1, and for an LMS that has no submission review.
        """
        if self._version != "1.3" or not CHARACTERS[self._course.like].has_reviews:
            raise ValueError("Submission review needs LTI 1.3, and an LMS that has it.")
        return self._open({"person": person, "review": activity})

    def copy_course(self) -> dict[str, str]:
        """Go on in a copy of the course. Returns each activity's new id by its old one."""
        return self._course.copy(CHARACTERS[self._course.like].keeps_link_ids)

    def unenroll(self, person: str) -> None:
        """Take that person off the roster."""
        self._course.members.pop(PEOPLE[person].id or "", None)

    def _open(self, choice: dict[str, str]) -> Any:
        response = self._testapp.post(*pages.first_form(self._course, choice))
        if self._version == "1.3":
            response = self._testapp.post(
                *pages.token_form(self._course, Request.blank(response.location))
            )
        return response

    def pick(self) -> Any:
        """Start a content selection, as the instructor."""
        return self.launch("instructor", pages.PICK)

    def receive(self, page: Any) -> list[str]:
        """Submit the page that `return_content` made. Returns the new activities' ids."""
        before = set(self._course.activities)
        requests.post(page.form.action, page.form.submit_fields(), timeout=10).raise_for_status()
        return [id for id in self._course.activities if id not in before]

    def score(self, activity: str = FIRST_ACTIVITY) -> float | None:
        """The learner's score from 0 to 1, once queued scores have had their first attempt."""
        get_courier(self._registry).wait()
        return self._course.scores.get((activity, PEOPLE["learner"].id or ""))

    def set_grade_service(self, *, down: bool) -> None:
        """Start an outage, or end it. Its end also ends the pause that it caused in the queue."""
        self._course.grades_down = down
        if not down and get_database(self._registry).in_use:
            get_courier(self._registry).wait()
            with tool_request(self._testapp) as request:
                for pause in pauses.active(request):
                    if pause.consumer_key == self._course.key:
                        pauses.end(request, pause)


@contextmanager
def connected_lms(
    testapp: Any, version: str = "1.1", *, like: str | None = None
) -> Iterator[ConnectedLMS]:
    """Serve the practice LMS on loopback, and add it to the application as a consumer.

    `testapp` is a WebTest `TestApp`, and `version` is "1.1" or "1.3". With `like` it behaves as
    "moodle", "canvas", "blackboard", "sakai" or "openedx" does; another name is a `ValueError`.
    """
    registry = registry_of(testapp)
    assert version in ("1.1", "1.3"), 'version is "1.1" or "1.3"'
    allowed = "127.0.0.1" in get_settings(registry).allow_private_hosts
    assert allowed, "the application under test needs lti.allow_private_hosts = 127.0.0.1"
    with LoopbackServer() as server:
        lms = ConnectedLMS(testapp, server.url, version, like=like)
        server.set_app(lms._app)
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        try:
            yield lms
        finally:
            get_courier(registry).wait()
            server.shutdown()
