"""From verified parameters, under their LTI 1.1 names, to a `Launch`."""

from collections.abc import Mapping
from typing import Any

from ..lms import product_of
from .consumer import Consumer
from .grades import GradeTarget
from .launch import Context, Envelope, Launch, MessageType, ResourceLink, User
from .params import Params, ReadOnlyDict, is_variable
from .roles import read_roles
from .text import web_url

#: The custom parameters that the tool asks each LMS for.
HISTORY_VARIABLES = {
    "context_id_history": "$Context.id.history",
    "resource_link_id_history": "$ResourceLink.id.history",
}
_LONGEST_HISTORY = 100


def build_launch(
    consumer: Consumer,
    params: Params,
    envelope: Envelope,
    grade_target: GradeTarget | None = None,
    claims: Mapping[str, Any] | None = None,
) -> Launch:
    """Tidy verified parameters into a launch. Ids are never tidied."""
    raw_roles = split_list(params.get("roles"))
    # Canvas's ext_roles lists what the user is in other courses too.
    wider_roles = read_roles(split_list(params.get("ext_roles")))
    custom = {n.removeprefix("custom_"): params[n] for n in params if n.startswith("custom_")}
    is_guest = product_of(params).is_shared_guest(params)
    return Launch(
        consumer=consumer,
        version=params["lti_version"],
        message_type=MessageType(params["lti_message_type"]),
        user=None if is_guest else read_user(params),
        context=_read_context(params),
        resource_link=_read_resource_link(params),
        roles=read_roles(raw_roles) | {role for role in wider_roles if role.scope != "course"},
        raw_roles=raw_roles,
        custom=ReadOnlyDict(custom),
        locale=params.text("launch_presentation_locale"),
        return_url=return_url_in(params),
        grade_target=None if is_guest else grade_target,
        params=params,
        claims=ReadOnlyDict(claims or {}),
        envelope=envelope,
    )


def return_url_in(params: Mapping[str, str]) -> str | None:
    return web_url(params.get("launch_presentation_return_url"))


def split_list(text: str | None) -> tuple[str, ...]:
    return tuple(item for part in (text or "").split(",") if (item := part.strip()))


def read_user(params: Params) -> User | None:
    if not (user_id := params.id("user_id")):
        return None
    given = params.filled("lis_person_name_given")
    family = params.filled("lis_person_name_family")
    full = params.filled("lis_person_name_full")
    if full and not (given or family):
        given, family = split_name(full)
    return User(
        id=user_id,
        given_name=given,
        family_name=family,
        full_name=full or join_name(given, family),
        email=params.filled("lis_person_contact_email_primary"),
        sourcedid=params.filled("lis_person_sourcedid") and params["lis_person_sourcedid"],
        image=web_url(params.get("user_image")),
    )


def split_name(full: str | None) -> tuple[str | None, str | None]:
    given, family, *_ = [*(full or "").rsplit(None, 1), None, None]
    return given, family


def join_name(given: str | None, family: str | None) -> str | None:
    return " ".join(filter(None, [given, family])) or None


def history_of(params: Mapping[str, str], name: str) -> tuple[str, ...]:
    """The ids that the parameter `name` had in the courses that this one was copied from."""
    if not (text := params.get(f"custom_{name}_history")):
        return ()
    ids = (id for id in split_list(text) if id != params.get(name) and not is_variable(id))
    return tuple(dict.fromkeys(ids))[:_LONGEST_HISTORY]


def _read_context(params: Params) -> Context | None:
    if not (context_id := params.id("context_id")):
        return None
    details = (params.filled(f"context_{name}") for name in ("title", "label", "type"))
    return Context(context_id, *details, copied_from=history_of(params, "context_id"))


def _read_resource_link(params: Params) -> ResourceLink | None:
    link_id = params.id("resource_link_id")
    # A content selection comes before its link exists; an id sent with it is a stand-in.
    if not link_id or params["lti_message_type"] == MessageType.CONTENT_SELECTION:
        return None
    return ResourceLink(
        link_id,
        params.filled("resource_link_title"),
        params.filled("resource_link_description"),
        copied_from=history_of(params, "resource_link_id"),
    )
