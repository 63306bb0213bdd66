"""Nonces and sessions in Redis, which expires them by itself.

Redis cannot join the transaction, so each write is taken back if the transaction aborts.
"""

import json
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any

from pyramid.request import Request
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry
from zope.interface import implementer

from ..interfaces import INonceChecker, ISessionFactStore
from ..model.clock import now
from ..model.errors import refusal
from ..model.session_entry import SessionEntry, SessionFact
from ..model.text import digest
from ..web.transactions import on_abort

__all__ = ["RedisNonceChecker", "RedisSessionStore"]
_TIMEOUT_SECONDS = 3

# A stream for each user, and for each handle the position in it where reading must start.
_APPEND = """
for _, oldest in ipairs(redis.call('XRANGE', KEYS[1], '-', '+', 'COUNT', 10)) do
  if cjson.decode(oldest[2][2])[2] > tonumber(ARGV[3]) then break end
  redis.call('XDEL', KEYS[1], oldest[1])
end
local position = redis.call('XADD', KEYS[1], '*', 'entry', ARGV[1])
if redis.call('TTL', KEYS[1]) < tonumber(ARGV[2]) then redis.call('EXPIRE', KEYS[1], ARGV[2]) end
redis.call('SET', KEYS[2], position, 'NX')
redis.call('EXPIRE', KEYS[2], ARGV[2])
return position
"""
# A hash for each topic, and for erasure a sorted set of each owner's hashes, by their expiry.
# Returns what it displaced: false where there was nothing.
_PUT = """
local topic, index, name, text, seconds = KEYS[1], KEYS[2], ARGV[1], ARGV[2], tonumber(ARGV[3])
local before = redis.call('HGET', topic, name)
if not before or cjson.decode(before)[1] <= cjson.decode(text)[1] then
  redis.call('HSET', topic, name, text)
end
local clock = tonumber(ARGV[4])
redis.call('ZREMRANGEBYSCORE', index, '-inf', clock - 3600)
redis.call('ZADD', index, clock + math.max(seconds, redis.call('TTL', topic)), topic)
for _, key in ipairs(KEYS) do
  if redis.call('TTL', key) < seconds then redis.call('EXPIRE', key, seconds) end
end
return before
"""
_TAKE_BACK = """
if redis.call('HGET', KEYS[1], ARGV[1]) ~= ARGV[2] then return end
if ARGV[3] == '' then return redis.call('HDEL', KEYS[1], ARGV[1]) end
redis.call('HSET', KEYS[1], ARGV[1], ARGV[3])
"""


class _RedisStore:
    def __init__(self, url: str) -> None:
        self._redis: Any = Redis.from_url(
            url,
            decode_responses=True,
            socket_timeout=_TIMEOUT_SECONDS,
            socket_connect_timeout=_TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), 0),  # a claim that is sent twice would find itself
        )


@implementer(INonceChecker)
class RedisNonceChecker(_RedisStore):
    """Keeps nonces in the Redis at `url`. While that is down, it raises `LaunchError`."""

    def claim(self, request: Request, consumer_key: str, nonce: str, expires: datetime) -> bool:
        key = f"lti:nonce:{digest(consumer_key, nonce)}"
        with _refusing_on_outage():
            if not self._redis.set(key, "", nx=True, ex=_seconds_until(expires)):
                return False
        _undo_on_abort(request, lambda: self._redis.delete(key))
        return True


@implementer(ISessionFactStore)
class RedisSessionStore(_RedisStore):
    """Keeps sessions in the Redis at `url`. While that is down, it raises `LaunchError`."""

    def put(self, request: Request, facts: Sequence[SessionFact]) -> None:
        texts = [_encode(fact) for fact in facts]
        with _refusing_on_outage(), self._redis.pipeline() as batch:
            for fact, text in zip(facts, texts, strict=True):
                keys = [_topic(fact.owner, fact.topic), _index(fact.owner)]
                seconds = _seconds_until(fact.expires)
                batch.eval(_PUT, 2, *keys, fact.name, text, seconds, int(now().timestamp()))
            displaced = batch.execute()

        def take_back() -> None:
            for fact, text, before in zip(facts, texts, displaced, strict=True):
                key = _topic(fact.owner, fact.topic)
                self._redis.eval(_TAKE_BACK, 1, key, fact.name, text, before or "")

        _undo_on_abort(request, take_back)

    def get(self, request: Request, topics: Collection[tuple[str, str]]) -> list[SessionFact]:
        with _refusing_on_outage(), self._redis.pipeline() as batch:
            for owner, topic in topics:
                batch.hgetall(_topic(owner, topic))
            found = batch.execute()
        return [
            _decode(owner, topic, name, text)
            for (owner, topic), named in zip(topics, found, strict=True)
            for name, text in named.items()
        ]

    def all(self, request: Request, owner: str) -> list[SessionFact]:
        with _refusing_on_outage():
            keys = self._redis.zrange(_index(owner), 0, -1)
        return self.get(request, [(owner, key.rpartition(":")[2]) for key in keys])

    def append(self, request: Request, entry: SessionEntry) -> None:
        stream = _stream(entry.owner)
        text = json.dumps([entry.handle, entry.expires.timestamp(), entry.data, entry.consumer_key])
        arguments = [text, _seconds_until(entry.expires), now().timestamp()]
        with _refusing_on_outage():
            position = self._redis.eval(_APPEND, 2, stream, f"{stream}:{entry.handle}", *arguments)
        _undo_on_abort(request, lambda: self._redis.xdel(stream, position))

    def read(self, request: Request, owner: str, handles: Collection[str]) -> list[SessionEntry]:
        stream = _stream(owner)
        with _refusing_on_outage():
            positions = list(filter(None, self._redis.mget(f"{stream}:{h}" for h in handles)))
            if not positions:
                return []
            first = min(positions, key=lambda position: [int(n) for n in position.split("-")])
            found = [json.loads(fields["entry"]) for _, fields in self._redis.xrange(stream, first)]
        return [
            SessionEntry(owner, handle, datetime.fromtimestamp(expires, UTC), data, consumer_key)
            for handle, expires, data, consumer_key in found
        ]

    def erase(self, request: Request, owner: str) -> None:
        with _refusing_on_outage():
            topics = self._redis.zrange(_index(owner), 0, -1)
            self._redis.delete(_stream(owner), _index(owner), *topics)


def _encode(fact: SessionFact) -> str:
    times = [fact.time.timestamp(), fact.expires.timestamp()]
    return json.dumps([*times, fact.data, fact.consumer_key])


def _decode(owner: str, topic: str, name: str, text: str) -> SessionFact:
    *times, data, consumer_key = json.loads(text)
    time, expires = (datetime.fromtimestamp(each, UTC) for each in times)
    return SessionFact(owner, topic, name, time, expires, data, consumer_key)


def _index(owner: str) -> str:
    return f"lti:facts:{{{owner}}}"


def _topic(owner: str, topic: str) -> str:
    return f"{_index(owner)}:{topic}"


def _stream(owner: str) -> str:
    return f"lti:sessions:{{{owner}}}"


def _seconds_until(time: datetime) -> int:
    return max(1, math.ceil((time - now()).total_seconds()))


@contextmanager
def _refusing_on_outage() -> Iterator[None]:
    try:
        yield
    except RedisError as error:
        raise refusal("unavailable", f"Redis failed: {error}") from error


def _undo_on_abort(request: Request, undo: Callable[[], object]) -> None:
    def try_to_undo() -> None:
        with suppress(RedisError):  # what stays is a spent nonce, or a token that nobody has
            undo()

    on_abort(request, try_to_undo)
