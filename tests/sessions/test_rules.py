"""Random stories, in which the plugin must agree with a small model of docs/security.md."""

import itertools
import os
import time
from dataclasses import dataclass, field
from urllib.parse import urlencode

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from pyramid_lti.operations import consumers, personal_data

from ..support.app import query_of
from ..support.sessions import FRAMED, bearing
from ..support.signer import SECRET, signed

MAX_AGE, GRACE = 8 * 3600, 10
USERS = st.sampled_from(["ada", "ben"])
DEVICES = st.sampled_from(["laptop", "phone"])
COURSES = st.sampled_from(["x", "y"])
ROLES = st.sampled_from(["Learner", "Learner", "Instructor"])
ANY = st.integers(0, 1000)


@dataclass(eq=False)
class Visit:
    """One user's time at one browser, until a logout or another user."""

    user: str
    over: bool = False


@dataclass(eq=False)
class Launch:
    form: list
    handle: str
    course: str
    role: str
    visit: Visit
    began: float = field(default_factory=lambda: time.time())
    withdrawn: bool = False
    outdated: bool = False

    @property
    def has_access(self):
        return not (self.withdrawn or self.visit.over or time.time() >= self.began + MAX_AGE)


@dataclass(eq=False)
class Credential:
    kind: str
    text: str
    origin: Launch
    #: For all but a cookie, the one launch that it is for.
    only: Launch = None
    void_from: float = float("inf")

    def opens(self, launch):
        holds = self.origin.has_access and time.time() < self.void_from
        fits = launch.visit.user == self.origin.visit.user and self.only in (None, launch)
        return holds and fits and launch.has_access and not launch.outdated


def pick(items, number):
    """Small numbers, which Hypothesis favours, give recent items."""
    return items[-1 - number % len(items)]


class Sessions(RuleBasedStateMachine):
    site = clock = None
    keys = (f"{os.getpid()}-{time.time()}-{n}" for n in itertools.count())

    @initialize()
    def connect(self):
        self.key, self.secret = next(self.keys), SECRET
        self.site.add_consumer(self.key)
        self.launches, self.credentials, self.jars = [], [], {}
        self.launch_together("laptop", "ada", "x", "Learner", 1, 0)

    def headers(self, device, cookie=None):
        cookie = cookie or self.jars.get(device)
        sent = {"Cookie": f"lti_session_http={cookie.text}"} if cookie else {}
        return sent | {"User-Agent": device}

    def ask(self, credential, launch):
        url, browser = f"/me?lti_launch={launch.handle}", self.site.another()
        if credential.kind == "bearer":
            return browser.me(url, **bearing(credential.text))
        if credential.kind == "cookie":
            return browser.me(url, headers=self.headers("laptop", credential))
        own_page = {"Sec-Fetch-Site": "same-origin"}
        browser.get(
            "/lti/tab?" + urlencode({"ticket": credential.text, "next": "/"}), headers=own_page
        )
        return browser.me(url)

    def check(self, credential, launch):
        seen = self.ask(credential, launch)
        assert bool(seen) == credential.opens(launch)
        if seen:
            who = (seen["user"]["id"], seen["context"]["id"], seen["roles"])
            assert who == (launch.visit.user, launch.course, [launch.role])
        return seen

    def keep(self, *arguments, **fields):
        self.credentials.append(credential := Credential(*arguments, **fields))
        return credential

    @rule(
        device=DEVICES, user=USERS, course=COURSES, role=ROLES, frames=st.integers(1, 3), winner=ANY
    )
    def launch_together(self, device, user, course, role, frames, winner):
        """All frames send the same cookie, or none, and one of their new cookies stays."""
        before, headers = self.jars.get(device), self.headers(device) | FRAMED
        visit = Visit(user)
        if before and before.origin.visit.user == user:
            before.void_from = min(before.void_from, time.time() + GRACE)
            if not before.origin.visit.over:
                visit = before.origin.visit
        elif before:
            before.origin.visit.over = True
        for earlier in self.launches:
            if (earlier.visit.user, earlier.course) == (user, course) and earlier.role != role:
                earlier.outdated = True
        cookies = []
        for _ in range(frames):
            frame = self.site.another()
            form = signed(
                key=self.key, secret=self.secret, user_id=user, context_id=course, roles=role
            )
            handle = query_of(frame.send(form, headers=headers).location)["lti_launch"]
            self.launches.append(launch := Launch(form, handle, course, role, visit))
            cookies.append(self.keep("cookie", frame.cookies["lti_session_http"], launch))
        self.jars[device] = pick(cookies, winner)

    @rule(device=DEVICES, number=ANY, by_ticket=st.booleans())
    def view_page(self, device, number, by_ticket):
        cookie, launch = self.jars.get(device), pick(self.launches, number)
        if not (cookie and (seen := self.check(cookie, launch))):
            return
        self.keep("bearer", seen["token"], cookie.origin, launch)
        if by_ticket:
            headers = self.headers(device) | {"Sec-Fetch-Site": "same-origin"}
            reply = self.site.another().post(
                f"/lti/tab?lti_launch={launch.handle}", headers=headers
            )
            self.keep("ticket", reply.json["ticket"], cookie.origin, launch, time.time() + 120)

    @rule(which=ANY, number=ANY)
    def use_any_credential(self, which, number):
        credential = pick(self.credentials, which)
        if credential.kind != "ticket":
            self.check(credential, pick(self.launches, number))

    @precondition(lambda self: any(each.kind == "ticket" for each in self.credentials))
    @rule(which=ANY)
    def use_ticket(self, which):
        ticket = pick([each for each in self.credentials if each.kind == "ticket"], which)
        # In another visit, the tab would tie two browsers together, which the model leaves out.
        if ticket.only.visit is ticket.origin.visit:
            self.check(ticket, ticket.only)
            ticket.void_from = 0

    @rule(which=ANY, number=ANY)
    def send_again(self, which, number):
        cookie = pick([each for each in self.credentials if each.kind == "cookie"], which)
        self.post_again(cookie, pick(self.launches, number))

    def post_again(self, cookie, launch):
        browser = self.site.another()
        response = browser.send(launch.form, headers=self.headers("laptop", cookie))
        assert (response.status_int == 303) == cookie.opens(launch)
        if text := browser.cookies.get("lti_session_http"):
            return self.keep("cookie", text, launch)
        return None

    @rule(device=DEVICES)
    def log_out(self, device):
        if cookie := self.jars.get(device):
            self.site.another().get("/logout", headers=self.headers(device))
            cookie.origin.visit.over = True
            del self.jars[device]

    @rule(seconds=st.sampled_from([1, 11, 130, 5 * 3600]))
    def wait(self, seconds):
        self.clock.shift(seconds + 0.001)  # never onto a limit

    @rule(way=st.sampled_from(["disable", "rotate", "no secret", "delete", "erase", "rename"]))
    def operate(self, way):
        with self.site.transaction() as request:
            if way == "rename":
                consumers.edit(request, self.key, name="Renamed")
                return
            if way == "disable":
                consumers.edit(request, self.key, enabled=False)
                consumers.edit(request, self.key, enabled=True)
            elif way == "rotate":
                self.secret += "x"
                consumers.rotate(request, self.key, self.secret, 0)
            elif way == "no secret":
                consumers.rotate(request, self.key, None, 0)
                consumers.rotate(request, self.key, self.secret, 0)
            elif way == "delete":
                consumers.delete(request, self.key)
                consumers.create(request, self.key, self.secret)
            else:
                personal_data.erase_user(request, self.key, "ada")
        for launch in self.launches:
            launch.withdrawn |= way != "erase" or launch.visit.user == "ada"
        self.launch_together("phone", self.launches[-1].visit.user, "x", "Learner", 1, 0)

    @rule(device=DEVICES, user=USERS, course=COURSES)
    def double_click(self, device, user, course):
        """The first response is lost, so the message comes again with the cookie from before."""
        self.launch_together(device, user, course, "Learner", 1, 0)
        before = self.jars[device]
        self.launch_together(device, user, course, "Learner", 1, 0)
        self.wait(3)
        self.jars[device] = self.post_again(before, self.launches[-1])

    @rule(number=ANY)
    def wait_until_just_after_an_end(self, number):
        self.wait(max(0, pick(self.launches, number).began + MAX_AGE - time.time()))
        self.launch_together("phone", pick(self.launches, number).visit.user, "y", "Learner", 1, 0)

    @invariant()
    def recent_credentials_agree(self):
        """Each with its own launch, and with the newest of its user's."""
        lasting = [each for each in self.credentials if each.kind != "ticket"]
        for credential in dict.fromkeys([*self.jars.values(), *lasting[-5:]]):
            own = credential.only or credential.origin
            theirs = [each for each in self.launches if each.visit.user == own.visit.user]
            for launch in dict.fromkeys([own, theirs[-1]]):
                self.check(credential, launch)


def test_credentials_open_what_the_rules_say(site, time_machine, request):
    """Each store gets other stories."""
    time_machine.move_to(time.time(), tick=False)
    machine = type("Sessions", (Sessions,), {"site": site, "clock": time_machine})
    run_state_machine_as_test(
        seed(f"{os.environ.get('TEST_SEED', '')} {request.node.callspec.id}")(machine),
        settings=settings(
            max_examples=int(os.environ.get("TEST_STORIES", 10)),
            stateful_step_count=20,
            deadline=None,
            database=None,
            phases=[Phase.generate],  # shrinking a story takes minutes
            suppress_health_check=list(HealthCheck),
        ),
    )
