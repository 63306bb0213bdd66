"""`plti CONFIG COMMAND`: manage an LTI tool from the command line."""

import io
import logging
import os
import re
import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Sequence
from pathlib import Path

from pyramid.config import global_registries
from pyramid.exceptions import ConfigurationError, ConfigurationExecutionError
from pyramid.paster import get_app
from pyramid.registry import Registry
from sqlalchemy.exc import SQLAlchemyError

from ..config.start_up import prepares_database
from ..model.errors import LaunchError, ServiceError
from ..model.text import one_line
from ..model.typed import line_of, marked_encoding
from ..operations.errors import OperatorError
from ..stores.sql.database import describe_failure
from ..web.state import SETTINGS_KEY
from . import consumers, deployment, lti13, people, scores

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Exits with 0 on success, 1 on failure and 2 on wrong usage."""
    words = list(sys.argv[1:] if argv is None else argv)
    # `plti consumer add --help` names no file, and needs none.
    asks_without_file = {"-h", "--help"} & set(words[1:]) and re.fullmatch(r"[a-z-]+", words[0])
    arguments = _parser().parse_args(["CONFIG", *words] if asks_without_file else words)
    # Commands print their own results. Without a handler, Python would print warnings too.
    logging.getLogger("pyramid_lti").addHandler(logging.NullHandler())
    if isinstance(sys.stdout, io.TextIOWrapper):  # its encoding may lack a name's letters
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _check_text(vars(arguments).values())
        return int(arguments.run(_load(arguments.config), arguments) or 0)
    except (OperatorError, ServiceError, ConfigurationError) as error:
        message = str(error)
    except LaunchError as error:
        message = error.detail
    except SQLAlchemyError as error:
        message = describe_failure(error)
    except EOFError:
        message = "Nothing was entered, so nothing was changed."
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    print(f"plti: {one_line(message)}", file=sys.stderr)
    return 1


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="plti", description="Manage an LTI tool built on pyramid_lti.")
    parser.add_argument("config", help="the application's configuration, such as development.ini")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (consumers, people, lti13, scores, deployment):
        module.add_commands(commands)
    return parser


def _check_text(values: Iterable[object]) -> None:
    """Python passes on bytes that the terminal's encoding lacks as halves of characters."""
    for value in values:
        if isinstance(value, list):
            _check_text(value)
        elif isinstance(value, str) and re.search("[\ud800-\udfff]", value):
            raise OperatorError("An argument is not valid text in this terminal's encoding.")


def _check_encoding(config_uri: str) -> None:
    """pserve cannot read such a file either, so reading it here would only put the surprise off."""
    try:
        raw = Path(config_uri.partition("#")[0]).read_bytes()
    except OSError:
        return
    advice = "Save it as UTF-8 without a BOM."
    if (encoding := marked_encoding(raw)) == "utf-8-sig":
        raise OperatorError(f"{config_uri} starts with a byte-order mark (BOM). {advice}")
    if encoding:
        raise OperatorError(f"{config_uri} is {encoding.upper()}. {advice}")
    try:
        raw.decode()
    except UnicodeDecodeError as error:
        raise OperatorError(
            f"Line {line_of(error)} of {config_uri} is not UTF-8. {advice}"
        ) from None


def _load(config_uri: str) -> Registry:
    checks = prepares_database.set(False)
    try:
        app = get_app(config_uri)
    except Exception as error:
        _check_encoding(config_uri)
        cause = error.evalue if isinstance(error, ConfigurationExecutionError) else error
        summary = " ".join(str(cause).split())
        raise OperatorError(
            f"Cannot load {config_uri}: {type(cause).__name__}: {summary}"
        ) from error
    finally:
        prepares_database.reset(checks)
    # Behind middleware, the application has no `registry` to ask.
    registry = getattr(app, "registry", None) or global_registries.last
    if registry is None or SETTINGS_KEY not in registry:
        raise OperatorError(f"The application in {config_uri} does not include pyramid_lti.")
    return registry
