"""Commands about the deployment as a whole."""

from argparse import Namespace
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from cryptography.fernet import Fernet
from pyramid.interfaces import IRoutesMapper
from pyramid.registry import Registry

from ..delivery import history
from ..interfaces import ILaunchLog
from ..monitoring.status import get_status
from ..operations import checks
from ..operations.errors import NotFound, OperatorError
from ..operations.searching import meant_key, meant_reference
from ..stores.sql import maintenance, passes, schema
from ..stores.sql.database import get_database
from ..web.state import get_settings
from ..web.transactions import transaction_request
from ..web.urls import ADMIN_LOGIN_ROUTE, public_route_url
from .common import (
    add_base_url,
    add_command,
    add_group,
    addressed_request,
    days,
    positive,
    print_record,
    print_table,
    searched_key,
)

_LINK_LIFETIME = timedelta(minutes=10)


def add_commands(commands: Any) -> None:
    parser = add_command(commands, "log", log, as_json=True)
    parser.add_argument("reference", nargs="?", help="the reference on a learner's error page")
    parser.add_argument("--consumer", metavar="KEY")
    parser.add_argument("--limit", type=positive, default=50)
    add_base_url(add_command(commands, "admin-link", admin_link))
    add_command(commands, "check", check, as_json=True)
    add_command(commands, "status", status, as_json=True).add_argument("--consumer", metavar="KEY")
    add_command(commands, "migrate", migrate)
    add_command(commands, "prune", prune).add_argument(
        "--log-days", type=days, default=30, metavar="N", help="keep N days of the log (30)"
    )
    actions = add_group(commands, "secrets", "Manage the encryption of stored secrets.")
    add_command(actions, "new-key", new_key)
    add_command(actions, "reencrypt", reencrypt)


def log(registry: Registry, arguments: Namespace) -> None:
    """Show refused launches, newest first, each with its diagnosis."""
    reference = meant_reference(arguments.reference) or None
    with transaction_request(registry) as request:
        store, key = registry.getUtility(ILaunchLog), searched_key(request, arguments)
        entries = store.recent(request, key, reference, arguments.limit)
    if reference and not entries:
        raise NotFound(f"The log has no entry {reference!r}. Later refusals may have displaced it.")
    print_table(arguments, [vars(entry) for entry in entries], "No refused launches.")


def admin_link(registry: Registry, arguments: Namespace) -> None:
    """Print a link to the admin pages. It works once, within 10 minutes."""
    if not registry.getUtility(IRoutesMapper).get_route(ADMIN_LOGIN_ROUTE):
        raise OperatorError('The application needs config.include("pyramid_lti.admin").')
    with addressed_request(registry, arguments) as request:
        token = passes.issue(request, passes.ADMIN_LINK, _LINK_LIFETIME)
        url = public_route_url(request, ADMIN_LOGIN_ROUTE, _query={"token": token})
    print(url)


def check(registry: Registry, arguments: Namespace) -> int:
    """List what is unsafe or broken, and exit with 1 if anything is."""
    findings = checks.check(registry)
    print_table(arguments, [vars(each) for each in findings], "Nothing is unsafe or broken.")
    return any(each.level != "note" for each in findings)


def status(registry: Registry, arguments: Namespace) -> None:
    """Print figures for monitoring: consumers, launches and the grade queue."""
    with transaction_request(registry) as request:
        figures = get_status(request, meant_key(request, arguments.consumer))
    print_record(arguments, figures if arguments.json else dict(_flatten(figures)))


def _flatten(figures: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in figures.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def migrate(registry: Registry, arguments: Namespace) -> None:
    """Create or upgrade the plugin's tables."""
    engine = get_database(registry).engine
    if not schema.check(engine, may_migrate=True):
        schema.migrate(engine)
    print(f"The LTI tables are at version {schema.version(engine)}.")


def prune(registry: Registry, arguments: Namespace) -> None:
    """Remove expired nonces, sessions and links, old log entries and delivered scores."""
    removed = maintenance.prune(registry, timedelta(arguments.log_days))
    removed["delivered scores"] = history.forget_old(registry)
    print(f"Removed {', '.join(f'{name}: {count}' for name, count in removed.items())}.")


def new_key(registry: Registry, arguments: Namespace) -> None:
    """Print a fresh key for lti.secret_keys."""
    print(Fernet.generate_key().decode())


def reencrypt(registry: Registry, arguments: Namespace) -> None:
    """Encrypt every stored secret with the first of lti.secret_keys."""
    if not get_settings(registry).secret_keys:
        raise OperatorError("lti.secret_keys is not set. `secrets new-key` prints a key.")
    with transaction_request(registry) as request:
        done = maintenance.reencrypt(request)
        _, unreadable = maintenance.count_unprotected(request)
    print(f"Encrypted {done} secrets with the first key.")
    if unreadable:
        raise OperatorError(
            f"{unreadable} secrets fit none of lti.secret_keys, and stay as they are."
        )
