"""A launch as a session stores it: whole, so that it comes back as the tool's steps left it."""

from typing import Any

from .consumer import Consumer
from .grades import GradeTarget
from .launch import Context, Envelope, Launch, MessageType, ResourceLink, User
from .params import Params, ReadOnlyDict
from .roles import Role


def launch_to_json(launch: Launch) -> dict[str, Any]:
    """Without its consumer, which is read anew for each request."""
    return {
        "version": launch.version,
        "message_type": launch.message_type,
        "user": launch.user and vars(launch.user),
        "context": launch.context and vars(launch.context),
        "resource_link": launch.resource_link and vars(launch.resource_link),
        "roles": [(role.scope, role.name) for role in launch.roles],
        "raw_roles": launch.raw_roles,
        "custom": dict(launch.custom),
        "locale": launch.locale,
        "return_url": launch.return_url,
        "grade_target": launch.grade_target and vars(launch.grade_target),
        "params": launch.params.pairs,
        "claims": dict(launch.claims),
        "envelope": vars(launch.envelope),
        "for_user": launch.for_user and vars(launch.for_user),
    }


def launch_from_json(consumer: Consumer, stored: dict[str, Any]) -> Launch:
    return Launch(
        consumer=consumer,
        version=stored["version"],
        message_type=MessageType(stored["message_type"]),
        user=stored["user"] and User(**stored["user"]),
        context=stored["context"] and Context(**_with_tuples(stored["context"])),
        resource_link=stored["resource_link"]
        and ResourceLink(**_with_tuples(stored["resource_link"])),
        roles=frozenset(Role(scope, name) for scope, name in stored["roles"]),
        raw_roles=tuple(stored["raw_roles"]),
        custom=ReadOnlyDict(stored["custom"]),
        locale=stored["locale"],
        return_url=stored["return_url"],
        grade_target=stored["grade_target"] and GradeTarget(**_with_tuples(stored["grade_target"])),
        params=Params(map(tuple, stored["params"])),
        claims=ReadOnlyDict(stored["claims"]),
        envelope=Envelope(**stored["envelope"]),
        for_user=User(**stored["for_user"]) if stored.get("for_user") else None,
    )


def _with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
    return fields | {name: tuple(each) for name, each in fields.items() if isinstance(each, list)}
