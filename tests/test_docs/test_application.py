"""The examples that shape an application: launches, roles, sessions, policies and its tests."""

import sys
from types import SimpleNamespace

from pyramid.session import SignedCookieSessionFactory

from pyramid_lti import Role
from pyramid_lti.services import Score, queue_score
from pyramid_lti.testing import login

from ..support import starter
from ..support.app import add_page, query_of, refused
from ..support.outcomes import PRIVATE
from ..support.platform import MEMBERSHIP, Platform
from ..support.signer import KEY, SECRET, signed
from .snippets import runs


@runs("docs/policies.md")
def test_policy_examples_work_together(manual, make_site, monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "myapp", starter)
    monkeypatch.setitem(sys.modules, "myapp.models", starter)
    site = make_site(
        configure=lambda c: (starter.models(c), manual.include_all(c)),
        consumer=False,
    )
    with site.transaction() as request:
        request.dbsession.add(starter.School(key="school", secret=SECRET, name="Sample", seats=2))

    login(site, Role.LEARNER, consumer_key="school")
    assert (site.me()["userid"], "school:school" in site.me()["principals"]) == ("1", True)
    with site.transaction() as request:
        request.dbsession.get(starter.Member, 1).bookmark = "/me"
    assert "/me?" in login(site, Role.LEARNER, consumer_key="school").location
    site.another().launch(key="school")

    graded = {"lis_outcome_service_url": "https://lms.example/", "lis_result_sourcedid": "1"}
    faults = [{"user_id": "third"}, {"user_id": None}, graded, {"secret": "wrong"}]
    codes = [refused(site.send(signed(key="school", **fault))) for fault in faults]
    assert codes == ["no_seat", "missing_parameters", "no_name", "bad_signature"]
    assert caplog.records[-1].name == "alerts"
    login_page = site.get("/lti/login", {"iss": "https://lms.example", "login_hint": "1"})
    assert query_of(login_page.location)["client_id"] == "client-1"
    with site.transaction() as request:
        request.dbsession.get(starter.School, "school").times_suspended = 1
    assert site.me() is None


@runs("docs/roles.md", "RoleMapper")
def test_role_mapper_example(manual, make_site, stub):
    site = make_site(PRIVATE, manual.include_all)
    assert site.launched(roles="urn:example:role:Marker")["roles"] == ["TeachingAssistant"]
    preview = site.launched(roles="Instructor", custom_mode="preview")
    assert preview["roles"] == ["Instructor", "Learner"]
    assistant = [f"{MEMBERSHIP}#Instructor", f"{MEMBERSHIP}/Instructor#TeachingAssistant"]
    canvas = {"product_family_code": "canvas"}
    me = Platform(site, stub).launched(roles=assistant, tool_platform=canvas)
    assert me["roles"] == ["TeachingAssistant"]


class StaffOnly:
    """An application's own security policy, which goes by a header."""

    def identity(self, request):
        return request.headers.get("Staff")

    authenticated_userid = identity

    def permits(self, request, context, permission):
        return self.identity(request) is not None

    def forget(self, request):
        return []


@runs("docs/roles.md", "def gradebook", "class Results", "def add_lti")
def test_permission_examples(manual, make_site):
    def configure(config):
        manual.include_all(config)
        manual.load("def add_lti").add_lti(config, StaffOnly())
        quiz = SimpleNamespace(consumer_key=KEY, context_id="course-1")
        results = manual.load("class Results").Results(quiz)
        config.add_route("results", "/results", factory=lambda request: results)
        config.add_view(lambda r: r.response, route_name="results", permission="see_results")

    def statuses(**fields):
        site.launch(**fields)
        return [
            site.get(path, status="*").status_int for path in ("/gradebook", "/home", "/results")
        ]

    site = make_site(configure=configure)
    assert statuses(roles="Instructor") == [200, 404, 200]
    assert statuses(roles="Instructor", context_id="other") == [200, 404, 403]
    assert statuses(roles="Mentor") == [403, 200, 403]
    site.another().get("/results", headers={"Staff": "sample"}, status=200)


@runs("docs/sessions.md")
def test_session_examples(manual, make_site):
    def configure(config):
        config.set_session_factory(SignedCookieSessionFactory("secret"))
        manual.include_all(config)

    site = make_site(configure=configure)
    assert site.get("/marks").location.endswith("/login")
    site.post("/form", {"csrf_token": site.launched()["csrf"]})
    assert "Your role" in site.get("/marks", status=403)


@runs("docs/languages.md")
def test_translatable_refusal(manual, make_site):
    assert "sign in to your LMS" in make_site(configure=manual.include_all).send(
        signed(user_id=None)
    )


@runs("docs/launches.md", "def welcome", "def note_new_user")
def test_view_and_subscriber_read_the_launch(manual, make_site, caplog):
    caplog.set_level("INFO", "myapp")
    site = make_site(configure=manual.include_all)
    site.get("/welcome", status=403)
    for _ in range(2):
        login(site, custom_chapter="3")
    shown = {"name": "Sample Learner", "course": "Sample course", "chapter": "3"}
    assert site.get("/welcome").json == shown
    assert caplog.text.count(f"{site.me()['userid']} is new at sample-lms") == 1
    site.launch(user_id=None, context_id=None)
    assert site.get("/welcome").json == {"name": "Guest", "course": None, "chapter": None}


@runs("docs/launches.md", "add_lti_constraint")
def test_constraints(manual, make_site):
    site = make_site(configure=manual.include_all)
    site.launch(custom_quiz="7")
    for fields, code in [
        ({"custom_quiz": " "}, "missing_parameters"),
        ({"user_id": None}, "missing_parameters"),
        ({"user_id": "x" * 51}, "invalid_parameters"),
        ({"custom_level": "easy"}, "invalid_parameters"),
    ]:
        assert refused(site.send(signed(**{"custom_quiz": "7"} | fields))) == code


@runs("docs/launches.md", "add_lti_redirect")
def test_redirects(manual, make_site):
    site = make_site(configure=manual.include_all)
    assert "/setup?" in site.launch(custom_quiz="7", roles="Instructor")
    assert "/quiz/7?" in site.launch(custom_quiz="7", roles="Instructor")
    assert "/review?" in site.launch(custom_quiz="7", custom_mode="review")
    assert "localhost/?" in site.launch()
    url = "http://localhost/quiz/8/launch"
    assert "/quiz/8?" in site.send(signed(url, custom_quiz="7"), url).location


@runs("docs/testing.md")
def test_sample_tests_pass(manual, make_site):
    def answer(request):
        queue_score(request, request.lti.grade_target, Score(8, maximum=10))

    def configure(config):
        add_page(config, "answer", answer)
        config.add_lti_constraint("user_id")

    site = make_site({"lti.delivery.in_web": "false"}, configure)
    manual.load("Role.LEARNER").test_only_teachers_see_the_marks(site)
    assert site.me()["user"]["id"] == "42"
    manual.load("sign_launch").test_guests_are_refused(site.another())
    manual.load("give_launch").test_view_knows_its_course()
    with site.transaction() as request:
        manual.load("queued_scores").test_answer_is_marked(site, request)
    manual.load("connected_lms").test_mark_reaches_the_gradebook(make_site(PRIVATE, configure))
