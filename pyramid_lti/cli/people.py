"""`plti export-user` and `plti erase-user`."""

import json
from argparse import Namespace
from datetime import datetime
from typing import Any

from pyramid.registry import Registry

from ..operations import personal_data
from ..web.transactions import transaction_request
from .common import add_command


def add_commands(commands: Any) -> None:
    for name, run in [("erase-user", erase_user), ("export-user", export_user)]:
        parser = add_command(commands, name, run)
        parser.add_argument("key", help="the consumer's key")
        parser.add_argument("user_id", help="the user's id in the LMS, under either LTI version")


def export_user(registry: Registry, arguments: Namespace) -> None:
    """Print, as JSON, all that the plugin holds on one user."""
    with transaction_request(registry) as request:
        held = personal_data.export_user(request, arguments.key, arguments.user_id)
    print(json.dumps(held, indent=2, default=datetime.isoformat))


def erase_user(registry: Registry, arguments: Namespace) -> None:
    """Erase all that the plugin holds on one user."""
    with transaction_request(registry) as request:
        found = personal_data.erase_user(request, arguments.key, arguments.user_id)
    if found:
        print(f"Erased the user {arguments.user_id!r}.")
    else:
        print(
            f"There was no record of {arguments.user_id!r}. It must be the id that the LMS sends."
        )
