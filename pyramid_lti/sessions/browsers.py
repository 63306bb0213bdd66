"""Telling which launches happened in one browser, so that they end together.

A browser's id passes from cookie to cookie. Frames that launch together with no cookie each get an
id of their own, and only one cookie stays; they are known by their `User-Agent` and their time.
"""

import secrets
import time

from pyramid.request import Request

from ..model.text import digest
from ..web.urls import may_be_framed
from .facts import Arrived, Ended, Reason, credential_topic
from .storage import Known
from .tokens import Credential
from .validity import was_issued

_TOGETHER_SECONDS = 10


def arrive(request: Request, owner: str) -> Arrived:
    """A new browser. Its id begins with its time and make, which find its neighbours later."""
    browser = f"{int(time.time()):08x}{digest(request.user_agent)[:8]}{secrets.token_hex(8)}"
    return Arrived(owner, _arrivals(browser), browser, may_be_framed(request))


def without_cookies(request: Request) -> str:
    """With no cookie to tell them apart, a user's browsers of one make count as one."""
    return digest("without cookies", request.user_agent)


def endings(request: Request, token: Credential, reason: Reason) -> list[Ended]:
    """What ends the token's browser; nothing unless the token is genuine."""
    known, owner, second = Known(request), token.owner, _arrival_time(token.browser)
    steps = (-_TOGETHER_SECONDS, 0, _TOGETHER_SECONDS)
    topics = [_arrivals(token.browser, step) for step in steps]
    known.read([(owner, topic) for topic in (credential_topic(token.hash), *topics)])
    credential = was_issued(known, token)
    if credential is None or credential.kind == "ticket":
        return []
    browsers = {token.browser}
    for arrived in (each for topic in topics for each in known.all(Arrived, owner, topic)):
        together = abs(_arrival_time(arrived.browser) - second) <= _TOGETHER_SECONDS
        # Who logs out wants to be sure, so then windows count too, which may be another device's.
        if together and (arrived.framed or reason == "logout"):
            browsers.add(arrived.browser)
    return [Ended(owner, each, reason) for each in browsers]


def _arrival_time(browser: str) -> int:
    return int(browser[:8], 16)


def _arrivals(browser: str, seconds_later: int = 0) -> str:
    make, second = browser[8:16], _arrival_time(browser) + seconds_later
    return digest("arrivals", make, str(second // _TOGETHER_SECONDS))
