"""Which of a user's sessions are alive, read from their append-only history.

Nothing is ever updated, so launches in the same instant take no locks and cannot undo each other.
"""

import json
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..model.session_entry import SessionEntry
from .tokens import Credential, Token

#: How long a cookie outlives its successor, so that iframes which launch together all load.
GRACE_SECONDS = 10
TICKET_SECONDS = 120


@dataclass(frozen=True)
class Event:
    """A launch, or without a `token_hash` the end of a browser's session."""

    browser: str
    time: float = field(default_factory=lambda: time.time())
    token_hash: str | None = None
    ticket_hash: str | None = None
    #: The hash of the cookie that this launch's cookie took the place of.
    replaces: str | None = None
    course: str | None = None
    course_roles: Sequence[str] = ()
    wider_roles: Sequence[str] = ()

    def outdates(self, earlier: "Event") -> bool:
        """Whether this launch shows that the earlier one holds roles which the user has not."""
        withdrawn = set(earlier.wider_roles) - set(self.wider_roles)
        changed = bool(withdrawn) or self.course_roles != earlier.course_roles
        return self.course == earlier.course and changed

    def encode(self, launch: str = "") -> str:
        """Two lines, so that only the launch that is wanted needs parsing."""
        return f"{json.dumps(vars(self), separators=(',', ':'))}\n{launch}"


class History:
    def __init__(self, entries: Sequence[SessionEntry], max_age: int) -> None:
        self._entries = entries
        self._events = [Event(**json.loads(entry.data.partition("\n")[0])) for entry in entries]
        self._max_age = max_age
        self._now = time.time()

    def proves(self, token: Credential) -> bool:
        wanted = token.hash
        replaced = [event.time for event in self._events if event.replaces == wanted]
        if replaced and isinstance(token, Token) and self._now > min(replaced) + GRACE_SECONDS:
            return False
        return any(e.token_hash == wanted and self._is_open(i) for i, e in enumerate(self._events))

    def was_replaced(self, token: Credential) -> bool:
        return any(event.replaces == token.hash for event in self._events)

    def issued(self, ticket: Token) -> bool:
        return any(
            event.ticket_hash == ticket.hash and self._now < event.time + TICKET_SECONDS
            for event in self._events
        )

    def launch(self, handle: str) -> str | None:
        """The stored launch with this handle, unless it has ended."""
        for index, entry in enumerate(self._entries):
            if entry.handle == handle and self._is_open(index) and self._roles_hold(index):
                return entry.data.partition("\n")[2]
        return None

    def _is_open(self, index: int) -> bool:
        event = self._events[index]
        # The setting counts too, so that shortening it affects the sessions that exist.
        if self._now >= min(self._entries[index].expires.timestamp(), event.time + self._max_age):
            return False
        return not any(
            later.browser == event.browser and not later.token_hash
            for later in self._events[index + 1 :]
        )

    def _roles_hold(self, index: int) -> bool:
        return not any(later.outdates(self._events[index]) for later in self._events[index + 1 :])
