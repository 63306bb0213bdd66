"""The API reference is made from the docstrings.

`python -m tests.test_api_reference > docs/api.md` rewrites it.
"""

import inspect
import re
from enum import Enum
from types import ModuleType

from pyramid.config import Configurator
from zope.interface import implementedBy
from zope.interface.interface import InterfaceClass

from .support.operator import ROOT
from .test_public_api import PUBLIC_MODULES, signature

INTRODUCTION = """\
# API reference

This page is made from the docstrings. Every `request` is a Pyramid request inside a transaction:
a view's own, or one from `transaction_request`. Every `config` is a Pyramid `Configurator`, and
every `registry` is an application's. Times are `datetime`s with a zone.
"""
SELF_EVIDENT = {"self", "cls", "request", "config", "registry"}


def directives():
    with Configurator() as config:
        config.include("pyramid_lti")
    return {n: f for n, (f, _) in sorted(config.registry._directives.items()) if "_lti_" in n}


def sections():
    for name, module in PUBLIC_MODULES.items():
        values = {each: inspect.unwrap(getattr(module, each)) for each in module.__all__}
        yield name, {n: v for n, v in values.items() if not isinstance(v, ModuleType)}
    yield "config", directives()


def own_doc(value):
    """Neither an inherited docstring, nor the one that `dataclass` makes up."""
    doc = vars(value).get("__doc__") if isinstance(value, type) else value.__doc__
    made_up = not doc or doc.startswith(f"{getattr(value, '__name__', '')}(")
    return "" if made_up else inspect.cleandoc(doc)


def members(value):
    if isinstance(value, InterfaceClass):
        for name in sorted(value.names()):
            yield name + value[name].getSignatureString(), own_doc(value[name])
    elif isinstance(value, type) and issubclass(value, Enum):
        yield from ((each.name, f"`{each.value}`") for each in value)
    elif isinstance(value, type):
        for name, member in vars(value).items():
            if name.startswith("_"):
                continue
            if isinstance(member, property):
                yield name, own_doc(member)
            elif inspect.isroutine(member) and own_doc(method := getattr(value, name)):
                yield name + re.sub(r"self(, )?", "", signature(method)), own_doc(method)


def heading(name, value):
    if hasattr(value, "__table__"):
        return f"{name}({', '.join(value.__table__.c.keys())})"
    if isinstance(value, type):
        is_plain = issubclass(value, Enum) or value.__init__ is object.__init__
        return name if is_plain else name + signature(value)
    return name + signature(value) if inspect.isfunction(value) else name


def entry(name, value):
    yield f"### {name}"
    if (called := heading(name, value)) != name:
        yield f"`{called}`"
    yield own_doc(value)
    if isinstance(value, type):
        ours = [each for each in implementedBy(value) if each.__module__.startswith("pyramid_lti")]
        if ours:
            yield f"It provides {' and '.join(f'`{each.__name__}`' for each in ours)}."
    lines = [f"- `{m}`{doc and ': '}{' '.join(doc.split())}" for m, doc in members(value)]
    yield "\n".join(lines)


def reference():
    parts = [INTRODUCTION.strip()]
    for title, values in sections():
        parts.append(f"## {title}")
        parts += [part for name, value in values.items() for part in entry(name, value) if part]
    return "\n\n".join(parts) + "\n"


def test_reference_is_current():
    assert (ROOT / "docs" / "api.md").read_text() == reference()


def test_each_public_name_has_a_docstring():
    assert [n for _, values in sections() for n, v in values.items() if not own_doc(v)] == []


def test_docstring_of_each_function_names_its_arguments():
    unnamed = [
        f"{name}: {argument}"
        for _, values in sections()
        for name, value in values.items()
        if inspect.isfunction(value)
        for argument in inspect.signature(value).parameters.keys() - SELF_EVIDENT
        if not re.search(rf"\b{argument}\b", own_doc(value))
    ]
    assert sorted(unnamed) == []


if __name__ == "__main__":
    print(reference(), end="")
