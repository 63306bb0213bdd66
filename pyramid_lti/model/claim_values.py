"""Reading LTI 1.3 claims, any of which may be null or of a wrong type."""

import json
from collections.abc import Mapping
from typing import Any

Claims = Mapping[str, Any]

SPEC = "https://purl.imsglobal.org/spec"
LTI = f"{SPEC}/lti/claim/"
GRADES = f"{SPEC}/lti-ags/claim/endpoint"
BASIC_OUTCOME = f"{SPEC}/lti-bo/claim/basicoutcome"
ROSTER = f"{SPEC}/lti-nrps/claim/namesroleservice"
GROUPS = f"{SPEC}/lti-gs/claim/groupsservice"


def section(claims: Claims, name: str) -> Claims:
    value = claims.get(name)
    return value if isinstance(value, dict) else {}


def string(value: object) -> str | None:
    """A claim that must be text, or an integer that stands for it. Blank counts as absent."""
    text = as_text(value) if isinstance(value, str) or type(value) is int else None
    return text if text and text.strip() else None


def strings(value: object) -> list[str]:
    return [
        text for item in (value if isinstance(value, list) else [value]) if (text := string(item))
    ]


def as_text(value: object) -> str | None:
    if value is None:
        return None
    if isinstance(value, list):
        # A comma inside one role must not make two of it.
        return ",".join(item.replace(",", "%2C") for item in strings(value))
    text = value if isinstance(value, str) else json.dumps(value)
    return text.encode(errors="backslashreplace").decode()  # JSON can hold half a character
