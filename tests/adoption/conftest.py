"""The notebook, with the files of docs/existing-app.md added to it."""

import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest
from pyramid.config import Configurator

from pyramid_lti.stores.sql.database import get_database

from ..support.app import Browser
from ..test_docs import blocks


@pytest.fixture(scope="package")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    shutil.copytree(Path(__file__).with_name("notebook"), folder / "notebook")
    for block in blocks("docs/existing-app.md", "python"):
        path = folder / block.partition("\n")[0].removeprefix("# ")
        path.parent.mkdir(exist_ok=True)
        path.write_text(block)
    sys.path.insert(0, str(folder))
    yield folder
    sys.path.remove(str(folder))


@pytest.fixture
def make_notebook(project, new_database, monkeypatch):
    """`extra` names further modules of the chapter, which `main` then includes last."""
    made, make_app = [], Configurator.make_wsgi_app

    def make(settings=None, *extra):
        def with_extras(config):
            for name in extra:
                config.include(f"notebook.{name}")
            return make_app(config)

        monkeypatch.setattr(Configurator, "make_wsgi_app", with_extras)
        settings = {"sqlalchemy.url": new_database("sqlite")} | (settings or {})
        made.append(site := Browser(import_module("notebook").main({}, **settings)))
        site.add_consumer()
        site.models = import_module("notebook.models")
        return site

    yield make
    for site in made:
        get_database(site.registry).engine.dispose()
