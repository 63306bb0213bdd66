"""Seeded runs of scores among faults, after which every cell must have kept the promise.

`TEST_SIMULATION_SEEDS=100` runs more of them.
"""

import os
import random
import threading
from contextlib import suppress
from datetime import timedelta

import pytest
from sqlalchemy import true
from webob import Response

from pyramid_lti import services
from pyramid_lti.delivery import history, outbox
from pyramid_lti.delivery.taking import take
from pyramid_lti.services import Score, ServiceError

from ..support.outcomes import PRIVATE
from ..support.school import CHARACTERS, CONSUMER, LEARNER, QUIZ, call

SEEDS = range(int(os.environ.get("TEST_SIMULATION_SEEDS", 1)))
EPISODES, STEPS = 6, 9
ERROR_PAGES = [
    Response("Down", status=503),
    Response(status=429, headers={"Retry-After": "45"}),
    Response("<html>Not found</html>", status=404),
    Response(status=302, headers={"Location": "/login"}),
    Response(b"\xef\xbb\xbf<html>Maintenance</html>"),
]


class Simulation:
    def __init__(self, school, like, seed, time_machine):
        self.school, self.site, self.course = school, school.site, school.course
        self.like, self.clock = like, time_machine
        self.random = random.Random(f"{like} {seed}")
        self.course.clock_lead = timedelta(seconds=self.random.choice([-9, -3, 0, 3, 9]))
        self.course.add_activity("Week 2 quiz", None, {}, 10, "week-2")
        self.targets = {column: [school.target(activity=column)] for column in (QUIZ, "week-2")}
        #: What each cell may hold in the end.
        self.allowed = {column: {None} for column in self.targets}
        self.last_queued, self.teacher_values = {}, set()
        self.values = iter(self.random.sample(range(1, 200), 199))
        self.late, self.story, self.faults = [], [], 0
        self._lock = threading.Lock()
        school.gateway = self.gateway

    def gateway(self, request, lms):
        with self._lock:
            if self.random.random() >= self.faults:
                return lms
            fault = self.random.choice(["page", "late", "late", "applied"])
            self.story.append(f"  {fault}")
            if fault == "late":
                self.late.append((self.random.uniform(1, 40), request.copy(), lms))
                return Response(status=504)
            if fault == "applied":
                request.get_response(lms)
                return Response(status=self.random.choice([500, 502]))
            return self.random.choice(ERROR_PAGES).copy()

    def pass_time(self, seconds):
        late, self.late, passed = sorted(self.late, key=lambda each: each[0]), [], 0
        for delay, request, lms in late:
            if delay > seconds:
                self.late.append((delay - seconds, request, lms))
            else:
                self.clock.shift(delay - passed)
                passed = delay
                request.get_response(lms)
        self.clock.shift(seconds - passed)

    def queue(self, column, target):
        call(self.site, services.queue_score, target, Score(value := next(self.values), 200))
        self.allowed[column] = self.last_queued[column] = {value / 200}

    def queue_and_abort(self, column, target):
        with suppress(ZeroDivisionError), self.site.transaction() as request:
            services.queue_score(request, target, Score(1))
            raise ZeroDivisionError

    def report_progress(self, column, target):
        call(self.site, services.queue_score, target, Score(None, progress="started"))

    def send(self, column, target):
        value = next(self.values)
        self.directly(column, value / 200, services.send_score, target, Score(value, 200))

    def delete(self, column, target):
        self.directly(column, None, services.delete_score, target)

    def directly(self, column, fraction, *arguments):
        try:
            call(self.site, *arguments)
        except ServiceError as error:
            # It may have arrived all the same, and have freed the cell of a teacher's grade.
            if error.retryable:
                waiting = self.last_queued.get(column, set())
                self.allowed[column] = self.allowed[column] | {fraction} | waiting
        else:
            self.allowed[column], self.last_queued[column] = {fraction}, set()

    def work(self, column, target):
        services.deliver(self.site.registry)

    def work_and_die(self, column, target):
        """A worker takes a score, perhaps sends it, and records nothing."""
        for host in call(self.site, outbox.hosts, outbox.is_due()):
            rows = call(self.site, outbox.next_in_line, host, outbox.is_due(), 1)
            for job in call(self.site, take, rows, None).jobs:
                if self.random.random() < 0.7:
                    job.attempt()

    def teacher_grades(self, column, target):
        if self.like == "openedx":  # its teachers' overrides lie apart from the tool's scores
            return
        # An LMS that knows no timestamps cannot refuse a call that is already on its way.
        self.pass_time(70)
        self.course.set_score(column, LEARNER, fraction := next(self.values) / 200)
        self.allowed[column] = {fraction}
        self.teacher_values.add(fraction)
        self.pass_time(3)

    def restart(self, column, target):
        self.course.restart()

    def rotate(self, column, target):
        if self.site.consumer(CONSUMER).previous_secret is None:
            self.school.rotate("the-secret-after-rotation", timedelta(days=30))
        else:
            self.course.secret = "the-secret-after-rotation"

    def upgrade(self):
        self.school.upgrade()
        for column, targets in self.targets.items():
            targets.append(self.school.target(activity=column))

    def episode(self, upgrade):
        actions = [self.queue] * 5 + [self.send, self.work] * 3 + [self.work_and_die] * 2
        actions += [self.delete, self.report_progress, self.queue_and_abort]
        actions += [self.teacher_grades, self.restart, self.rotate]
        self.faults = self.random.choice([0.2, 0.5, 0.8])
        for step in range(STEPS):
            if upgrade and step == STEPS // 2:
                self.upgrade()
            action, column = self.random.choice(actions), self.random.choice([QUIZ, QUIZ, "week-2"])
            # A session from before the upgrade still has its old target.
            target = self.random.choice([*self.targets[column], *self.targets[column][-1:] * 3])
            self.story.append(f"{action.__name__} {column} {bool(target.registration_id)}")
            action(column, target)
            self.story.append(f"    {self.course.scores} {self.allowed}")
            self.pass_time(self.random.choice([0, 0, 0.4, 2, 12, 60]))
        self.recover()
        self.check()

    def recover(self):
        self.faults = 0
        for _ in range(6):
            self.pass_time(700)
            services.deliver(self.site.registry)
            if not call(self.site, outbox.hosts, true()):
                return
        raise AssertionError("Scores still wait")

    def check(self):
        failed = call(self.site, history.find, "failed", history.EVERYONE, 0, None)
        story = "\n".join([*self.story, *(f"{row.summary}: {row.error}" for row in failed)])
        for column, allowed in self.allowed.items():
            held = self.course.scores.get((column, LEARNER))
            held = held and round(held, 6)
            own = [row for row in failed if row.target.resource_link_id == column]
            # The one reason for a failure here is a teacher's grade, which then stands.
            is_listed = any(row.score and row.score.fraction in allowed for row in own)
            by_teacher = held in self.teacher_values
            assert held in allowed or (is_listed and by_teacher), story
            self.allowed[column] = {held}
        call(self.site, history.discard, None)
        self.story, self.last_queued = [*self.story[-30:], "recovered"], {}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("like", CHARACTERS)
def test_cell_ends_on_its_newest_score_or_lists_it_as_failed(
    make_site, make_school, database, time_machine, like, seed
):
    settings = {"lti.delivery.in_web": "false", "lti.delivery.concurrency": 1}
    school = make_school(like, "1.1", make_site(database | PRIVATE | settings, consumer=False))
    seed = f"{seed} {database['sqlalchemy.url'][:5]}"
    simulation = Simulation(school, like, seed, time_machine)
    for number in range(EPISODES):
        simulation.episode(upgrade=number == 2)
