"""Arguments and output that several commands share."""

import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from pathlib import Path
from typing import Any

import plaster
from pyramid.registry import Registry
from pyramid.request import Request

from ..config.settings import parse_public_url, without_own_path
from ..model.text import one_line
from ..model.typed import marked_encoding, without_padding
from ..operations.errors import NotFound, OperatorError
from ..operations.searching import meant_key
from ..web.pages import utc_text
from ..web.transactions import transaction_request

Command = Callable[[Registry, Namespace], int | None]
Record = Mapping[str, object]


def add_command(commands: Any, name: str, run: Command, *, as_json: bool = False) -> ArgumentParser:
    """The function's docstring is the command's help."""
    parser: ArgumentParser = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
    parser.set_defaults(run=run)
    if as_json:
        parser.add_argument("--json", action="store_true", help="print JSON")
    return parser


def add_group(commands: Any, name: str, summary: str) -> Any:
    parser = commands.add_parser(name, help=summary, description=summary)
    return parser.add_subparsers(required=True, metavar="ACTION")


def add_base_url(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--base-url", type=_url, help="the tool's address, if lti.public_url is not set"
    )


def addressed_request(registry: Registry, arguments: Namespace) -> AbstractContextManager[Request]:
    """A request from which the tool's own URLs can be made."""
    base = arguments.base_url or _server_url(arguments.config)
    environ = Request.blank("/", base_url=base).environ
    return transaction_request(registry, environ)


def searched_key(request: Request, arguments: Namespace) -> str | None:
    """An unknown `--consumer` is named, but is no failure: scripts rely on the empty answer."""
    typed: str | None = arguments.consumer
    try:
        return meant_key(request, typed)
    except NotFound as error:
        print(f"plti: {one_line(str(error))}", file=sys.stderr)
        return typed


def read_file(name: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    except OSError as error:
        raise OperatorError(f"Cannot read {name}: {error.strerror}.") from None


def read_text(name: str) -> str:
    raw = read_file(name)
    try:
        return raw.decode(marked_encoding(raw) or "utf-8")
    except UnicodeDecodeError:
        raise OperatorError(f"{'Standard input' if name == '-' else name} is not UTF-8.") from None


def days(text: str) -> float:
    if not 0 <= (number := float(text)) <= 36500:
        raise ArgumentTypeError(f"{text} is not a number of days")
    return number


def positive(text: str) -> int:
    if not 0 < (number := int(text)) < 10**9:
        raise ArgumentTypeError(f"{text} is not a number above 0")
    return number


def print_record(arguments: Namespace, record: Record) -> None:
    if arguments.json:
        print(json.dumps(record, indent=2, default=datetime.isoformat))
        return
    width = max(map(len, record))
    for name, value in record.items():
        print(f"{name:<{width}}  {_cell(value)}")


def print_table(
    arguments: Namespace, records: Sequence[Record], empty: str, columns: Sequence[str] = ()
) -> None:
    if arguments.json:
        print(json.dumps(records, indent=2, default=datetime.isoformat))
        return
    if not records:
        print(empty)
        return
    columns = columns or list(records[0])
    rows = [[name.upper() for name in columns], *([_cell(r[n]) for n in columns] for r in records)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def _cell(value: object) -> str:
    if isinstance(value, datetime):
        return utc_text(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        value = ", ".join(value)
    return "-" if value in (None, "") else one_line(str(value))


def _url(text: str) -> str:
    try:
        return without_own_path(parse_public_url(without_padding(text)))
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def _server_url(config_uri: str) -> str:
    server = plaster.get_settings(config_uri, "server:main")
    listening = (server.get("listen") or server.get("bind") or "").split()
    port = listening[0].rpartition(":")[2] if listening else server.get("port", "")
    return f"http://localhost:{port}" if port.isdigit() else "http://localhost"
