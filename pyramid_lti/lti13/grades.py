"""Assignment and Grade Services: scores and results."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from ..model.errors import ServiceError
from ..model.grades import GradeTarget, Score, reported_score
from ..model.params import without_none
from ..model.registration import Registration
from ..model.text import web_url, with_query
from .claims import Claims, section, string, strings
from .names import GRADES, RESULT_SCOPE, SCORE_SCOPE
from .platform import Platform

_CANVAS_SUBMISSION = "https://canvas.instructure.com/lti/submission"


def read_grade_target(
    registration: Registration, claims: Claims, params: Mapping[str, str]
) -> GradeTarget | None:
    service, subject = section(claims, GRADES), string(claims.get("sub"))
    if not (subject and (url := web_url(string(service.get("lineitem"))))):
        return None
    return grade_target(registration.id, registration.consumer_key, claims, params, url, subject)


def grade_target(
    registration_id: str | None,
    consumer_key: str,
    claims: Claims,
    params: Mapping[str, str],
    url: str,
    subject: str,
) -> GradeTarget | None:
    offered = offered_scopes(claims)
    if not (scopes := tuple(scope for scope in (SCORE_SCOPE, RESULT_SCOPE) if scope in offered)):
        return None
    canvas = params.get("tool_consumer_info_product_family_code") == "canvas"
    return GradeTarget(
        consumer_key,
        url,
        subject,
        user_id=params.get("user_id"),
        resource_link_id=params.get("resource_link_id"),
        accepts=("text", "url") if canvas else (),
        registration_id=registration_id,
        scopes=scopes,
    )


@dataclass(frozen=True)
class Grades:
    platform: Platform

    def send(self, target: GradeTarget, score: Score | None, made: datetime) -> None:
        """None clears the result."""
        cleared = {"activityProgress": "Initialized", "gradingProgress": "NotReady"}
        body = {"userId": target.result_id, "timestamp": timestamp(made)}
        body |= _describe(score, target) if score else cleared
        url, scope = _below(target.url, "scores"), require_scope(target.scopes, SCORE_SCOPE)
        reply = self.platform.call("POST", url, scope, media_type("v1.score"), body)
        if reply.body.lstrip().startswith(b"<"):  # most often a maintenance page
            raise reply.failure(f"not an LTI reply: {reply.excerpt()}", retryable=True)

    def read(self, target: GradeTarget) -> Score | None:
        url = with_query(_below(target.url, "results"), {"user_id": target.result_id})
        scope = require_scope(target.scopes, RESULT_SCOPE)
        for result in self.platform.listing(url, scope, media_type("v2.resultcontainer")):
            if string(result.get("userId")) == target.result_id:
                return _score_in(result)
        return None


def _describe(score: Score, target: GradeTarget) -> dict[str, Any]:
    submitted_at = timestamp(score.submitted_at)
    body = without_none(
        activityProgress="Completed",
        gradingProgress="FullyGraded",
        scoreGiven=score.value,
        scoreMaximum=score.maximum,
        comment=score.comment,
        submission=submitted_at and {"submittedAt": submitted_at},
    )
    if "text" in target.accepts and (score.text or score.url):
        body[_CANVAS_SUBMISSION] = without_none(
            submission_type="online_text_entry" if score.text else "online_url",
            submission_data=score.text or score.url,
            submitted_at=submitted_at,
        )
    return body


def offered_scopes(claims: Claims) -> list[str]:
    return strings(section(claims, GRADES).get("scope"))


def require_scope(offered: Collection[str], *any_of: str) -> str:
    for scope in any_of:
        if scope in offered:
            return scope
    raise ServiceError(
        f"The LMS does not offer this service: the launch lacks the scope {any_of[0]}."
    )


def media_type(name: str) -> str:
    return f"application/vnd.ims.lis.{name}+json"


def timestamp(time: datetime | None) -> str | None:
    return time.astimezone(UTC).isoformat(timespec="milliseconds") if time else None


def _below(line_item_url: str, name: str) -> str:
    """Moodle's line item URL has a query."""
    path, mark, query = line_item_url.partition("?")
    return f"{path.rstrip('/')}/{name}{mark}{query}"


def _score_in(result: Claims) -> Score | None:
    if result.get("resultScore") in (None, ""):
        return None
    try:
        maximum = float(result.get("resultMaximum") or 1)
        return reported_score(float(result["resultScore"]), maximum, string(result.get("comment")))
    except (TypeError, ValueError, OverflowError):
        raise ServiceError("The LMS's result is not a score out of a maximum.") from None
