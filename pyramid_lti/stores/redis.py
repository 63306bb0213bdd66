"""Nonces and sessions in Redis, which expires them by itself.

Redis cannot join the transaction, so each write is taken back if the transaction aborts.
"""

import json
import math
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any

from pyramid.request import Request
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry
from zope.interface import implementer

from ..interfaces import INonceChecker, ISessionStore
from ..model.clock import now
from ..model.errors import refusal
from ..model.session_entry import SessionEntry
from ..model.text import digest
from ..web.transactions import on_abort

__all__ = ["RedisNonceChecker", "RedisSessionStore"]
_LONGEST_HISTORY = 1000
_TIMEOUT_SECONDS = 3

# A stream for each user, and for each handle the position in it where reading must start.
_APPEND = """
local position = redis.call('XADD', KEYS[1], 'MAXLEN', '~', ARGV[3], '*', 'entry', ARGV[1])
if redis.call('TTL', KEYS[1]) < tonumber(ARGV[2]) then redis.call('EXPIRE', KEYS[1], ARGV[2]) end
redis.call('SET', KEYS[2], position, 'NX')
redis.call('EXPIRE', KEYS[2], ARGV[2])
return position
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
    def claim(self, request: Request, consumer_key: str, nonce: str, expires: datetime) -> bool:
        key = f"lti:nonce:{digest(consumer_key, nonce)}"
        with _refusing_on_outage():
            if not self._redis.set(key, "", nx=True, ex=_seconds_until(expires)):
                return False
        _undo_on_abort(request, lambda: self._redis.delete(key))
        return True


@implementer(ISessionStore)
class RedisSessionStore(_RedisStore):
    def append(self, request: Request, entry: SessionEntry) -> None:
        stream = _stream(entry.owner)
        text = json.dumps([entry.handle, entry.expires.timestamp(), entry.data, entry.consumer_key])
        arguments = [text, _seconds_until(entry.expires), _LONGEST_HISTORY]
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
            self._redis.delete(_stream(owner))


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
