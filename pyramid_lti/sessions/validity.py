"""The rules for whether a credential opens a launch. No other code decides that.

The credential and the launch must each hold by itself. Each rests on the `Access` of the launch
that it came from, which nothing renews, and each belongs to a browser.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property

from pyramid.request import Request

from ..interfaces import IConsumerStore
from ..model.clock import NANOSECONDS, stamp
from ..model.consumer import Consumer
from ..web.state import get_settings
from .access import consumer_allows, deployments_of, seconds_left
from .browsers import is_among, neighbourhood
from .facts import (
    ACCOUNT,
    Ended,
    Issued,
    Kind,
    Linked,
    NeighboursEnded,
    Reason,
    Replaced,
    RolesSeen,
    Started,
    TookOver,
    credential_topic,
    operator_of,
)
from .session import Session, thaw
from .storage import Known
from .tokens import Bearer, Credential, Token

#: How long a cookie outlives its successor, so that frames which launch together all load.
GRACE_SECONDS = 10
_HANDLE = re.compile(r"[0-9a-f]{32}")


@dataclass(frozen=True)
class Open:
    session: Session
    credential: Issued
    started: Started
    #: The handles of the launches whose cookies have just taken this one's place.
    successors: Collection[str]


@dataclass(frozen=True)
class Closed:
    reason: Reason
    #: Only if the credential holds, and the launch is what does not.
    credential: Issued | None = None
    #: Only a launch that the credential once could open.
    started: Started | None = None


def judge(
    request: Request, token: Credential, handle: str, kinds: Collection[Kind]
) -> Open | Closed:
    """`kinds` are the credentials that count where this one was found."""
    known, owner = Known(request), token.owner
    handles = {handle} if _HANDLE.fullmatch(handle) else set()
    known.read(_topics_of(token) | {(owner, each) for each in handles})
    if not (_issued(known, token) and known.one(Started, owner, handle)):
        known.read_format_0001(owner, {token.handle, *handles})
    credential = _issued(known, token)
    if credential is None or credential.kind not in kinds:
        return Closed("unknown")
    return _Case(request, known, token, credential, known.one(Started, owner, handle)).verdict()


def was_issued(request: Request, token: Credential) -> Issued | None:
    """Whether the token is genuine, alive or not."""
    known = Known(request)
    known.read(_topics_of(token))
    if not _issued(known, token):
        known.read_format_0001(token.owner, {token.handle})
    return _issued(known, token)


def _topics_of(token: Credential) -> set[tuple[str, str]]:
    """It came with its launch, or else later by itself."""
    return {(token.owner, token.handle), (token.owner, credential_topic(token.hash))}


def _issued(known: Known, token: Credential) -> Issued | None:
    found = known.one(Issued, token.owner, credential_topic(token.hash))
    return found if found and found.hash == token.hash else None


@dataclass
class _Case:
    request: Request
    known: Known
    token: Credential
    credential: Issued
    started: Started | None

    def verdict(self) -> Open | Closed:
        self.known.read(set(self._topics()))
        token, credential, started = self.token, self.credential, self.started
        once_open = started if started and started.access.began <= credential.at else None
        if reason := self._why_credential_ended():
            return Closed(reason, started=once_open)
        if started is None:
            took_over = self.known.one(TookOver, token.owner, token.browser)
            return Closed("other_user" if took_over else "unknown", credential)
        if not self._is_meant_for(started):
            return Closed("unknown")
        if reason := self._why_launch_ended(started):
            return Closed(reason, credential, once_open)
        assert self._consumer
        in_url = (
            credential.kind == "url" or get_settings(self.request.registry).session_carrier == "url"
        )
        session = thaw(started.session, self._consumer, token, in_url)
        return Open(session, credential, started, [each.handle for each in self._replacements])

    def _topics(self) -> Iterator[tuple[str, str]]:
        owner, started = self.token.owner, self.started
        yield owner, ACCOUNT
        if started:
            yield owner, started.course
        for browser in {self.token.browser, *(started.browsers if started else ())}:
            yield owner, browser
            yield owner, neighbourhood(browser)
        for fact in (self.credential, started):
            if fact and fact.access.deployment:
                yield operator_of(fact.access.consumer_key), fact.access.deployment

    def _why_credential_ended(self) -> Reason | None:
        if reason := self._why_browser_ended(self.token.browser, self.credential.at):
            return reason
        # A bearer token is a script's, which cannot learn of the browser's next cookie.
        grace_began = min((each.at for each in self._replacements), default=None)
        if (
            isinstance(self.token, Token)
            and grace_began is not None
            and stamp() > grace_began + GRACE_SECONDS * NANOSECONDS
        ):
            return "unknown"
        return self._why_access_ended(self.credential)

    def _is_meant_for(self, started: Started) -> bool:
        """A cookie is for all of its user's launches, and any other credential for one."""
        if self.credential.kind != "cookie" and self.token.handle != started.topic:
            return False
        if isinstance(self.token, Bearer):
            return self.token.is_sealed_by(started.session["bearer_key"])
        return True

    def _why_launch_ended(self, started: Started) -> Reason | None:
        for browser, since in started.browsers.items():
            if reason := self._why_browser_ended(browser, since):
                return reason
        for seen in self.known.all(RolesSeen, started.owner, started.course):
            if seen.at > started.access.began and seen.roles.outdate(started.roles):
                return "changed"
        return self._why_access_ended(started)

    def _why_browser_ended(self, browser: str, since: int) -> Reason | None:
        owner = self.token.owner
        near = self.known.all(NeighboursEnded, owner, neighbourhood(browser))
        endings: list[Ended | NeighboursEnded] = [each for each in near if is_among(browser, each)]
        endings += self.known.all(Ended, owner, browser)
        last = max(endings, key=lambda each: each.at, default=None)
        return last.reason if last and last.at > since else None

    def _why_access_ended(self, fact: Issued | Started) -> Reason | None:
        access = fact.access
        if seconds_left(self.request, access) <= 0:
            return "expired"
        if not (self._consumer and consumer_allows(self._consumer, access)):
            return "withdrawn"
        # A start that was put off arrives by itself, with no edit that could change the epoch.
        opens = self._consumer.enable_from
        if opens and datetime.fromtimestamp(access.began / NANOSECONDS, UTC) < opens:
            return "withdrawn"
        if access.deployment:
            removed = self.known.one(Ended, operator_of(access.consumer_key), access.deployment)
            if (
                removed and removed.at > access.began
            ) or access.deployment not in self._deployments:
                return "withdrawn"
        for linked in self.known.all(Linked, fact.owner, ACCOUNT):
            if linked.at > fact.at and linked.userid != access.userid:
                return "changed"
        return None

    @property
    def _replacements(self) -> Collection[Replaced]:
        return self.known.all(Replaced, self.token.owner, self.credential.topic)

    @cached_property
    def _consumer(self) -> Consumer | None:
        store = self.request.registry.getUtility(IConsumerStore)
        consumer: Consumer | None = store.get(self.request, self.credential.access.consumer_key)
        return consumer

    @cached_property
    def _deployments(self) -> set[str]:
        return deployments_of(self.request, self.credential.access.consumer_key)
