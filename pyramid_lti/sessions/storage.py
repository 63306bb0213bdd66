"""Facts, to and from whichever session store is in use."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar

from pyramid.request import Request

from ..interfaces import ISessionFactStore, ISessionStore
from ..model.clock import NANOSECONDS
from ..model.session_entry import SessionEntry, SessionFact
from ..web.state import get_settings
from . import format_0001
from .access import Access
from .facts import Fact, Issued, Roles, Started

F = TypeVar("F", bound=Fact)
Topics = Collection[tuple[str, str]]

_FACTS = {kind.__name__: kind for kind in Fact.__subclasses__()}
_PARTS = {"access": Access, "roles": Roles}
_encode = json.JSONEncoder(separators=(",", ":"), default=vars, check_circular=False).encode


def record(request: Request, facts: Iterable[Fact]) -> None:
    store = request.registry.getUtility(ISessionStore)
    max_age = timedelta(seconds=get_settings(request.registry).session_max_age)
    stored = [_to_store(fact, max_age) for fact in facts]
    if keeps_facts(store):
        store.put(request, stored)
        return
    for each in stored:
        store.append(
            request,
            SessionEntry(each.owner, each.topic, each.expires, each.data, each.consumer_key),
        )


def launches_of(request: Request, owner: str) -> list[Started] | None:
    """None where the store cannot list them."""
    store = request.registry.getUtility(ISessionStore)
    if not keeps_facts(store):
        return None
    facts = (_parse(each.data) for each in store.all(request, owner))
    return sorted((fact for fact in facts if isinstance(fact, Started)), key=lambda each: each.at)


class Known:
    """The facts that one request has read."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._store = request.registry.getUtility(ISessionStore)
        self._facts: dict[tuple[str, str], dict[str, Fact]] = {}

    def read(self, topics: Topics) -> None:
        if keeps_facts(self._store):
            self._learn(_parse(each.data) for each in self._store.get(self._request, topics))
        else:
            self._learn(self._from_histories(topics))

    def read_format_0001(self, owner: str, handles: Collection[str]) -> None:
        entries = self._store.read(self._request, owner, handles)
        self._learn(format_0001.facts_in([each for each in entries if not _is_fact(each)], handles))

    def all(self, kind: type[F], owner: str, topic: str) -> Sequence[F]:
        named = self._facts.get((owner, topic), {})
        return [fact for fact in named.values() if isinstance(fact, kind)]

    def one(self, kind: type[F], owner: str, topic: str) -> F | None:
        return next(iter(self.all(kind, owner, topic)), None)

    def _learn(self, facts: Iterable[Fact]) -> None:
        for fact in facts:
            named = self._facts.setdefault((fact.owner, fact.topic), {})
            if fact.name not in named or named[fact.name].at <= fact.at:
                named[fact.name] = fact
            if isinstance(fact, Started):
                self._learn(fact.issued())

    def _from_histories(self, topics: Topics) -> Iterator[Fact]:
        for owner in {owner for owner, _ in topics}:
            handles = {topic for each, topic in topics if each == owner}
            for entry in self._store.read(self._request, owner, handles):
                if entry.handle in handles and _is_fact(entry):
                    yield _parse(entry.data)


def keeps_facts(store: object) -> bool:
    """Not a subclass that changes only `append` or `read`, which `put` and `get` would bypass."""
    for base in type(store).__mro__:
        if "put" in vars(base):
            return bool(ISessionFactStore.providedBy(store))
        if "append" in vars(base) or "read" in vars(base):
            return False
    return False


def _to_store(fact: Fact, max_age: timedelta) -> SessionFact:
    time = datetime.fromtimestamp(fact.at / NANOSECONDS, UTC)
    if isinstance(fact, (Started, Issued)):
        expires = datetime.fromtimestamp(fact.access.ends, UTC)
        consumer_key = fact.access.consumer_key
    else:  # by then, all that it could end has run out
        expires, consumer_key = time + max_age, None
    data = _encode([type(fact).__name__, vars(fact)])
    return SessionFact(fact.owner, fact.topic, fact.name, time, expires, data, consumer_key)


def _is_fact(entry: SessionEntry) -> bool:
    return entry.data.startswith("[")


def _parse(data: str) -> Fact:
    name, fields = json.loads(data)
    parts: dict[str, Any] = {n: part(**fields[n]) for n, part in _PARTS.items() if n in fields}
    return _FACTS[name](**fields | parts)
