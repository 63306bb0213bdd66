"""An application and the practice LMS, with a gateway between them that a test can break."""

from contextlib import contextmanager
from dataclasses import replace
from functools import cache

from sqlalchemy import event
from webob import Request

from pyramid_lti import services
from pyramid_lti.delivery.courier import get_courier
from pyramid_lti.interfaces import IRegistrationStore, IToolKeyStore
from pyramid_lti.lti13.signing import new_key
from pyramid_lti.services import GradeTarget, Score
from pyramid_lti.stores.sql.database import get_database
from pyramid_lti.testing import ConnectedLMS, connected_lms, transaction_request

CHARACTERS = ["moodle", "canvas", "blackboard", "sakai", "openedx"]
CONSUMER, QUIZ, LEARNER = "practice-lms", "week-1", "sample-learner"
#: Making a key takes longer than most tests.
tool_key = cache(new_key)


def call(site, function, *arguments):
    with site.transaction() as request:
        return function(request, *arguments)


def queue(site, target, score):
    """Returns once it has had its first attempt."""
    call(site, services.queue_score, target, score if isinstance(score, Score) else Score(score))
    get_courier(site.registry).wait()


class School:
    def __init__(self, site, lms: ConnectedLMS):
        self.site, self.lms, self.course = site, lms, lms._course
        #: The service calls that reached the gateway.
        self.calls = []
        #: Given a call and the LMS, it answers in the LMS's place.
        self.gateway = None
        self._app, lms._app._app = lms._app._app, self._pass_on

    def _pass_on(self, environ, start_response):
        request = Request(environ)
        if "Authorization" not in request.headers:
            return self._app(environ, start_response)
        request.make_body_seekable()
        self.calls.append(request)
        answer = self.gateway(request, self._app) if self.gateway else self._app
        return answer(environ, start_response)

    def launch(self, person="learner", activity=QUIZ):
        """Gives a request within that launch."""
        token = self.site.me(self.lms.launch(person, activity).location)["token"]
        return transaction_request(self.site.registry, {"HTTP_AUTHORIZATION": f"Bearer {token}"})

    def target(self, person="learner", activity=QUIZ):
        text = self.site.me(self.lms.launch(person, activity).location)["target"]
        return text and GradeTarget.from_json(text)

    def upgrade(self):
        """Later launches use LTI 1.3."""
        store = self.site.registry.getUtility(IRegistrationStore)
        call(self.site, store.save, self.lms._app.registration)
        self.lms._version = "1.3"

    def rotate(self, secret, grace):
        """In the tool alone."""
        old = self.site.consumer(CONSUMER).signing_secret
        self.site.edit_consumer(
            CONSUMER,
            secret=secret,
            previous_secret=old,
            previous_secret_until=self.course.now() + grace,
            uses_previous_secret=True,
        )

    def classmates(self, target, count):
        """Targets in the same column. Under LTI 1.3 only, where ids are not signed."""
        ids = [f"learner-{number}" for number in range(count)]
        self.course.learners.update(ids)
        return [replace(target, user_id=id, result_id=id) for id in ids]

    def send(self, target, score):
        call(self.site, services.send_score, target, score)

    def queue(self, target, score):
        queue(self.site, target, score)

    def deliver(self):
        return [each.result for each in services.deliver(self.site.registry)]

    def teacher_grades(self, fraction):
        self.course.set_score(QUIZ, LEARNER, fraction)

    @property
    def grade(self):
        """Rounded, as a gradebook shows it."""
        fraction = self.lms.score()
        return fraction and round(fraction, 6)

    @property
    def entry(self):
        return self.course.entry(QUIZ, LEARNER)


@contextmanager
def school_for(site, like, version):
    call(site, site.registry.getUtility(IToolKeyStore).save, tool_key())
    with connected_lms(site, version, like=like) as lms:
        yield School(site, lms)


def stored_course(school):
    """As a job would have it: from the database, and through its JSON."""
    course = call(school.site, services.get_course, CONSUMER, school.course.about["id"])
    return services.Course.from_json(course.to_json())


@contextmanager
def statements(site):
    """Gives a list that fills with the text of each statement."""
    engine, seen = get_database(site.registry).engine, []

    def note(connection, cursor, statement, *more):
        seen.append(statement)

    event.listen(engine, "before_cursor_execute", note)
    yield seen
    event.remove(engine, "before_cursor_execute", note)
