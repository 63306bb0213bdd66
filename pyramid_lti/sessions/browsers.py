"""Telling which launches happened in one browser, so that they end together.

A browser's id passes from cookie to cookie. Frames that launch together with no cookie each get an
id of their own, and only one cookie stays. So an id shows when and how it was given out: it has
the second, a digest of the `User-Agent`, and whether it was in a frame, before its random part.
"""

import secrets
import time

from pyramid.request import Request

from ..model.text import digest
from ..web.urls import may_be_framed
from .facts import Ended, Fact, NeighboursEnded, Reason

_TOGETHER_SECONDS = 10
_SECOND, _MAKE, _IS_FRAMED = slice(0, 8), slice(8, 15), 15


def new_browser(request: Request) -> str:
    make, is_framed = digest(request.user_agent)[:7], may_be_framed(request)
    return f"{int(time.time()):08x}{make}{is_framed:d}{secrets.token_hex(8)}"


def without_cookies(request: Request) -> str:
    """With no cookie to tell them apart, a user's browsers of one make count as one."""
    return digest("without cookies", request.user_agent)


def neighbourhood(browser: str, seconds_later: int = 0) -> str:
    """The topic that browsers of one make share, if they got their ids at about the same time."""
    period = (_second(browser) + seconds_later) // _TOGETHER_SECONDS
    return digest("neighbourhood", browser[_MAKE], str(period))


def end_browser(owner: str, browser: str, reason: Reason) -> list[Fact]:
    """With its neighbours, which may lie in the period before its own or after it."""
    topics = (neighbourhood(browser, step * _TOGETHER_SECONDS) for step in (-1, 0, 1))
    neighbours = (NeighboursEnded(owner, topic, browser, reason) for topic in topics)
    return [Ended(owner, browser, reason), *neighbours]


def is_among(browser: str, ended: NeighboursEnded) -> bool:
    together = abs(_second(browser) - _second(ended.browser)) <= _TOGETHER_SECONDS
    # Who logs out wants to be sure, so then windows count too, which may be another device's.
    return together and (browser[_IS_FRAMED] == "1" or ended.reason == "logout")


def _second(browser: str) -> int:
    return int(browser[_SECOND], 16)
