"""Imports point down the table in docs/architecture.md."""

import ast
import re
import sys
from importlib.util import resolve_name

from .support.operator import ROOT

ROWS = re.findall(r"^\| (`.*`) \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)
FLOOR = {name: number for number, row in enumerate(ROWS) for name in re.findall(r"\w+", row)}


def imports():
    for path in (ROOT / "pyramid_lti").rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                yield from ((parts[1], f"{module}.{each.name}".split(".")) for each in node.names)
            elif isinstance(node, ast.Import):
                yield from ((parts[1], each.name.split(".")) for each in node.names)


def test_imports_point_down():
    inner = {(own, name[1]) for own, name in imports() if name[0] == "pyramid_lti"}
    crossing = {(own, other) for own, other in inner if own not in ("__init__", other)}
    assert {(own, other) for own, other in crossing if FLOOR[own] >= FLOOR[other]} == set()


def test_model_imports_no_framework_and_wire_formats_no_sql():
    for own, name in imports():
        if own == "model":
            assert name[0] in (*sys.stdlib_module_names, "pyramid_lti"), name
        if own in ("lti11", "lti13"):
            assert not {"sqlalchemy", "stores"} & set(name), name
