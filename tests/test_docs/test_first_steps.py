"""The README and the tutorial, followed as a newcomer would."""

import shlex
from pathlib import Path

import pytest
from pyramid.paster import get_app

from pyramid_lti.cli import main as plti

from ..support.app import Browser
from ..support.signer import signed
from . import blocks
from .snippets import file_name, runs


def follow(page, capsys):
    """Save the page's ini files and run its `plti` commands. Returns what they printed."""
    for block in blocks(page, "ini"):
        Path(file_name(block)).write_text(block)
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("plti"):
            assert plti(shlex.split(line, comments=True)[1:]) == 0, capsys.readouterr()
    return capsys.readouterr().out


@runs("README.md")
def test_readme(manual, capsys):
    manual.save("app.py")
    printed = dict(line.split() for line in follow("README.md", capsys).splitlines())
    browser, url = Browser(get_app("app.ini")), printed["launch_url"]
    assert url == "http://localhost:6543/lti/launch"
    launch = signed(url, key=printed["key"], secret=printed["secret"])
    assert browser.send(launch, url).follow().json["link"] == "link-1"


@runs("docs/tutorial.md")
def test_tutorial(manual, capsys, monkeypatch, tmp_path):
    manual.save("quiz.py")
    assert "No refused launches" in follow("docs/tutorial.md", capsys)
    manual.save("test_quiz.py")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTEST_ADDOPTS", "-p no:cacheprovider -p no:unraisableexception")
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    status = pytest.main(["--capture=no", f"--basetemp={tmp_path / 'inner'}", "test_quiz.py"])
    report = capsys.readouterr().out
    assert (status, "3 passed" in report) == (0, True), report
