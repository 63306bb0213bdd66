"""Principals for ACLs. Keys and ids are percent-encoded, so none can spell another principal."""

from urllib.parse import quote

from .roles import Role, as_role


def consumer(key: str) -> str:
    """Everyone who launched from the consumer with this `key`."""
    return _principal("consumer", [key], None)


def context(key: str, id: str, role: Role | str | None = None) -> str:
    """Everyone who launched from the course `id` of the consumer `key`.

    With `role`, only those who have it. Raises `ValueError` if that is no course role.
    """
    return _principal("context", [key, id], role)


def link(key: str, id: str, role: Role | str | None = None) -> str:
    """Everyone who launched from the resource link `id` of the consumer `key`.

    With `role`, only those who have it. Raises `ValueError` if that is no course role.
    """
    return _principal("link", [key, id], role)


def _principal(kind: str, names: list[str], role: Role | str | None) -> str:
    parts = ["lti", kind, *(quote(name, safe="") for name in names)]
    if role is not None:
        role = as_role(role)
        if role.scope != "course":
            raise ValueError(f"{role.principal} is not a course role")
        parts += ["role", role.name]
    return ":".join(parts)
