"""The manual's code runs, and its tables are complete."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from joserfc.jwk import RSAKey
from prometheus_client.parser import text_string_to_metric_families
from pyramid.paster import get_app
from pyramid.session import SignedCookieSessionFactory

from pyramid_lti import Role
from pyramid_lti.config.directives import POLICIES
from pyramid_lti.config.settings import PARSERS
from pyramid_lti.model.errors import REFUSALS
from pyramid_lti.testing import login

from .support import starter
from .support.app import Browser, query_of, refused
from .support.operator import ROOT
from .support.outcomes import PRIVATE
from .support.platform import MEMBERSHIP, Platform, private_key
from .support.signer import KEY, SECRET, signed


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def follow(page):
    """Save the page's files and run its `plti` commands. Returns what they printed."""
    for block in blocks(page, "(?:python|ini)"):
        Path(block.partition("\n")[0].removeprefix("# ")).write_text(block)
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    commands = [shlex.split(line, comments=True) for line in lines if line.startswith("plti")]
    return "".join(run(Path(sys.executable).with_name("plti"), *each[1:]) for each in commands)


def run(*command):
    done = subprocess.run(
        command,
        env=os.environ | {"PYTHONPATH": ".", "PYTEST_ADDOPTS": ""},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_readme(monkeypatch):
    printed = dict(line.split() for line in follow("README.md").splitlines())
    monkeypatch.syspath_prepend(".")
    browser, url = Browser(get_app("app.ini")), printed["launch_url"]
    assert url == "http://localhost:6543/lti/launch"
    launch = signed(url, key=printed["key"], secret=printed["secret"])
    assert browser.send(launch, url).follow().json["link"] == "link-1"


@pytest.mark.slow
def test_tutorial():
    assert "No refused launches" in follow("docs/tutorial.md")
    assert "3 passed" in run(sys.executable, "-m", "pytest", "-p", "no:cacheprovider")


def include_examples(config, page):
    for block in blocks(page, "python"):
        if "def includeme" in block:
            exec(block, module := {"__name__": __name__})
            module["includeme"](config)


def test_policy_examples_work_together(make_site, monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "myapp", starter)
    monkeypatch.setitem(sys.modules, "myapp.models", starter)
    site = make_site(
        configure=lambda c: (starter.models(c), include_examples(c, "docs/policies.md")),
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


def test_role_mapper_example(make_site, stub):
    site = make_site(PRIVATE, lambda config: include_examples(config, "docs/roles.md"))
    assert site.launched(roles="urn:example:role:Marker")["roles"] == ["TeachingAssistant"]
    preview = site.launched(roles="Instructor", custom_mode="preview")
    assert preview["roles"] == ["Instructor", "Learner"]
    assistant = [f"{MEMBERSHIP}#Instructor", f"{MEMBERSHIP}/Instructor#TeachingAssistant"]
    canvas = {"product_family_code": "canvas"}
    me = Platform(site, stub).launched(roles=assistant, tool_platform=canvas)
    assert me["roles"] == ["TeachingAssistant"]


def test_permission_examples(make_site):
    def configure(config):
        include_examples(config, "docs/roles.md")
        exec("".join(blocks("docs/roles.md", "python")[2:]), names := {})
        names["add_lti"](config, None)
        results = names["Results"](SimpleNamespace(consumer_key=KEY, context_id="course-1"))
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


def test_prometheus_example(make_site):
    site = make_site({"metrics.token": "t"}, lambda c: include_examples(c, "docs/monitoring.md"))
    site.another().launch()
    site.get("/metrics", headers={"Authorization": "Bearer wröng"}, status=401)
    text = site.get("/metrics", headers={"Authorization": "Bearer t"}).text
    figures = {each.name: each.samples[0].value for each in text_string_to_metric_families(text)}
    assert (figures["lti_launches_accepted_today"], figures["lti_scores_failed"]) == (1, 0)
    assert set(re.findall(r"`(lti_\w+) >", (ROOT / "docs/monitoring.md").read_text())) <= {*figures}


def test_operators_commands(make_operator):
    operator = make_operator(consumer=False)
    Path("consumers.csv").write_text(blocks("docs/consumers.md", "csv")[0])
    Path("private.pem").write_bytes(RSAKey.import_key(private_key("one")).as_pem(private=True))
    for page in ("consumers", "monitoring"):
        for line in "".join(blocks(f"docs/{page}.md", "sh")).splitlines():
            operator.plti(*shlex.split(line)[2:])
    assert [each["key"] for each in operator.json("consumer", "list")] == ["sample-college"]


def test_session_and_language_examples(make_site):
    def configure(config):
        config.set_session_factory(SignedCookieSessionFactory("secret"))
        include_examples(config, "docs/sessions.md")
        include_examples(config, "docs/languages.md")

    site = make_site(configure=configure)
    assert "sign in to your LMS" in site.send(signed(user_id=None))
    assert site.get("/marks").location.endswith("/login")
    site.post("/form", {"csrf_token": site.launched()["csrf"]})
    assert "Your role" in site.get("/marks", status=403)


def test_each_directive_is_in_the_table_of_policies():
    listed = re.findall(r"\| `(set_lti_\w+)` \|", (ROOT / "docs/policies.md").read_text())
    assert sorted(listed) == sorted(POLICIES)


@pytest.mark.parametrize(
    ("page", "names"), [("troubleshooting", [*REFUSALS, "refused"]), ("settings", PARSERS)]
)
def test_table_has_a_row_for_each(page, names):
    rows = re.findall(
        r"^\| `([\w.]+)` \|", (ROOT / "docs" / f"{page}.md").read_text(), re.MULTILINE
    )
    assert sorted(rows) == sorted(names)


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\(([\w./]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], (
                    page.name
                )
