"""Uses the installed package as a new user would. Run by check-install, in an empty directory."""

import json
import subprocess
import sys
from importlib.metadata import files
from pathlib import Path

from pyramid.config import Configurator
from webtest import TestApp

import pyramid_lti
from pyramid_lti.testing import PracticeLMS, launch_params, sign_launch


def main(global_config, **settings):
    with Configurator(settings=settings) as config:
        config.include("pyramid_lti.admin")
        config.add_view(lambda request: request.lti.user.full_name, renderer="json")
    return config.make_wsgi_app()


def plti(*arguments):
    command = [Path(sys.executable).with_name("plti"), "app.ini", *arguments]
    return subprocess.check_output(command, text=True).strip()


if __name__ == "__main__":
    assert "site-packages" in pyramid_lti.__file__
    shipped = {str(path) for path in files("pyramid_lti")}
    assert "pyramid_lti/py.typed" in shipped
    assert not [path for path in shipped if path.startswith(("demo", "tests", "benchmarks"))]

    Path("app.ini").write_text("[app:main]\nuse = call:installed:main\n")
    made = json.loads(plti("consumer", "add", "--name", "Sample School", "--json"))
    browser, url = TestApp(main({})), made["launch_url"]
    form = sign_launch(url, launch_params(), made["key"], made["secret"])
    assert browser.post(url, form).follow().json == "Sample Learner"
    assert "could not be opened" in browser.get(url, status=405)
    german = browser.get(url, headers={"Accept-Language": "de"}, status=405)
    assert "konnte nicht geöffnet werden" in german
    assert "lti.frameResize" in browser.get("/lti/frame.js")
    assert "Rotate" in browser.get(plti("admin-link")).follow().click("Sample School")
    lms = PracticeLMS("http://localhost", "http://localhost", "key", "secret")
    assert "Gradebook" in TestApp(lms).get("/")
