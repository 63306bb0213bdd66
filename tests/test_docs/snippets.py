"""Running the manual's Python, and knowing what was left out."""

import ast
import sys
from pathlib import Path
from types import ModuleType

import pytest

from . import blocks

#: Every snippet that some test has promised to run.
PROMISED = set()


def runs(page, *words):
    """Gives a test the fixture `manual`, with the snippets that have these words, or else all.

    The test fails unless it runs each of them, and calls every function in it.
    """
    snippets = blocks(page, "python")
    chosen = [the_one_with(each, snippets) for each in words] or snippets
    PROMISED.update(chosen)
    return pytest.mark.parametrize("manual", [chosen], indirect=True, ids=[Path(page).stem])


def the_one_with(words, snippets):
    (snippet,) = [each for each in snippets if words in each]
    return snippet


def file_name(block):
    return block.partition("\n")[0].removeprefix("# ")


class Manual:
    def __init__(self, snippets, monkeypatch):
        self._snippets, self._monkeypatch = snippets, monkeypatch
        self.not_run = set(snippets)

    def load(self, words):
        """The snippet that has these words, as a module that starts with no name in it."""
        return self._run(the_one_with(words, self._snippets), ModuleType("snippet"))

    def include_all(self, config):
        for snippet in self._snippets:
            if "def includeme" in snippet:
                self._run(snippet, ModuleType("snippet")).includeme(config)

    def save(self, name):
        """Write the snippet that names this file, and import it."""
        path, snippet = Path(name), the_one_with(f"# {name}\n", self._snippets)
        path.parent.mkdir(exist_ok=True)
        path.write_text(snippet)
        module = ModuleType(name.removesuffix(".py").removesuffix("/__init__").replace("/", "."))
        module.__file__ = str(path.resolve())
        self._monkeypatch.setitem(sys.modules, module.__name__, module)
        return self._run(snippet, module)

    def _run(self, snippet, module):
        tree = ast.parse(snippet)
        for function in (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)):
            label = f"{function.name}() in:\n{snippet}"
            if snippet in self.not_run:
                self.not_run.add(label)
            function.body.insert(0, ast.parse(f"_note_call({label!r})").body[0])
        self.not_run.discard(snippet)
        module._note_call = self.not_run.discard
        exec(compile(tree, "<snippet>", "exec"), vars(module))
        return module
