"""Names and Roles, and Course Groups."""

from collections.abc import Iterator, Sequence

from ..model.claim_values import BASIC_OUTCOME, GRADES, Claims, section, string, strings
from ..model.members import Group
from ..model.text import web_url
from .names import GROUPS_SCOPE, ROSTER_SCOPE
from .platform import Platform

_MEMBERS = "application/vnd.ims.lti-nrps.v2.membershipcontainer+json"
_CONTAINERS = {
    "groups": "application/vnd.ims.lti-gs.v1.contextgroupcontainer+json",
    "sets": "application/vnd.ims.lti-gs.v1.contextgroupsetcontainer+json",
}


def member_pages(platform: Platform, url: str, whole: bool) -> Iterator[Sequence[Claims]]:
    return platform.pages(url, ROSTER_SCOPE, _MEMBERS, "members", whole)


def line_item_in(member: Claims) -> str | None:
    return web_url(section(_message(member), GRADES).get("lineitem"))


def outcome_in(member: Claims) -> tuple[str | None, str | None]:
    """The outcome service's URL and the member's sourcedid, each where it was sent."""
    message = _message(member)
    outcome = section(message, BASIC_OUTCOME) or message
    sourcedid = string(outcome.get("lis_result_sourcedid") or member.get("lis_result_sourcedid"))
    return web_url(outcome.get("lis_outcome_service_url")), sourcedid


def group_ids_in(member: Claims) -> tuple[str, ...]:
    return tuple(
        strings([each.get("group_id") for each in _objects(member.get("group_enrollments"))])
    )


def iter_groups(platform: Platform, url: str, key: str) -> Iterator[Group]:
    """`key` is "groups" or "sets"."""
    for fields in platform.listing(url, GROUPS_SCOPE, _CONTAINERS[key], key):
        if id := string(fields.get("id")):
            yield Group(
                id,
                string(fields.get("name")),
                tag=string(fields.get("tag")),
                hidden=fields.get("hidden") in (True, "true"),
                set_ids=tuple(strings(fields.get("set_ids") or fields.get("set_id"))),
            )


def _message(member: Claims) -> Claims:
    """What the member's launch of the link would have."""
    return next(iter(_objects(member.get("message"))), {})


def _objects(value: object) -> list[Claims]:
    """An LMS may send one object in place of a list."""
    return [
        each for each in (value if isinstance(value, list) else [value]) if isinstance(each, dict)
    ]
