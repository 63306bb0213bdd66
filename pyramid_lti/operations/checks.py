"""What is unsafe or broken in a deployment."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal
from urllib.parse import urlsplit

from pyramid.exceptions import ConfigurationError
from pyramid.interfaces import IRoutesMapper, ISecurityPolicy
from pyramid.registry import Registry
from pyramid.request import Request
from pyramid.settings import asbool
from sqlalchemy.exc import SQLAlchemyError

from ..delivery import history, pauses
from ..interfaces import IEditableConsumerStore, IRegistrationStore, ISessionStore
from ..model.clock import now
from ..model.consumer import UNREADABLE_SECRET, Consumer, ConsumerQuery
from ..model.errors import LaunchError
from ..model.registration import Registration
from ..security.policy import LTISecurityPolicy
from ..sessions.storage import keeps_facts
from ..stores import memory
from ..stores.sql import maintenance, schema
from ..stores.sql.database import describe_failure, get_database
from ..stores.sql.types import MYSQL
from ..stores.sql.work import current_work
from ..web.state import get_settings
from ..web.transactions import transaction_request
from .consumers import SHORTEST_SECRET, all_consumers
from .registrations import URL_FIELDS, registrations_of
from .reruns import shared_links_warning

_LOCAL = ("localhost", "127.0.0.1", "::1")


@dataclass(frozen=True)
class Finding:
    #: A note may be as intended.
    level: Literal["broken", "unsafe", "note"]
    message: str


def check(registry: Registry) -> list[Finding]:
    findings = [*_check_settings(registry), *_check_application(registry)]
    try:
        if outdated := list(_check_schema(registry)):
            return outdated + findings
        with transaction_request(registry) as request:
            registry.getUtility(ISessionStore).read(request, "0" * 32, ["0" * 32])
            findings += [*_check_consumers(request), *_check_tables(request)]
    except LaunchError as error:
        findings.append(Finding("broken", error.detail))
    except SQLAlchemyError as error:
        findings.append(Finding("broken", describe_failure(error)))
    return sorted(findings, key=lambda each: ("broken", "unsafe", "note").index(each.level))


def _check_settings(registry: Registry) -> Iterator[Finding]:
    settings = get_settings(registry)
    yield from (Finding("note", warning) for warning in settings.warnings)
    if get_database(registry).required and not settings.secret_keys:
        yield Finding("unsafe", "lti.secret_keys is not set, so secrets are stored unencrypted.")
    if not settings.public_url:
        yield Finding("note", "lti.public_url is not set. Behind a proxy, signatures may fail.")
    elif _is_plain_http(settings.public_url):
        yield Finding("unsafe", "lti.public_url is not https, so sessions can be read on the way.")
    if settings.timestamp_window > 900:
        yield Finding(
            "unsafe", "lti.timestamp_window is over 15 minutes, so a copied launch lasts."
        )
    if settings.session_carrier == "url":
        yield Finding(
            "note", "lti.session.carrier is url: whoever sees a page's URL has its session."
        )
    if settings.session_carrier == "auto":
        yield Finding(
            "note", "lti.session.carrier is auto: in some frames the URL has the session."
        )
    if settings.allow_private_hosts:
        hosts = ", ".join(settings.allow_private_hosts)
        yield Finding(
            "note", f"lti.allow_private_hosts lets any consumer make the tool call {hosts}."
        )


def _check_application(registry: Registry) -> Iterator[Finding]:
    if not isinstance(registry.queryUtility(ISecurityPolicy), LTISecurityPolicy):
        yield Finding(
            "note", "The security policy is the application's; it must call get_identity."
        )
    if not keeps_facts(registry.getUtility(ISessionStore)):
        yield Finding(
            "note",
            "The session store is used as a history, not as an ISessionFactStore, so a page view "
            "slows down as its user launches more.",
        )
    if any(name.startswith("debugtoolbar") for name in _route_names(registry)):
        yield Finding("unsafe", "pyramid_debugtoolbar is on. It shows tokens and runs code.")
    if asbool(registry.settings.get("tm.annotate_user")):
        yield Finding("note", "tm.annotate_user is on, so every request looks its session up.")
    in_use = {type(utility.component) for utility in registry.registeredUtilities()}
    for name in sorted(each.__name__ for each in in_use if each.__module__ == memory.__name__):
        yield Finding("note", f"{name} serves one process only, and forgets all at a restart.")


def _route_names(registry: Registry) -> list[str]:
    return [route.name for route in registry.getUtility(IRoutesMapper).get_routes()]


def _check_schema(registry: Registry) -> Iterator[Finding]:
    database = get_database(registry)
    if database.required or database.in_use:
        try:
            schema.check(database.engine, may_migrate=database.may_migrate)
        except ConfigurationError as error:
            yield Finding("broken", str(error))


def _check_consumers(request: Request) -> Iterator[Finding]:
    if request.registry.queryUtility(IEditableConsumerStore) is None:
        return
    if not (consumers := all_consumers(request, ConsumerQuery())):
        yield Finding("note", "There is no consumer yet.")
    for consumer in consumers:
        for each in _check_consumer(request, consumer):
            yield Finding(each.level, f"Consumer {consumer.key!r}: {each.message}")


def _check_consumer(request: Request, consumer: Consumer) -> Iterator[Finding]:
    registrations = registrations_of(request, consumer.key)
    if consumer.secret_unreadable:
        yield Finding("broken", UNREADABLE_SECRET)
    elif not consumer.secret and not registrations:
        yield Finding("note", "It has neither a secret nor a registration, so it cannot launch.")
    if any(len(secret) < SHORTEST_SECRET for secret in consumer.valid_secrets):
        yield Finding("unsafe", f"Its secret is shorter than {SHORTEST_SECRET} characters.")
    if consumer.secret != consumer.signing_secret:
        yield Finding(
            "note", f"The LMS still uses the secret that ends {consumer.previous_secret_until:%F}."
        )
    if warning := shared_links_warning(request, consumer):
        yield Finding("unsafe", warning)
    if len({each.issuer for each in registrations}) > 1:
        yield Finding("unsafe", "It has several issuers, whose users share accounts by their ids.")
    store = request.registry.getUtility(IRegistrationStore)
    for each in registrations:
        namesakes = store.find(request, None, each.client_id, None)
        if any(_can_pose_as(each, other) for other in namesakes):
            yield Finding(
                "unsafe", f"Its client id {each.client_id!r} gets another platform's tokens."
            )
        if not (each.deployment_ids or each.adopts_deployments):
            yield Finding("broken", f"The registration {each.client_id!r} has no deployment id.")
        if any(_is_plain_http(getattr(each, name)) for name in URL_FIELDS):
            yield Finding(
                "unsafe", f"The registration {each.client_id!r} has a URL that is not https."
            )


def _check_tables(request: Request) -> Iterator[Finding]:
    if not get_database(request.registry).in_use:
        return
    if get_database(request.registry).is_default_file:
        yield Finding("note", "No database is set, so each working directory gets its own.")
    yield from _check_isolation(request)
    plain, unreadable = maintenance.count_unprotected(request)
    if plain and get_settings(request.registry).secret_keys:
        yield Finding("unsafe", f"{plain} secrets are not encrypted yet. Run `secrets reencrypt`.")
    if unreadable:
        yield Finding("broken", f"{unreadable} secrets cannot be decrypted with lti.secret_keys.")
    if failed := history.count(request, "failed"):
        yield Finding(
            "broken",
            f"{failed} scores could not be delivered. See `score list`; retry or discard them.",
        )
    for pause in pauses.active(request):
        yield Finding("note", f"Scores for {pause.consumer_key!r} are paused. {pause.reason}")
    if late := history.count(request, "pending", before=now() - timedelta(hours=1)):
        yield Finding(
            "broken", f"{late} scores have waited for over an hour. Is `deliver` running?"
        )


def _check_isolation(request: Request) -> Iterator[Finding]:
    database = get_database(request.registry)
    # On the application's MySQL session, a launch chooses its own level.
    if database.engine.name == "sqlite" or (database.shared and database.engine.name in MYSQL):
        return
    level = current_work(request).connection.get_isolation_level()
    if level in ("REPEATABLE READ", "SERIALIZABLE"):
        yield Finding(
            "broken",
            f"The database's isolation level is {level}, at which many launches that arrive "
            "together fail. Use READ COMMITTED.",
        )


def _can_pose_as(one: Registration, other: Registration) -> bool:
    """Of two with the same client id: is a token request that is signed for one good for both?"""
    audiences = {one.token_url, one.token_audience} & {other.token_url, other.token_audience}
    return (one.issuer, one.jwks_url) != (other.issuer, other.jwks_url) and bool(audiences - {None})


def _is_plain_http(url: str) -> bool:
    return urlsplit(url).scheme == "http" and urlsplit(url).hostname not in _LOCAL
