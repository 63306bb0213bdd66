"""`plti consumer ...`."""

import getpass
import sys
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from datetime import datetime, timedelta
from typing import Any, get_args

from pyramid.registry import Registry

from ..model.clock import now
from ..model.consumer import UNREADABLE_SECRET, Consumer, ConsumerQuery, Status
from ..model.typed import read_date, without_padding
from ..operations import consumers
from ..operations.addresses import lti11_urls, lti13_urls
from ..operations.errors import Invalid, OperatorError
from ..operations.typed import tidy
from ..web.transactions import transaction_request
from . import transfer
from .common import (
    add_base_url,
    add_command,
    add_group,
    addressed_request,
    days,
    print_record,
    print_table,
    read_text,
)

_SHOWN = (
    *("key", "name", "status", "enabled", "enable_from", "enable_until", "protected"),
    *("institution_roles", "links_by_course"),
    *("lti_version", "consumer_name", "consumer_version", "consumer_guid", "css_path"),
    *("last_access", "created", "updated", "previous_secret_until"),
)
_NO_DATE = "none"


def add_commands(commands: Any) -> None:
    actions = add_group(commands, "consumer", "Manage consumers: one for each customer's LMS.")

    parser = add_command(actions, "add", add, as_json=True)
    parser.add_argument("--key", help="by default, generated")
    parser.add_argument("--disabled", action="store_true", help="refuse launches for now")
    _add_fields(parser)
    add_base_url(parser)

    parser = add_command(actions, "list", list_consumers, as_json=True)
    parser.add_argument("--search", default="", metavar="TEXT", help="part of a key or name")
    parser.add_argument("--status", choices=get_args(Status))
    parser.add_argument("--idle-days", type=days, metavar="N", help="no launch in N days")

    keyed = {
        run: add_command(actions, run.__name__, run, as_json=run in (show, edit, rotate))
        for run in (show, edit, enable, disable, rotate, delete)
    }
    for parser in keyed.values():
        parser.add_argument("key")
    _add_fields(keyed[edit])
    keyed[edit].add_argument("--reset-guid", action="store_true", help="pin the next GUID anew")
    _add_secret(keyed[rotate])
    keyed[rotate].add_argument(
        "--grace-days",
        type=days,
        default=consumers.DEFAULT_GRACE_DAYS,
        metavar="N",
        help="how long the old secret works on (default: %(default)s; 0 for a leaked one)",
    )
    keyed[delete].add_argument("--yes", "-y", action="store_true", help="do not ask at a terminal")

    transfer.add_actions(actions)


def add(registry: Registry, arguments: Namespace) -> None:
    """Add a consumer, and print what its LMS needs."""
    secret = None if arguments.no_secret else _secret(arguments)
    with addressed_request(registry, arguments) as request:
        enabled = not arguments.disabled
        consumer = consumers.create(
            request, arguments.key, secret, enabled=enabled, **_fields(arguments)
        )
        urls = lti11_urls(request) if secret else lti13_urls(request)
    print_record(arguments, {"key": consumer.key} | _if_generated(arguments, secret) | urls)


def list_consumers(registry: Registry, arguments: Namespace) -> None:
    """List consumers."""
    idle_since = None if arguments.idle_days is None else now() - timedelta(arguments.idle_days)
    with transaction_request(registry) as request:
        found = consumers.all_consumers(
            request, ConsumerQuery(arguments.search, arguments.status, idle_since)
        )
    columns = ["key", "name", "status", "last_access"]
    print_table(arguments, [_describe(each) for each in found], "No consumers.", columns)


def show(registry: Registry, arguments: Namespace) -> None:
    """Show a consumer, without its secret."""
    with transaction_request(registry) as request:
        consumer = consumers.get(request, arguments.key)
    print_record(arguments, _describe(consumer))
    if consumer.secret_unreadable:
        raise OperatorError(UNREADABLE_SECRET)


def edit(registry: Registry, arguments: Namespace) -> None:
    """Change a consumer. A new secret takes effect at once; `rotate` gives a grace period."""
    changes = _fields(arguments) | ({"consumer_guid": None} if arguments.reset_guid else {})
    secret = None if arguments.secret is None else _secret(arguments)
    with transaction_request(registry) as request:
        if arguments.no_secret or secret not in (
            None,
            consumers.get(request, arguments.key).secret,
        ):
            consumers.rotate(request, arguments.key, secret, 0)
        consumer = consumers.edit(request, arguments.key, **changes)
    print_record(arguments, _describe(consumer))


def enable(registry: Registry, arguments: Namespace) -> None:
    """Accept a consumer's launches again."""
    _set_enabled(registry, arguments.key, True)


def disable(registry: Registry, arguments: Namespace) -> None:
    """Refuse a consumer's launches, and end its sessions."""
    _set_enabled(registry, arguments.key, False)


def rotate(registry: Registry, arguments: Namespace) -> None:
    """Give a consumer a new secret. The old one works on for a grace period."""
    secret = _secret(arguments)
    with transaction_request(registry) as request:
        consumer = consumers.rotate(request, arguments.key, secret, arguments.grace_days)
    until = {"previous_secret_until": consumer.previous_secret_until}
    print_record(arguments, {"key": consumer.key} | _if_generated(arguments, secret) | until)


def delete(registry: Registry, arguments: Namespace) -> None:
    """Delete a consumer with its users, courses, links, sessions, scores and registrations."""
    with transaction_request(registry) as request:
        consumers.get(request, arguments.key)
        counts = consumers.what_goes_with(request, arguments.key)
    what = f"{arguments.key!r} ({', '.join(f'{name}: {n}' for name, n in counts.items())})"
    asks = sys.stdin.isatty() and not arguments.yes
    if asks and input(f"Delete {what}? [y/N] ").strip().lower() not in ("y", "yes"):
        raise OperatorError("Nothing was deleted.")
    with transaction_request(registry) as request:
        consumers.delete(request, arguments.key)
    print(f"Deleted {what}.")


def _set_enabled(registry: Registry, key: str, enabled: bool) -> None:
    with transaction_request(registry) as request:
        status = consumers.edit(request, key, enabled=enabled).status
    print(f"{key!r} is {status.replace('not_yet', 'not active yet')}.")


def _add_secret(parser: ArgumentParser) -> Any:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--secret", help="a secret of your own; - reads it from standard input")
    parser.add_argument("--force", action="store_true", help="allow a short secret")
    return choice


def _add_fields(parser: ArgumentParser) -> None:
    _add_secret(parser).add_argument("--no-secret", action="store_true", help="LTI 1.3 only")
    parser.add_argument("--name")
    for name in ("--enable-from", "--enable-until"):
        parser.add_argument(
            name, type=_date, metavar="DATE", help="ISO 8601, by default UTC; or none"
        )
    parser.add_argument("--protected", action=BooleanOptionalAction, help="pin the LMS's GUID")
    parser.add_argument(
        "--institution-roles",
        action=BooleanOptionalAction,
        help="take a launch's institution role for its course role where it has none (Open edX)",
    )
    parser.add_argument(
        "--links-by-course",
        action=BooleanOptionalAction,
        help="take one link id in two courses for two links (reruns in Open edX)",
    )


def _fields(arguments: Namespace) -> dict[str, Any]:
    names = ("enable_from", "enable_until", "protected", "institution_roles", "links_by_course")
    given = {name: getattr(arguments, name) for name in names}
    fields = {n: None if v == _NO_DATE else v for n, v in given.items() if v is not None}
    return fields if arguments.name is None else fields | {"name": without_padding(arguments.name)}


def _date(text: str) -> datetime | str:
    if without_padding(text).lower() in (_NO_DATE, ""):
        return _NO_DATE
    try:
        return read_date(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def _secret(arguments: Namespace) -> str:
    typed = _read_secret() if arguments.secret == "-" else arguments.secret
    # An unset shell variable must not turn into a generated secret that nobody sees.
    if typed is not None and not tidy("secret", typed):
        raise Invalid("secret", "The secret is empty.")
    return consumers.choose_secret(typed, arguments.force)


def _read_secret() -> str:
    if sys.stdin.isatty():
        return getpass.getpass("Secret: ")
    return read_text("-")


def _if_generated(arguments: Namespace, secret: str | None) -> dict[str, object]:
    return {"secret": secret} if secret and arguments.secret is None else {}


def _describe(consumer: Consumer) -> dict[str, object]:
    in_use = "current" if consumer.signing_secret == consumer.secret else "previous"
    if not consumer.secret:
        in_use = "unreadable" if consumer.secret_unreadable else "none"
    return {name: getattr(consumer, name) for name in _SHOWN} | {"secret_in_use": in_use}
