"""The ids under which users, courses and links are stored."""

import secrets

from .text import digest


def record_id(kind: str, consumer_key: str, lms_id: str) -> str:
    """Derived, so that an id of any length is unique on any database and needs no look-up."""
    return digest(kind, consumer_key, lms_id)


def guest_userid() -> str:
    return f"guest:{secrets.token_hex(13)}"
