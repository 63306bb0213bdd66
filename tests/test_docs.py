"""The manual's code runs, and its tables are complete."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from pyramid.paster import get_app

from pyramid_lti import Role
from pyramid_lti.config.directives import POLICIES
from pyramid_lti.config.settings import PARSERS
from pyramid_lti.model.errors import REFUSALS
from pyramid_lti.testing import login

from .support.app import Browser, query_of, refused
from .support.operator import ROOT
from .support.signer import SECRET, signed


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


def test_tutorial():
    assert "No refused launches" in follow("docs/tutorial.md")
    assert "3 passed" in run(sys.executable, "-m", "pytest", "-p", "no:cacheprovider")


def test_policy_examples_work_together(make_site, monkeypatch, caplog):
    def configure(config):
        for block in blocks("docs/policies.md", "python"):
            exec(block, module := {"__name__": __name__})
            module["includeme"](config)

    monkeypatch.setenv("SCHOOL_SECRET", SECRET)
    site = make_site(configure=configure, consumer=False)
    replaced = site.registry.introspector.get_category("lti policies")
    assert len(replaced) == len(POLICIES)

    graded = {"lis_outcome_service_url": "https://lms.example/", "lis_result_sourcedid": "1"}
    response = login(
        site, Role.LEARNER, consumer_key="school", launch_presentation_locale="fr-CA", **graded
    )
    assert ("/fr/?" in response.location, response.headers["X-LTI-Version"]) == (True, "LTI-1p0")
    assert site.me()["consumer"] == "school"
    site.launch(key="school", user_id="preview-1", **graded)
    assert (site.count("grade_targets"), site.count_launches()) == (1, 0)
    faults = [{"user_id": "third"}, {"user_id": None}, {"oauth_nonce": "1"}, {"secret": "wrong"}]
    codes = [refused(site.send(signed(key="school", **fault))) for fault in faults]
    assert codes == ["no_seat", "guest", "replayed", "bad_signature"]
    assert caplog.records[-1].name == "alerts"
    login_page = site.get("/lti/login", {"iss": "https://lms.example", "login_hint": "1"})
    assert query_of(login_page.location)["client_id"] == "client-1"
    assert site.count("tool_keys") == 0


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
                assert anchor in [heading.replace(" ", "-") for heading in headings], page.name
