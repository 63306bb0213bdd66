import re
from collections.abc import Sequence
from datetime import timedelta
from urllib.parse import quote

from pyramid.request import Request

from ..interfaces import IRegistrationStore
from ..lms.presets import PRESETS
from ..lti13.deployments import others_with_client_id
from ..lti13.signing import published_keys
from ..model.registration import Registration
from ..model.text import web_url
from ..sessions.lifecycle import end_deployments
from ..stores.sql import passes
from ..web.urls import REGISTER_ROUTE, public_route_url
from .errors import Invalid, NotFound
from .typed import is_meant, tidy

INVITATION_LIFETIME = timedelta(days=7)
URL_FIELDS = ("auth_url", "token_url", "jwks_url")
#: What the browser's address bar has after the site's address, once someone has signed in.
_PAGE_OF_A_SITE = re.compile(r"/\w+\.php|\w/(my$|dashboard$|d2l/|portal/site/)")


def registrations_of(request: Request, key: str) -> Sequence[Registration]:
    store: IRegistrationStore = request.registry.getUtility(IRegistrationStore)
    return store.for_consumer(request, key)


def get(request: Request, key: str, client_id: str, issuer: str | None) -> Registration:
    found = [
        each
        for each in registrations_of(request, key)
        if is_meant(each.client_id, client_id) and (issuer is None or is_meant(each.issuer, issuer))
    ]
    if not found and issuer:
        raise NotFound(f"The consumer {key!r} has no registration {client_id!r} at {issuer!r}.")
    if not found:
        raise NotFound(
            f"The consumer {key!r} has no registration with the client id {client_id!r}."
        )
    if len(found) > 1:
        raise NotFound(f"Several registrations have the client id {client_id!r}; name the issuer.")
    return found[0]


def save(
    request: Request,
    key: str,
    deployment_ids: Sequence[str],
    *,
    is_new: bool,
    adopts_deployments: bool = False,
    preset: str | None = None,
    site: str | None = None,
    **typed: str | None,
) -> Registration:
    fields = {name: tidy(name, text) for name, text in typed.items()}
    if not is_new:  # these name the registration, even where they were stored with a flaw
        fields |= {name: typed[name] or "" for name in ("issuer", "client_id")}
    if preset:
        fields = _with_preset(fields, preset, tidy("site", site))
    elif tidy("site", site):
        raise Invalid("site", "The LMS's address is only used with a preset.")
    for name in ("issuer", "client_id"):
        if not fields[name]:
            raise Invalid(name, f"The {name.replace('_', ' ')} is required.")
    for name in URL_FIELDS:
        if not fields[name]:
            raise Invalid(
                name, f"The {name.replace('_url', ' URL')} is required. The LMS shows it."
            )
        if not web_url(fields[name]) or " " in fields[name]:
            raise Invalid(name, f"{fields[name]!r} is not an http(s) URL.")
    registration = Registration(
        key,
        deployment_ids=[id for each in deployment_ids if (id := tidy("deployment_ids", each))],
        token_audience=fields.pop("token_audience", "") or None,
        adopts_deployments=adopts_deployments,
        **fields,  # type: ignore[arg-type]
    )
    stored = next((r for r in registrations_of(request, key) if r.id == registration.id), None)
    if is_new and stored:
        raise Invalid("client_id", "The consumer has this registration already. Edit that one.")
    for id in {*registration.deployment_ids} - {*(stored.deployment_ids if stored else ())}:
        if re.search("[,;]", id):
            raise Invalid("deployment_ids", f"{id!r} looks like several ids. Give each by itself.")
    _check_adoption(request, registration, is_new)
    try:
        request.registry.getUtility(IRegistrationStore).save(request, registration)
    except ValueError as error:
        raise Invalid("deployment_ids", str(error)) from None
    if stored:
        end_deployments(request, stored, {*stored.deployment_ids} - {*registration.deployment_ids})
    return registration


def _with_preset(fields: dict[str, str], name: str, site: str) -> dict[str, str]:
    """What was typed comes first."""
    if name not in PRESETS:
        raise Invalid("preset", f"The presets are {', '.join(PRESETS)}, not {name!r}.")
    missing = {field: text for field, text in PRESETS[name].items() if not fields.get(field)}
    if "{site}" in PRESETS[name]["issuer"]:
        site = (site or fields["issuer"]).rstrip("/")
        if not web_url(site) or "?" in site or "#" in site:
            raise Invalid("site", f"The preset {name} needs the LMS's address, as https://HOST.")
        if _PAGE_OF_A_SITE.search(site):
            raise Invalid("site", f"{site!r} is not the LMS's address, but one of its pages.")
    elif site:
        raise Invalid("site", f"The preset {name} is for the hosted service, and takes no address.")
    blanks = {"site": site, "client_id": quote(fields["client_id"], safe="")}
    return fields | {field: text.format(**blanks) for field, text in missing.items()}


def _check_adoption(request: Request, registration: Registration, is_new: bool) -> None:
    """Where consumers share a client id, nothing tells whose a new deployment is."""
    for other in others_with_client_id(request, registration):
        shared = f"The consumer {other.consumer_key!r} has the same issuer and client id"
        if registration.adopts_deployments:
            raise Invalid("adopts_deployments", f"{shared}, so a new deployment could be its own.")
        if other.adopts_deployments and is_new:
            raise Invalid(
                "client_id", f"{shared}, and adopts new deployments. Turn that off first."
            )


def without_deployments(registration: Registration, typed: Sequence[str]) -> list[str]:
    kept = list(registration.deployment_ids)
    for each in typed:
        if not any(is_meant(id, each) for id in registration.deployment_ids):
            raise Invalid(
                "deployment_ids",
                f"The registration has no deployment {each!r}. Nothing was changed.",
            )
        kept = [id for id in kept if not is_meant(id, each)]
    return kept


def delete(request: Request, registration: Registration) -> None:
    request.registry.getUtility(IRegistrationStore).delete(request, registration)
    end_deployments(request, registration, registration.deployment_ids)


def invite(request: Request, key: str) -> str:
    """A URL for Dynamic Registration, which works once."""
    published_keys(request)  # some platforms fetch the key set while they register the tool
    token = passes.issue(request, passes.INVITATION, INVITATION_LIFETIME, key)
    return public_route_url(request, REGISTER_ROUTE, _query={"invitation": token})
