"""What the stores keep, besides consumers, and the ids under which they keep it."""

import secrets
from dataclasses import dataclass, field
from datetime import datetime

from .text import digest

LOG_ENTRIES_PER_CONSUMER = 100


def record_id(kind: str, consumer_key: str, lms_id: str) -> str:
    """Derived, so that an id of any length is unique on any database and needs no look-up."""
    return digest(kind, consumer_key, lms_id)


def guest_userid() -> str:
    return f"guest:{secrets.token_hex(13)}"


@dataclass(frozen=True)
class SessionEntry:
    """One event in a user's history: a launch in a browser, or a browser's logout."""

    #: A digest that stands for one user of one consumer.
    owner: str
    #: The launch's handle; empty for a logout.
    handle: str
    #: When the store may drop the entry.
    expires: datetime
    #: ASCII text that the store keeps as it is. It holds personal data, and no credential.
    data: str = field(repr=False)
    consumer_key: str | None = None


@dataclass(frozen=True)
class Refusal:
    """One entry of the launch log."""

    reference: str
    time: datetime
    #: None where the message named no known consumer.
    consumer_key: str | None
    code: str
    detail: str
