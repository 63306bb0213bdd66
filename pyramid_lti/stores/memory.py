"""Stores for tests and for a single process. They forget everything when it ends."""

import threading
from collections import deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import islice

from pyramid.request import Request
from zope.interface import implementer

from .. import interfaces
from ..model.clock import now
from ..model.consumer import Consumer, ConsumerPage, ConsumerQuery, as_saved
from ..model.grades import GradeTarget, user_link_id, user_link_of
from ..model.ids import guest_userid, record_id
from ..model.launch import Launch, Provisioned
from ..model.lms_details import consumer_changes, from_other_lms, wrong_guid
from ..model.log_entry import LOG_ENTRIES_PER_CONSUMER, Refusal
from ..model.registration import Registration, ToolKey, taken_deployment
from ..model.session_entry import SessionEntry, SessionFact
from ..model.text import digest
from ..web.transactions import on_abort

__all__ = [
    "MemoryConsumerStore",
    "MemoryGradeTargetStore",
    "MemoryLaunchLog",
    "MemoryNonceChecker",
    "MemoryProvisioner",
    "MemoryRegistrationStore",
    "MemorySessionStore",
    "MemoryToolKeyStore",
]
_lock = threading.RLock()
_SWEEP_BATCH = 100


@implementer(interfaces.IEditableConsumerStore)
class MemoryConsumerStore:
    """An editable consumer store that starts with `consumers`."""

    def __init__(self, consumers: Iterable[Consumer] = ()) -> None:
        self._consumers = {consumer.key: as_saved(consumer, None) for consumer in consumers}

    def get(self, request: Request, key: str) -> Consumer | None:
        return self._consumers.get(key)

    def record_launch(self, request: Request, launch: Launch) -> None:
        with _lock:
            if stored := self._consumers.get(launch.consumer.key):
                if from_other_lms(stored, launch):
                    raise wrong_guid(launch)
                self._consumers[stored.key] = replace(stored, **consumer_changes(launch))

    def save(self, request: Request, consumer: Consumer) -> None:
        with _lock:
            self._consumers[consumer.key] = as_saved(consumer, self._consumers.get(consumer.key))

    def delete(self, request: Request, key: str) -> None:
        self._consumers.pop(key, None)

    def search(self, request: Request, query: ConsumerQuery) -> ConsumerPage:
        text, idle_since = query.text.casefold(), query.idle_since
        found = [
            each
            for _, each in sorted(self._consumers.items())
            if any(text in (n or "").casefold() for n in (each.key, each.name, each.consumer_name))
            and query.status in (None, each.status)
            and not (idle_since and (each.last_access or each.created or now()) >= idle_since)
        ]
        return ConsumerPage(found[query.offset : query.offset + query.limit], len(found))


@implementer(interfaces.INonceChecker)
class MemoryNonceChecker:
    """Refuses a replay, but only one that reaches the same process."""

    def __init__(self) -> None:
        self._expiries: dict[str, datetime] = {}

    def claim(self, request: Request, consumer_key: str, nonce: str, expires: datetime) -> bool:
        key = digest(consumer_key, nonce)
        with _lock:
            for oldest in list(islice(self._expiries, _SWEEP_BATCH)):
                if self._expiries[oldest] <= now():
                    del self._expiries[oldest]
            if key in self._expiries and self._expiries[key] > now():
                return False
            self._expiries[key] = expires
        on_abort(request, lambda: self._release(key))
        return True

    def _release(self, key: str) -> None:
        with _lock:
            self._expiries.pop(key, None)


@implementer(interfaces.ISessionFactStore)
class MemorySessionStore:
    """Keeps sessions, which all end when the process does."""

    def __init__(self) -> None:
        self._histories: dict[str, list[SessionEntry]] = {}
        self._topics: dict[tuple[str, str], dict[str, SessionFact]] = {}

    def put(self, request: Request, facts: Sequence[SessionFact]) -> None:
        with _lock:
            for topic, named in list(islice(self._topics.items(), _SWEEP_BATCH)):
                if all(each.expires <= now() for each in named.values()):
                    del self._topics[topic]
            for fact in facts:
                # Inserted anew, so that the longest idle come first in the sweep.
                named = self._topics.pop((fact.owner, fact.topic), {})
                self._topics[fact.owner, fact.topic] = named
                earlier = named.get(fact.name)
                if earlier is None or earlier.time <= fact.time:
                    named[fact.name] = fact
                    on_abort(request, partial(self._take_back, named, fact, earlier))

    def get(self, request: Request, topics: Collection[tuple[str, str]]) -> list[SessionFact]:
        with _lock:
            return [fact for topic in topics for fact in self._topics.get(topic, {}).values()]

    def all(self, request: Request, owner: str) -> list[SessionFact]:
        return self.get(request, [topic for topic in list(self._topics) if topic[0] == owner])

    def append(self, request: Request, entry: SessionEntry) -> None:
        with _lock:
            for owner, history in list(islice(self._histories.items(), _SWEEP_BATCH)):
                if all(each.expires <= now() for each in history):
                    del self._histories[owner]
            # Inserted anew, so that the longest idle come first in the sweep.
            alive = [each for each in self._histories.pop(entry.owner, []) if each.expires > now()]
            self._histories[entry.owner] = [*alive, entry]
        on_abort(request, lambda: self._withdraw(entry))

    def read(self, request: Request, owner: str, handles: Collection[str]) -> list[SessionEntry]:
        with _lock:
            return list(self._histories.get(owner, ()))

    def erase(self, request: Request, owner: str) -> None:
        with _lock:
            self._histories.pop(owner, None)
            for topic in [topic for topic in self._topics if topic[0] == owner]:
                del self._topics[topic]

    def _take_back(
        self, named: dict[str, SessionFact], fact: SessionFact, earlier: SessionFact | None
    ) -> None:
        with _lock:
            if named.get(fact.name) is fact:
                del named[fact.name]
                if earlier:
                    named[fact.name] = earlier

    def _withdraw(self, entry: SessionEntry) -> None:
        with _lock:
            if entry in (history := self._histories.get(entry.owner, [])):
                history.remove(entry)


@implementer(interfaces.IProvisioner)
class MemoryProvisioner:
    """Gives the same userids as `SQLProvisioner`, and remembers only who and what it has seen."""

    def __init__(self) -> None:
        self._seen: set[str] = set()

    def provision(self, request: Request, launch: Launch) -> Provisioned:
        key, link = launch.consumer.key, launch.resource_link
        first = link is not None and self._is_new(request, record_id("link", key, link.id))
        if launch.user is None:
            return Provisioned(guest_userid(), first_launch=first)
        userid = record_id("user", key, launch.user.id)
        return Provisioned(userid, self._is_new(request, userid), first)

    def _is_new(self, request: Request, id: str) -> bool:
        with _lock:
            if id in self._seen:
                return False
            self._seen.add(id)
        on_abort(request, lambda: self._seen.discard(id))
        return True


@implementer(interfaces.ILaunchLog)
class MemoryLaunchLog:
    """Keeps each consumer's latest refusals."""

    def __init__(self) -> None:
        self._logs: dict[str | None, deque[Refusal]] = {}

    def add(self, request: Request, refusal: Refusal) -> None:
        with _lock:
            empty: deque[Refusal] = deque(maxlen=LOG_ENTRIES_PER_CONSUMER)
            self._logs.setdefault(refusal.consumer_key, empty).appendleft(refusal)

    def recent(
        self, request: Request, consumer_key: str | None, reference: str | None, limit: int
    ) -> list[Refusal]:
        with _lock:
            logs = [log for key, log in self._logs.items() if consumer_key in (None, key)]
            found = [each for log in logs for each in log if reference in (None, each.reference)]
        return sorted(found, key=lambda each: each.time, reverse=True)[:limit]


@implementer(interfaces.IListableGradeTargetStore)
class MemoryGradeTargetStore:
    """Keeps each user's latest grade target for each link."""

    def __init__(self) -> None:
        self._targets: dict[str, GradeTarget] = {}

    def save(self, request: Request, target: GradeTarget) -> None:
        self._targets[user_link_of(target)] = target

    def get(
        self, request: Request, consumer_key: str, user_id: str, resource_link_id: str
    ) -> GradeTarget | None:
        return self._targets.get(user_link_id(consumer_key, user_id, resource_link_id))

    def for_link(
        self, request: Request, consumer_key: str, resource_link_id: str
    ) -> Iterable[GradeTarget]:
        link = consumer_key, resource_link_id
        targets = list(self._targets.values())
        return [each for each in targets if (each.consumer_key, each.resource_link_id) == link]

    def erase(self, request: Request, consumer_key: str, user_id: str) -> None:
        for id, target in list(self._targets.items()):
            if (target.consumer_key, target.user_id) == (consumer_key, user_id):
                del self._targets[id]


@implementer(interfaces.IRegistrationStore)
class MemoryRegistrationStore:
    """A store of LTI 1.3 registrations that starts with `registrations`."""

    def __init__(self, registrations: Iterable[Registration] = ()) -> None:
        self._registrations = {each.id: each for each in registrations}
        self._legacy_ids: dict[str, dict[tuple[str, str], str]] = {}

    def find(
        self, request: Request, issuer: str | None, client_id: str | None, deployment_id: str | None
    ) -> Sequence[Registration]:
        return [
            each
            for each in list(self._registrations.values())
            if issuer in (None, each.issuer)
            and client_id in (None, each.client_id)
            and deployment_id in (None, *each.deployment_ids)
        ]

    def for_consumer(self, request: Request, consumer_key: str) -> Sequence[Registration]:
        return [r for r in list(self._registrations.values()) if r.consumer_key == consumer_key]

    def save(self, request: Request, registration: Registration) -> None:
        with _lock:
            for deployment in registration.deployment_ids:
                holders = self.find(
                    request, registration.issuer, registration.client_id, deployment
                )
                if any(holder.id != registration.id for holder in holders):
                    raise taken_deployment(deployment)
            self._registrations[registration.id] = registration

    def delete(self, request: Request, registration: Registration) -> None:
        self._registrations.pop(registration.id, None)

    def legacy_ids(
        self, request: Request, consumer_key: str, ids: Collection[tuple[str, str]]
    ) -> Mapping[tuple[str, str], str]:
        known = self._legacy_ids.get(consumer_key, {})
        return {each: known[each] for each in ids if each in known}

    def save_legacy_ids(
        self, request: Request, consumer_key: str, ids: Mapping[tuple[str, str], str]
    ) -> None:
        for each, legacy_id in ids.items():
            self._legacy_ids.setdefault(consumer_key, {}).setdefault(each, legacy_id)


@implementer(interfaces.IToolKeyStore)
class MemoryToolKeyStore:
    """Keeps the tool's RSA keys, so each start signs with a new one."""

    def __init__(self) -> None:
        self._keys: dict[str, ToolKey] = {}

    def all(self, request: Request) -> Sequence[ToolKey]:
        return list(self._keys.values())

    def save(self, request: Request, key: ToolKey) -> None:
        self._keys[key.kid] = key
