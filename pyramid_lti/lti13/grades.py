"""Assignment and Grade Services: scores and results."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import quote

from ..lms import product_of
from ..lms.product import Product
from ..model.claim_values import Claims, section, string, strings
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, Result, Score, is_submission, product_at, reported_score
from ..model.params import without_none
from ..model.registration import Registration
from ..model.text import one_line, web_url, with_query
from ..web.client import Client
from ..web.reply import Reply
from .names import (
    BASIC_OUTCOME,
    BASIC_OUTCOME_SCOPE,
    GRADES,
    LINE_ITEM_SCOPE,
    RESULT_SCOPE,
    SCORE_SCOPE,
)
from .platform import Platform

#: The activity's progress and the grading's, for each of ours and for a deletion.
_PROGRESS = {
    "started": ("Started", "NotReady"),
    "submitted": ("Submitted", "PendingManual"),
    "graded": ("Completed", "FullyGraded"),
    None: ("Initialized", "NotReady"),
}
#: The share of the maximum that stands for zero where a real zero would be ignored.
_ALMOST_ZERO = 1e-12
_ABOUT_GRADES = re.compile(r"resultUrl|userId|scoreOf|scoreMaximum|gradingProgress")
_AGREEMENT = re.compile(r'"(ok|success)"', re.IGNORECASE)


def read_grade_target(
    registration: Registration, claims: Claims, params: Mapping[str, str]
) -> GradeTarget | None:
    """The link's line item if it takes scores, or else its Basic Outcomes service."""
    if not (subject := string(claims.get("sub"))):
        return None
    key, target = registration.consumer_key, None
    service = section(claims, GRADES)
    if url := web_url(string(service.get("lineitem"))):
        offered = strings(service.get("scope"))
        target = grade_target(registration.id, key, offered, params, url, subject)
    if takes_scores(target):
        return target
    outcome = section(claims, BASIC_OUTCOME)
    url = web_url(string(outcome.get("lis_outcome_service_url")))
    if url and (sourcedid := string(outcome.get("lis_result_sourcedid"))):
        return outcome_target(registration.id, key, params, url, sourcedid)
    return target


def outcome_target(
    registration_id: str, consumer_key: str, params: Mapping[str, str], url: str, sourcedid: str
) -> GradeTarget:
    return _target(registration_id, consumer_key, params, url, sourcedid, (BASIC_OUTCOME_SCOPE,))


def takes_scores(target: GradeTarget | None) -> bool:
    return target is not None and not {SCORE_SCOPE, LINE_ITEM_SCOPE}.isdisjoint(target.scopes)


def grade_target(
    registration_id: str | None,
    consumer_key: str,
    offered: Collection[str],
    params: Mapping[str, str],
    url: str,
    subject: str,
) -> GradeTarget | None:
    """For the line item at `url`. None if the launch has no scope for scores or results."""
    product = product_of(params, url)
    scopes = tuple(scope for scope in (SCORE_SCOPE, RESULT_SCOPE) if scope in offered)
    if product.line_item_scope_grades and len(scopes) < 2 and LINE_ITEM_SCOPE in offered:
        scopes += (LINE_ITEM_SCOPE,)
    if not scopes:
        return None
    target = _target(registration_id, consumer_key, params, url, subject, scopes)
    return replace(target, accepts=("text", "url")) if product.submission_options else target


def is_line_item(target: GradeTarget) -> bool:
    return bool(target.registration_id) and BASIC_OUTCOME_SCOPE not in target.scopes


@dataclass(frozen=True)
class Grades:
    """One target's line item."""

    target: GradeTarget
    platform: Platform

    @property
    def client(self) -> Client:
        return self.platform.client

    @property
    def compares_timestamps(self) -> bool:
        return product_at(self.target).compares_timestamps

    @property
    def can_read(self) -> bool:
        return bool({RESULT_SCOPE, LINE_ITEM_SCOPE} & set(self.target.scopes))

    def clock_lead(self) -> timedelta:
        return self.platform.clock_lead(self.target.url, self._scope(SCORE_SCOPE))

    def send(self, score: Score | None, timestamp: datetime) -> str:
        """Returns the LMS's answer. None clears the result."""
        product = product_at(self.target)
        if score and _would_clear(score, product) and self._may_have_grade():
            return "Not sent: at this LMS it could clear a grade."
        if score is None and product.ignores_empty_scores and self._may_have_grade():
            raise ServiceError("This LMS never removes a grade. Send a score of 0 instead.")
        body = {"userId": self.target.result_id, "timestamp": iso_time(timestamp)}
        body |= _describe(score, product)
        url, scope = _below(self.target.url, "scores"), self._scope(SCORE_SCOPE)
        reply = self.platform.call("POST", url, scope, media_type("v1.score"), body)
        check_receipt(reply)
        return f"{reply.status} {reply.excerpt() or one_line(reply.reason or '', 100)}".strip()

    def read(self) -> Result:
        return self._find(only=self.target.result_id)

    def read_score(self) -> Score | None:
        score = self.read().score
        if score and not score.comment and product_at(self.target).filter_drops_comment:
            return self._find(only=None).score
        return score

    def _find(self, only: str | None) -> Result:
        product, scope = product_at(self.target), self._scope(RESULT_SCOPE)
        for user, result in iter_results(self.platform, product, self.target.url, scope, only):
            if user == self.target.result_id:
                return result
        return Result(None)

    def _may_have_grade(self) -> bool:
        return not self.can_read or self.read().score is not None

    def _scope(self, wanted: str) -> str:
        advice = product_at(self.target).switches.get("grades", "")
        return require_scope(self.target.scopes, wanted, LINE_ITEM_SCOPE, advice=advice)


def iter_results(
    platform: Platform, product: Product, line_item: str, scope: str, user: str | None = None
) -> Iterator[tuple[str, Result]]:
    """Each `sub` with its result. `user` narrows the list, unless the LMS ignores that."""
    if product.results_by_path:
        url = _below(line_item, "results/" + quote(user if user and "." not in user else "", ""))
    else:
        url = with_query(_below(line_item, "results"), {"user_id": user} if user else {})
    for fields in platform.listing(url, scope, media_type("v2.resultcontainer")):
        subject = string(fields.get("userId"))
        if subject and user in (None, subject):
            yield subject, Result(_score_in(fields), _time_in(fields))


def check_receipt(reply: Reply) -> None:
    """A maintenance page can come with 200 too."""
    if not _is_receipt(reply):
        raise reply.failure(f"not an LTI reply: {reply.excerpt()}")


def require_scope(offered: Collection[str], *any_of: str, advice: str = "") -> str:
    for scope in any_of:
        if scope in offered:
            return scope
    lack = f"The LMS does not offer this service: the launch lacks the scope {any_of[0]}."
    raise ServiceError(f"{lack} {advice}".strip())


def media_type(name: str) -> str:
    return f"application/vnd.ims.lis.{name}+json"


def iso_time(time: datetime | None) -> str | None:
    return time.astimezone(UTC).isoformat(timespec="milliseconds") if time else None


def _target(
    registration_id: str | None,
    consumer_key: str,
    params: Mapping[str, str],
    url: str,
    result_id: str,
    scopes: tuple[str, ...],
) -> GradeTarget:
    return GradeTarget(
        consumer_key,
        url,
        result_id,
        user_id=params.get("user_id"),
        resource_link_id=params.get("resource_link_id"),
        registration_id=registration_id,
        scopes=scopes,
        context_id=params.get("context_id") or None,
        family=product_of(params, url).family or None,
    )


def _would_clear(score: Score, product: Product) -> bool:
    """By the specification, a message without a score means that there is none."""
    if score.progress == "graded" or product.submission_options:
        return False
    return score.value is None or not product.takes_provisional_scores


def _describe(score: Score | None, product: Product) -> dict[str, Any]:
    activity, grading = _PROGRESS[score.progress if score else None]
    body: dict[str, Any] = {"activityProgress": activity, "gradingProgress": grading}
    if product.needs_comment:
        body["comment"] = ""
    if product.submission_options and (options := _submission_options(score)):
        body[product.submission_options] = options
    if score is None:
        return body
    if score.value is not None:
        body |= {"scoreGiven": score.value, "scoreMaximum": score.maximum}
    if score.value == 0 and product.ignores_empty_scores:
        body["scoreGiven"] = score.maximum * _ALMOST_ZERO
    # Where submissions are counted, another time would be another attempt.
    if score.submitted_at and (is_submission(score) or not product.submission_options):
        body["submission"] = {"submittedAt": iso_time(score.submitted_at)}
    return body | without_none(comment=score.comment)


def _submission_options(score: Score | None) -> dict[str, object]:
    options: dict[str, object] = {}
    if score and (score.value is None or score.progress == "started"):
        options["preserve_score"] = True
    if score is None or not is_submission(score):
        options["new_submission"] = False
    elif score.text or score.url:
        options["submission_type"] = "online_text_entry" if score.text else "online_url"
        options["submission_data"] = score.text or score.url
        options |= without_none(submitted_at=iso_time(score.submitted_at))
    return options


def _is_receipt(reply: Reply) -> bool:
    """No body, or JSON that is empty, is about a score or a column, or plainly agrees."""
    if not reply.excerpt():
        return len(reply.body) < 100
    try:
        document = reply.json()
    except ServiceError:
        return False
    if document in ({}, [], None, True) or _ABOUT_GRADES.search(str(document)):
        return True
    return bool(_AGREEMENT.search(reply.excerpt())) and not reply.tells_of_trouble


def _below(line_item_url: str, name: str) -> str:
    """A line item's URL may have a query."""
    path, mark, query = line_item_url.partition("?")
    return f"{path.rstrip('/')}/{name}{mark}{query}"


def _score_in(result: Claims) -> Score | None:
    if result.get("resultScore") in (None, ""):
        return None
    try:
        value, maximum = float(result["resultScore"]), float(result.get("resultMaximum") or 1)
        if 0 < value <= 2 * _ALMOST_ZERO * maximum:
            value = 0
        return reported_score(value, maximum, string(result.get("comment")))
    except (TypeError, ValueError, OverflowError):
        raise ServiceError("The LMS's result is not a score out of a maximum.") from None


def _time_in(result: Claims) -> datetime | None:
    with suppress(ValueError):
        if (time := datetime.fromisoformat(string(result.get("timestamp")) or "")).tzinfo:
            return time
    return None
