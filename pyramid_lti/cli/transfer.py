"""`plti consumer import` and `plti consumer export`."""

import os
import sys
from argparse import Namespace
from typing import Any

from pyramid.registry import Registry

from ..model.consumer import ConsumerQuery
from ..model.text import one_line
from ..operations.consumer_import import carry_out, plan_import
from ..operations.consumer_table import read_table, write_table
from ..operations.consumers import all_consumers
from ..operations.errors import OperatorError
from ..web.transactions import transaction_request
from .common import add_command, read_file


def add_actions(actions: Any) -> None:
    parser = add_command(actions, "import", import_consumers)
    parser.add_argument("file", help="a CSV file with a header; - reads standard input")
    parser.add_argument("--dry-run", action="store_true", help="check it, and change nothing")
    parser.add_argument("--overwrite", action="store_true", help="change consumers that exist")
    parser.add_argument("--force", action="store_true", help="allow short secrets")
    parser.add_argument("--encoding", help="for a file that is not Unicode, such as cp1250")

    parser = add_command(actions, "export", export_consumers)
    parser.add_argument("file", nargs="?", help="a new file; by default, standard output")
    parser.add_argument("--with-secrets", action="store_true", help="write the secrets too")


def import_consumers(registry: Registry, arguments: Namespace) -> None:
    """Add the consumers in a CSV file: all of them, or if any line is bad, none."""
    table = read_table(read_file(arguments.file), arguments.encoding)
    with transaction_request(registry) as request:
        plan = plan_import(request, table, overwrite=arguments.overwrite, force=arguments.force)
        if plan.problems:
            print(*map(one_line, plan.problems), sep="\n", file=sys.stderr)
            raise OperatorError("Nothing was imported.")
        if not arguments.dry_run:
            carry_out(request, plan)
    for note in table.notes:
        print(one_line(note))
    counts = f"{len(plan.new)} new, {len(plan.changed)} changed, {plan.unchanged} unchanged."
    print(f"{counts} This was a dry run, so nothing was imported." if arguments.dry_run else counts)


def export_consumers(registry: Registry, arguments: Namespace) -> None:
    """Write all consumers as a CSV file that `import` reads."""
    with transaction_request(registry) as request:
        text = write_table(all_consumers(request, ConsumerQuery()), arguments.with_secrets)
    if arguments.file in (None, "-"):
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
        sys.stdout.buffer.flush()
        return
    try:
        with open(
            arguments.file, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)
        ) as file:
            file.write(text.encode("utf-8-sig"))  # without the mark, Excel takes it for a code page
    except OSError as error:
        raise OperatorError(f"Cannot write {arguments.file}: {error.strerror}.") from None
