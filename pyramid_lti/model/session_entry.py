"""What a session store keeps."""

from dataclasses import dataclass, field
from datetime import datetime


@dataclass(frozen=True)
class SessionEntry:
    """One item of an owner's history, in an `ISessionStore`."""

    #: A digest that stands for one user of one consumer, or for a consumer.
    owner: str
    #: Up to 32 characters by which the entry is asked for. Several entries can have the same.
    handle: str
    #: When the store may drop the entry.
    expires: datetime
    #: ASCII text that the store keeps as it is. It holds personal data, and no credential.
    data: str = field(repr=False)
    consumer_key: str | None = None


@dataclass(frozen=True)
class SessionFact:
    """One thing that is known of a session, in an `ISessionFactStore`.

    `owner`, `topic` and `name` have up to 32 ASCII characters each, and together are its key.
    """

    #: A digest that stands for one user of one consumer, or for a consumer.
    owner: str
    #: What the fact is about, such as a launch or a browser. A topic is read whole.
    topic: str
    name: str
    #: Of two facts with one key, the later is kept.
    time: datetime
    #: When the store may drop the fact.
    expires: datetime
    #: ASCII text that the store keeps as it is. It holds personal data, and no credential.
    data: str = field(repr=False)
    consumer_key: str | None = None
