"""What came back from an LMS's address, and what to make of it when it is no success.

It may come from a proxy or a maintenance page, so only the LMS's own refusal is final.
"""

import codecs
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from http.client import responses
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from ..lms import hint_for, meaning_of
from ..lms.product import Meaning
from ..model.clock import now
from ..model.errors import ServiceError
from ..model.text import one_line

#: A gateway gave up on the LMS, which may go on working.
_GATEWAY_GAVE_UP = (408, 502, 504, 520, 524)
_TIME_OUT = re.compile(r"\btimed?[ -]?out\b", re.IGNORECASE)
_NOT_SERVING = (429, 503, 521, 522, 523)
_LONGEST_WAIT = timedelta(hours=12)
_TROUBLE = re.compile(r"error|fail|maintenance|unavailable|denied|false", re.IGNORECASE)


class CallError(ServiceError):
    """A `ServiceError`, with what the queue needs to know of it."""

    def __init__(
        self,
        message: str,
        *,
        retryable: bool = False,
        status: int | None = None,
        outage: bool = False,
        in_doubt: bool = False,
        retry_after: timedelta | None = None,
        meaning: Meaning | None = None,
    ) -> None:
        super().__init__(message, retryable=retryable or outage, status=status)
        #: Other calls to this LMS would fail too.
        self.outage = outage
        #: The LMS may have the request, and still be working on it.
        self.in_doubt = in_doubt
        self.retry_after = retry_after
        self.meaning = meaning

    def as_outage(self) -> "CallError":
        """For a call that changes nothing, but that all others depend on."""
        return CallError(
            self.message, status=self.status, outage=True, retry_after=self.retry_after
        )


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: bytes = field(repr=False)
    #: The status line's phrase.
    reason: str | None = None

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def date(self) -> datetime | None:
        return _http_date(self.headers.get("Date", ""))

    @property
    def meaning(self) -> Meaning | None:
        if self.status == 409 and self.excerpt()[:1] in ("", "[", "{"):
            return Meaning.OUTDATED
        # An outcome service refuses in its envelope, whatever the status.
        is_refusal = 400 <= self.status < 500 or b"codeMajor>failure<" in self.body
        return meaning_of(self._beginning()) if is_refusal else None

    @property
    def tells_of_trouble(self) -> bool:
        return bool(_TROUBLE.search(self.excerpt()))

    @property
    def is_json_refusal(self) -> bool:
        """Whether it is an error in the form that the LTI 1.3 services use."""
        if not 400 <= self.status < 500:
            return False
        if "vnd.ims." in self.headers.get("Content-Type", "") or self.meaning:
            return True
        try:
            document = json.loads(self.body)
        except (ValueError, RecursionError):
            return False
        # API gateways turn a call away with a bare message.
        if self.status in (403, 404) and isinstance(document, dict) and "message" in document:
            return not set(document) <= {"message", "request_id"}
        return isinstance(document, dict | list)

    def json(self) -> Any:
        if not self.ok:
            raise self.failure(final=self.is_json_refusal)
        try:
            return json.loads(self.body)
        except (ValueError, RecursionError):
            raise self.failure(f"a reply that is not JSON: {self.excerpt()}") from None

    def xml(self) -> Element:
        """An empty element if the body is not XML."""
        try:
            root: Element = fromstring(self.body.strip().removeprefix(codecs.BOM_UTF8).strip())
        except (ParseError, ValueError, LookupError):
            return Element("unreadable")
        return root

    def excerpt(self) -> str:
        return one_line(self._beginning(), 300)

    def explanation(self) -> str:
        """The body, or the status line where an LMS gives the cause there."""
        phrase = (self.reason or "").partition("{")[0].strip()  # the rest repeats the request
        body = self.excerpt()
        is_custom = phrase and phrase.lower() != responses.get(self.status, "").lower()
        if is_custom and (body in ("", "[]", "{}") or f'"{phrase}"' in body):
            return one_line(phrase, 300)
        return body or "no reason given"

    def failure(self, reason: str | None = None, *, final: bool = False) -> CallError:
        """`final` says that the LMS itself has refused. Even so, it may only be busy."""
        if 300 <= self.status < 400:
            reason, final = "a redirect, which is not followed with credentials", False
        reason = reason or self.explanation()
        if hint := hint_for(reason):
            reason = f"{reason} ({hint})"
        in_doubt, wait = self._gateway_gave_up(), self._retry_after()
        turned_away = self.status in _NOT_SERVING or self.meaning is Meaning.THROTTLED
        busy = (
            self.status >= 500 or self.status in (409, 425) or self.meaning is Meaning.STALE_TOKEN
        )
        return CallError(
            f"The LMS answered {self.status}: {reason}",
            retryable=busy or not final,
            status=self.status,
            outage=in_doubt or turned_away or wait is not None,
            in_doubt=in_doubt,
            retry_after=wait,
            meaning=self.meaning,
        )

    def _gateway_gave_up(self) -> bool:
        says_so = self.status >= 500 and _TIME_OUT.search(self._beginning())
        return self.status in _GATEWAY_GAVE_UP or bool(says_so)

    def _beginning(self) -> str:
        return " ".join(self.body[:2000].decode("utf-8-sig", "replace").split())

    def _retry_after(self) -> timedelta | None:
        text = self.headers.get("Retry-After", "").strip()
        if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
            return timedelta(seconds=min(float(text), _LONGEST_WAIT.total_seconds()))
        if time := _http_date(text):
            return min(max(time - (self.date or now()), timedelta(0)), _LONGEST_WAIT)
        return None


def _http_date(text: str) -> datetime | None:
    try:
        time = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return time if time.tzinfo else time.replace(tzinfo=UTC)
