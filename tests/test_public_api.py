"""Programs that were written against a release keep working, so a change here must only add.

`python -m tests.test_public_api > tests/public_api.txt` rewrites the record.
"""

import inspect
import re
import subprocess
import sys
from argparse import _SubParsersAction
from enum import Enum
from importlib import import_module
from pathlib import Path

from pyramid.config import Configurator
from pyramid.interfaces import IRequestExtensions, IRoutesMapper
from zope.interface.interface import InterfaceClass

from pyramid_lti.cli import _parser
from pyramid_lti.config.settings import PARSERS
from pyramid_lti.model.errors import REFUSALS

PUBLIC_MODULES = {
    name: import_module(name)
    for suffix in [
        *("", ".interfaces", ".events", ".principals", ".services", ".admin", ".testing"),
        *(".testing.fixtures", ".stores.sql", ".stores.memory", ".stores.redis"),
    ]
    if (name := "pyramid_lti" + suffix)
}


def signature(function):
    """Without annotations, which Python versions print differently."""
    parameters = [
        p.replace(annotation=p.empty) for p in inspect.signature(function).parameters.values()
    ]
    return re.sub(r"<(\w+\.\w+): [^>]*>", r"\1", str(inspect.Signature(parameters)))


def describe(name, value):
    if isinstance(value, InterfaceClass):
        yield from (
            f"{name}.{method}{value[method].getSignatureString()}" for method in sorted(value)
        )
    elif hasattr(value, "__table__"):
        yield f"{name}: {value.__tablename__}({', '.join(value.__table__.c.keys())})"
    elif isinstance(value, type):
        plain = issubclass(value, Enum) or value.__init__ is object.__init__
        yield name if plain else name + signature(value)
        ours = [base for base in value.__mro__ if base.__module__.startswith("pyramid_lti")]
        for attribute in sorted({a for base in ours for a in vars(base) if not a.startswith("_")}):
            if attribute not in getattr(value, "__dataclass_fields__", ()) or attribute.isupper():
                member = getattr(value, attribute)
                yield f"{name}.{attribute}{signature(member) if inspect.isroutine(member) else ''}"
    else:
        yield name + (signature(value) if inspect.isfunction(value) else "")


def commands(parser):
    flags = [
        a.option_strings[0] if a.option_strings else a.dest
        for a in parser._actions[1:]
        if not isinstance(a, _SubParsersAction)
    ]
    yield " ".join([parser.prog.replace(" config", ""), *flags])
    for action in parser._actions:
        if isinstance(action, _SubParsersAction):
            for child in action.choices.values():
                yield from commands(child)


def surface():
    for module_name, module in PUBLIC_MODULES.items():
        for name in module.__all__:
            yield from describe(f"{module_name}.{name}", getattr(module, name))
    with Configurator() as config:
        config.include("pyramid_lti.admin")
    registry = config.registry
    yield from (
        f"config.{name}{signature(f)}" for name, (f, _) in sorted(registry._directives.items())
    )
    extensions = registry.getUtility(IRequestExtensions)
    yield from (
        f"request.{name}" for name in sorted([*extensions.methods, *extensions.descriptors])
    )
    routes = registry.getUtility(IRoutesMapper).get_routes()
    yield from sorted(f"route {r.name} {r.pattern}" for r in routes if r.pattern.count("/") == 2)
    yield from (f"setting {name}" for name in PARSERS)
    yield from (f"code {code} {status}" for code, (status, _) in REFUSALS.items())
    yield from commands(_parser())


def test_public_names_and_signatures_are_as_recorded():
    assert list(surface()) == Path(__file__).with_name("public_api.txt").read_text().splitlines()


def test_including_the_plugin_loads_nothing_optional():
    code = """
import sys
from pyramid.config import Configurator
with Configurator() as config:
    config.include("pyramid_lti")
print(*sys.modules)
"""
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    unwanted = (
        r"redis|playwright|wtforms|alembic|pytest|pyramid_lti\.(admin|cli|testing|stores\.redis)"
    )
    assert "pyramid_lti.tool" in loaded
    assert [name for name in loaded if re.match(unwanted, name)] == []


if __name__ == "__main__":
    print(*surface(), sep="\n")
