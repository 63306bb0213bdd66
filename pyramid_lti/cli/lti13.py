"""`plti registration ...` and `plti key ...`."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from datetime import timedelta
from typing import Any

from pyramid.registry import Registry

from ..lms.presets import PRESETS
from ..lti13.signing import published_keys, rotate_keys
from ..model.consumer import ConsumerQuery
from ..model.registration import Registration
from ..operations import consumers, keys, registrations
from ..operations.addresses import lti13_urls
from ..web.transactions import transaction_request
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

_FIELDS = ("issuer", "client_id", *registrations.URL_FIELDS, "token_audience")


def add_commands(commands: Any) -> None:
    actions = add_group(commands, "registration", "Manage consumers' LTI 1.3 registrations.")
    add_command(actions, "list", list_registrations, as_json=True).add_argument("key", nargs="?")
    keyed = {
        run: add_command(actions, run.__name__, run, as_json=run in (add, edit))
        for run in (add, edit, delete, invite)
    }
    for run, parser in keyed.items():
        parser.add_argument("key", help="the consumer's key")
        if run is not invite:
            parser.add_argument("--issuer")
            parser.add_argument("--client-id", required=True)
    _add_details(keyed[add])
    _add_details(keyed[edit])
    keyed[add].add_argument(
        "--preset", choices=PRESETS, help="fill in a known LMS's issuer and URLs"
    )
    keyed[add].add_argument(
        "--site", metavar="URL", help="the LMS's address, if the preset needs it"
    )
    keyed[edit].add_argument("--remove-deployment-id", action="append", default=[], metavar="ID")
    add_base_url(keyed[add])
    add_base_url(keyed[invite])

    actions = add_group(commands, "key", "Manage the RSA keys with which the tool signs.")
    add_command(actions, "list", list_keys, as_json=True)
    rotating, importing = (
        add_command(actions, "rotate", rotate),
        add_command(actions, "import", import_key),
    )
    importing.add_argument("file", help="the private key, as PEM; - reads standard input")
    importing.add_argument("--kid", help="the id by which the LMS knows it; else its thumbprint")
    for parser in (rotating, importing):
        parser.add_argument(
            "--overlap-days",
            type=days,
            default=7,
            metavar="N",
            help="how long old keys stay published (default: %(default)s; 0 for a leaked one)",
        )


def add(registry: Registry, arguments: Namespace) -> None:
    """Register a platform, and print the URLs that it needs."""
    fields = {name: getattr(arguments, name) for name in (*_FIELDS, "preset", "site")}
    fields["adopts_deployments"] = bool(arguments.adopt_deployments)
    with addressed_request(registry, arguments) as request:
        key = consumers.get(request, arguments.key).key
        registrations.save(request, key, arguments.deployment_id, is_new=True, **fields)
        urls = lti13_urls(request)
    print_record(arguments, urls)


def edit(registry: Registry, arguments: Namespace) -> None:
    """Change URLs and deployments. For another issuer or client id, delete and add anew."""
    with transaction_request(registry) as request:
        old = registrations.get(request, arguments.key, arguments.client_id, arguments.issuer)
        given = {name: value for name in _FIELDS if (value := getattr(arguments, name)) is not None}
        fields = {name: getattr(old, name) for name in _FIELDS} | given
        fields |= {"issuer": old.issuer, "client_id": old.client_id}
        adopts = arguments.adopt_deployments
        fields["adopts_deployments"] = old.adopts_deployments if adopts is None else adopts
        kept = registrations.without_deployments(old, arguments.remove_deployment_id)
        saved = registrations.save(
            request, old.consumer_key, [*kept, *arguments.deployment_id], is_new=False, **fields
        )
    print_record(arguments, _describe(saved))


def delete(registry: Registry, arguments: Namespace) -> None:
    """Delete a registration. The consumer's users and courses stay."""
    with transaction_request(registry) as request:
        found = registrations.get(request, arguments.key, arguments.client_id, arguments.issuer)
        registrations.delete(request, found)
    print(f"Deleted the registration {found.client_id!r} at {found.issuer!r}.")


def invite(registry: Registry, arguments: Namespace) -> None:
    """Print a Dynamic Registration URL for a consumer. It works once, within 7 days."""
    with addressed_request(registry, arguments) as request:
        url = registrations.invite(request, consumers.get(request, arguments.key).key)
    print(url)


def list_registrations(registry: Registry, arguments: Namespace) -> None:
    """List the registrations of one consumer, or of all."""
    with transaction_request(registry) as request:
        owners = (
            [consumers.get(request, arguments.key)]
            if arguments.key
            else consumers.all_consumers(request, ConsumerQuery())
        )
        found = [r for each in owners for r in registrations.registrations_of(request, each.key)]
    columns = ["consumer_key", "issuer", "client_id", "deployment_ids"]
    print_table(arguments, [_describe(each) for each in found], "No registrations.", columns)


def list_keys(registry: Registry, arguments: Namespace) -> None:
    """List the published keys. The last one signs."""
    with transaction_request(registry) as request:
        published = published_keys(request)
    shown = ("kid", "created", "published_until")
    print_table(arguments, [{name: getattr(key, name) for name in shown} for key in published], "")


def rotate(registry: Registry, arguments: Namespace) -> None:
    """Sign with a new key from now on."""
    with transaction_request(registry) as request:
        key = rotate_keys(request, timedelta(arguments.overlap_days))
    print(f"The key {key.kid} signs from now on.")


def import_key(registry: Registry, arguments: Namespace) -> None:
    """Sign from now on with a key that an LMS already knows."""
    pem = read_text(arguments.file)
    with transaction_request(registry) as request:
        key = keys.import_key(request, pem, arguments.kid, timedelta(arguments.overlap_days))
    print(f"The key {key.kid} signs from now on.")


def _add_details(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--deployment-id", action="append", default=[], metavar="ID", help="may be given repeatedly"
    )
    for name in ("--auth-url", "--token-url", "--jwks-url"):
        parser.add_argument(name, metavar="URL")
    parser.add_argument("--token-audience", help="where it is not the token URL (Brightspace)")
    parser.add_argument(
        "--adopt-deployments",
        action=BooleanOptionalAction,
        help="accept and add any new deployment of this client id (Canvas)",
    )


def _describe(registration: Registration) -> dict[str, object]:
    return {
        name: getattr(registration, name)
        for name in ("consumer_key", "deployment_ids", *_FIELDS, "adopts_deployments")
    }
