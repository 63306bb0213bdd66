"""Describing the tool to a platform by Dynamic Registration."""

import json
from typing import Any
from urllib.parse import unquote, urlsplit

from pyramid.request import Request

from ..interfaces import IRegistrationStore
from ..lms import find_product, publishes_at
from ..lms.product import Product
from ..model.claim_values import Claims, section, string, strings
from ..model.errors import ServiceError
from ..model.launch import LTI_13, MessageType
from ..model.params import without_none
from ..model.registration import Registration
from ..model.text import is_listed, origin, quoted, web_url
from ..policies.placements import custom_parameters, has_page_for, placements
from ..web.client import get_client
from ..web.state import get_settings
from ..web.urls import JWKS_ROUTE, LAUNCH_ROUTE, LOGIN_ROUTE, public_route_url
from .names import (
    BASIC_OUTCOME_SCOPE,
    GROUPS_SCOPE,
    MESSAGE_NAMES,
    PLATFORM_CONFIGURATION,
    SCOPES,
    TOOL_CONFIGURATION,
)

_NAME_CLAIMS = ["name", "given_name", "family_name"]
_PERSONAL_CLAIMS = {
    "public": [*_NAME_CLAIMS, "email"],
    "name_only": _NAME_CLAIMS,
    "email_only": ["email"],
    "anonymous": [],
}


def register(request: Request, consumer_key: str, url: str, token: str | None) -> Registration:
    """Read the platform's OpenID configuration at `url`, and register the tool there."""
    client = get_client(request.registry)
    headers = {"Accept": "application/json"} | (
        {"Authorization": f"Bearer {token}"} if token else {}
    )
    _require_secure(request, url, "configuration URL")
    platform = _as_object(client.call("GET", url, headers).json())
    issuer = web_url(platform.get("issuer"))
    # Else a platform could take the name of another, and with it that one's deployments.
    if not issuer or not (_lies_under(issuer, url) or publishes_at(issuer, origin(url))):
        raise ServiceError(
            f"The issuer {quoted(issuer)} does not agree with the configuration URL, which is at "
            f"{origin(url)}. {_by_hand(request)}"
        )
    store = request.registry.getUtility(IRegistrationStore)
    own: list[Registration] = store.for_consumer(request, consumer_key)
    if any(each.issuer != issuer for each in own):  # their users' ids could collide
        raise ServiceError("The invitation's consumer is already registered with another issuer.")
    endpoint, *endpoints = (
        _require_secure(request, platform.get(name), name)
        for name in (
            "registration_endpoint",
            "authorization_endpoint",
            "token_endpoint",
            "jwks_uri",
        )
    )
    body = json.dumps(_client_metadata(request, platform)).encode()
    reply = client.call("POST", endpoint, headers | {"Content-Type": "application/json"}, body)
    registered = _as_object(reply.json())
    if not (client_id := string(registered.get("client_id"))):
        raise ServiceError("The LMS's answer has no client_id.")
    # We would sign token requests in that name, with the key that the other platform trusts too.
    if any(each.issuer != issuer for each in store.find(request, None, client_id, None)):
        raise ServiceError("Another platform has given the tool the same client id.")
    deployments = [
        *strings(section(registered, TOOL_CONFIGURATION).get("deployment_id")),
        *strings(registered.get("deployment_id")),  # where some platforms put it
        *(id for each in own if each.client_id == client_id for id in each.deployment_ids),
    ]
    auth_url, token_url, jwks_url = endpoints
    audience = string(platform.get("authorization_server"))
    if _product(platform).token_url_is_audience:
        audience = None
    adopts = any(each.adopts_deployments for each in own if each.client_id == client_id)
    return Registration(
        consumer_key,
        issuer,
        client_id,
        deployments,
        auth_url,
        token_url,
        jwks_url,
        audience,
        adopts_deployments=adopts,
    )


def _by_hand(request: Request) -> str:
    login, launch, keys = (
        public_route_url(request, r) for r in (LOGIN_ROUTE, LAUNCH_ROUTE, JWKS_ROUTE)
    )
    return (
        f"Register the tool by hand instead: give the LMS the login URL {login}, the redirect URL "
        f"{launch} and the key set URL {keys}. Then send its issuer, client id, deployment id and "
        "URLs to whoever gave you this link."
    )


def _product(platform: Claims) -> Product:
    return find_product(
        string(section(platform, PLATFORM_CONFIGURATION).get("product_family_code"))
    )


def _supports(platform: Claims, message: str) -> bool:
    listed = section(platform, PLATFORM_CONFIGURATION).get("messages_supported")
    if not isinstance(listed, list):
        return False
    return any((each.get("type") if isinstance(each, dict) else each) == message for each in listed)


def _client_metadata(request: Request, platform: Claims) -> dict[str, object]:
    settings, launch_url = get_settings(request.registry), public_route_url(request, LAUNCH_ROUTE)
    offered = strings(platform.get("scopes_supported")) or SCOPES
    product = _product(platform)
    messages: dict[MessageType, dict[str, Any]] = {}
    for placement, kind in placements(request.registry, LTI_13).items():
        message = messages.setdefault(kind, {"type": MESSAGE_NAMES[kind]})
        message |= {"target_link_uri": launch_url, "label": settings.tool_title}
        if product.lists_placements:
            message.setdefault("placements", []).append(placement)
    review = MessageType.SUBMISSION_REVIEW
    if has_page_for(request.registry, review) and _supports(platform, MESSAGE_NAMES[review]):
        messages[review] = {"type": MESSAGE_NAMES[review], "target_link_uri": launch_url}
    tool = {
        "domain": urlsplit(launch_url).netloc,
        "target_link_uri": launch_url,
        "description": settings.tool_description or settings.tool_title,
        "claims": ["iss", "sub", *_PERSONAL_CLAIMS[settings.tool_privacy_level]],
        "custom_parameters": custom_parameters(settings),
        "messages": list(messages.values()),
    }
    if product.privacy_option:
        tool[product.privacy_option] = settings.tool_privacy_level
    return {TOOL_CONFIGURATION: tool} | without_none(
        application_type="web",
        grant_types=["client_credentials", "implicit"],
        response_types=["id_token"],
        token_endpoint_auth_method="private_key_jwt",
        client_name=settings.tool_title,
        logo_uri=settings.tool_icon_url,
        initiate_login_uri=public_route_url(request, LOGIN_ROUTE),
        redirect_uris=[launch_url],
        jwks_uri=public_route_url(request, JWKS_ROUTE),
        scope=" ".join(
            scope for scope in [*SCOPES, BASIC_OUTCOME_SCOPE, GROUPS_SCOPE] if scope in offered
        ),
    )


def _lies_under(issuer: str, url: str) -> bool:
    base, path = urlsplit(issuer).path.rstrip("/"), urlsplit(url).path
    climbs = ".." in unquote(path).replace("\\", "/").split("/")
    return origin(issuer) == origin(url) and f"{path}/".startswith(f"{base}/") and not climbs


def _require_secure(request: Request, text: object, name: str) -> str:
    """Plain http is for an LMS on the operator's own network."""
    url, private = web_url(text), get_settings(request.registry).allow_private_hosts
    if not url or not (urlsplit(url).scheme == "https" or is_listed(url, private)):
        raise ServiceError(f"The LMS's {name} is not an https URL.")
    return url


def _as_object(document: object) -> Claims:
    if not isinstance(document, dict):
        raise ServiceError("The LMS's reply is not a JSON object.")
    return document
