"""What holds for every page."""

import builtins
import re
from importlib import import_module
from pathlib import Path
from symtable import symtable

import pytest

from pyramid_lti.config.directives import POLICIES
from pyramid_lti.config.settings import PARSERS
from pyramid_lti.model.errors import REFUSALS

from ..support.operator import ROOT
from . import blocks
from .snippets import PROMISED, file_name

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
SNIPPETS = [each for page in PAGES for each in blocks(page, "(?:python3?|py)")]
#: These need a whole project around them, which tests/adoption builds.
RUN_IN_THE_NOTEBOOK = {
    *(f"notebook/{name}.py" for name in ("__init__", "accounts", "linking", "shelves", "api")),
    "migrations/env.py",
}


def undefined_names(source):
    def global_names(scope):
        yield from (each.get_name() for each in scope.get_symbols() if each.is_global())
        for child in scope.get_children():
            yield from global_names(child)

    module = symtable(source, "<snippet>", "exec")
    defined = {each.get_name() for each in module.get_symbols() if each.is_local()}
    return set(global_names(module)) - defined - set(dir(builtins))


def test_undefined_names_are_found_at_any_depth():
    source = "import os\nconfig.scan()\ndef view(request):\n    return [Role(x) for x in os.sep]"
    assert undefined_names(source) == {"config", "Role"}


def test_no_snippet_uses_a_name_that_it_does_not_define():
    assert {each: names for each in SNIPPETS if (names := undefined_names(each))} == {}


def test_every_snippet_is_run_by_a_test():
    for path in Path(__file__).parent.glob("test_*.py"):
        import_module(f"{__package__}.{path.stem}")
    assert {file_name(each) for each in SNIPPETS if each not in PROMISED} == RUN_IN_THE_NOTEBOOK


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
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], (
                    f"{page.name}: {path}#{anchor}"
                )
