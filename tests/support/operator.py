import io
import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from pyramid_lti.cli import main as plti_main

from .restarts import running_app, with_admin

ROOT = Path(__file__).parents[2]


#: Stops the applications that a command has loaded.
_loaded = ExitStack()


def main(global_config, **settings):
    return _loaded.enter_context(running_app(settings, with_admin))


class Operator:
    def __init__(self, site, settings, directory, capsys, monkeypatch):
        self.site, self.settings = site, settings
        self._capsys, self._monkeypatch = capsys, monkeypatch
        self.ini = directory / f"{id(self)}.ini"
        self.configure()

    def configure(self, changes=None):
        lines = [f"{name} = {value}" for name, value in (self.settings | (changes or {})).items()]
        self.ini.write_text("\n".join(["[app:main]", f"use = call:{__name__}:main", *lines]))

    def plti(self, *arguments, stdin=b"", status=0):
        """What the command printed. A failure's own line is in `error`."""
        self._monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        self._capsys.readouterr()
        with _loaded:
            code = plti_main([str(self.ini), *arguments])
        printed, self.error = self._capsys.readouterr()
        assert code == status, printed + self.error
        own = [line for line in self.error.splitlines() if not line.startswith("Line ")]
        assert len(own) <= 1, self.error
        return printed

    def json(self, *arguments, **options):
        return json.loads(self.plti(*arguments, "--json", **options))

    def fails(self, *arguments, **options):
        self.plti(*arguments, status=1, **options)
        return self.error

    def spawn(self, *arguments):
        """`plti` in a process of its own."""
        code = "import sys; from pyramid_lti.cli import main; sys.exit(main())"
        return subprocess.Popen(
            [sys.executable, "-c", code, str(self.ini), *arguments],
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            stdout=subprocess.PIPE,
            text=True,
        )

    def admin(self):
        """A browser that came in by the link, on the list of consumers."""
        browser = self.site.another()
        browser.get(self.plti("admin-link").strip()).follow()
        return browser
