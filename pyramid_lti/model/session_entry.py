"""What a session store keeps."""

from dataclasses import dataclass, field
from datetime import datetime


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
