"""Basic Outcomes: one grade, as XML in a POST."""

import math
import re
import uuid
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from xml.etree.ElementTree import Element, SubElement, tostring

from ..lms import product_of
from ..model.clock import now
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, Result, Score, is_submission, product_at, reported_score
from ..model.launch_builder import split_list
from ..model.params import Params
from ..model.text import one_line, quoted, web_url
from ..web.client import Client
from ..web.reply import Reply

NAMESPACE = "http://www.imsglobal.org/services/ltiv1p1/xsd/imsoms_v1p0"
XML_HEADERS = {"Content-Type": "application/xml"}
#: How LMSs say that they could not verify a call. A bare "Unauthorized" may be a proxy's.
BAD_SIGNATURE = re.compile(r"signature|oauth|authorization header|validate", re.IGNORECASE)
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_SUSPECT_CLOCK_SECONDS = 55
_OPTIONS = {
    "submitted_at": "ext_outcome_submission_submitted_at_accepted",
    "points": "ext_outcome_result_total_score_accepted",
}


def read_grade_target(consumer_key: str, params: Params, method: str) -> GradeTarget | None:
    url, sourcedid = params.text("lis_outcome_service_url"), params.id("lis_result_sourcedid")
    if not (url and sourcedid):
        return None
    product = product_of(params)
    options = [option for option, name in _OPTIONS.items() if params.text(name) == "true"]
    return GradeTarget(
        consumer_key,
        url,
        sourcedid,
        user_id=params.id("user_id"),
        resource_link_id=params.id("resource_link_id"),
        accepts=(*split_list(params.get("ext_outcome_data_values_accepted")), *options),
        signature_method=method,
        context_id=params.id("context_id"),
        family=product.family or None,
        points=_points(params.text(product.points_parameter)) if product.points_parameter else None,
    )


@dataclass(frozen=True, repr=False)
class Outcomes:
    """One target's outcome service."""

    target: GradeTarget
    client: Client
    #: Posts the XML with credentials, and gives what `read_reply` makes of the answer.
    post: Callable[[bytes], Element]

    @property
    def compares_timestamps(self) -> bool:
        return False

    @property
    def can_read(self) -> bool:
        return product_at(self.target).reads_outcomes

    def clock_lead(self) -> timedelta:
        lead = self.client.clock_lead(self.target.url) if web_url(self.target.url) else None
        return lead or timedelta(0)

    def send(self, score: Score | None, timestamp: datetime) -> str:
        """Returns the LMS's answer. None clears the result. The XML has no place for the time."""
        if score is None:
            return _answer(self._call("deleteResult", {}))
        fields = self._submission(score)
        if score.fraction is None:
            has_work = any("resultData" in path for path in fields)
            if not (has_work and product_at(self.target).reviews_outcomes):
                return "Not sent: this LMS's outcome service takes only scores."
        elif score.fraction > 1 and "points" in self.target.accepts:
            return self._send_points(score.fraction, score.maximum, fields)
        else:
            fields = _number("resultScore", min(score.fraction, 1.0)) | fields
        return _answer(self._call("replaceResult", fields))

    def read(self) -> Result:
        return Result(self.read_score())

    def read_score(self) -> Score | None:
        if not (text := _find(self._call("readResult", {}), "resultScore/{*}textString")):
            return None
        try:
            return reported_score(float(text.replace(",", ".")), 1)
        except ValueError:
            raise ServiceError(f"The LMS's score {quoted(text)} is not a number.") from None

    def _submission(self, score: Score) -> dict[str, str]:
        """Any of these makes a new submission, so a regrade has none."""
        accepts, fields = self.target.accepts, dict[str, str]()
        if not is_submission(score):
            return fields
        # There is no comment. An LMS may show text in place of a URL, so the URL goes first.
        url = score.url if "url" in accepts else None
        if "text" in accepts and (text := score.text or (None if url else score.comment)):
            fields["resultRecord/result/resultData/text"] = text
        if url:
            fields["resultRecord/result/resultData/url"] = url
        if score.submitted_at and "submitted_at" in accepts:
            fields["submissionDetails/submittedAt"] = score.submitted_at.isoformat()
        if score.progress == "submitted" and product_at(self.target).reviews_outcomes:
            fields["submissionDetails/needsAdditionalReview"] = ""
        return fields

    def _send_points(self, fraction: float, maximum: float, fields: dict[str, str]) -> str:
        """Points are the column's. If its worth is unknown, what they come to shows it."""
        points = fraction * (self.target.points or maximum)
        reply = self._call("replaceResult", _number("resultTotalScore", round(points, 9)) | fields)
        if not self.target.points and (held := self.read_score()) and held.fraction:
            worth = round(points / held.fraction, 4)
            if worth > 0 and not math.isclose(worth, maximum, rel_tol=0.001):
                known = replace(self, target=replace(self.target, points=worth))
                return known._send_points(fraction, maximum, {})
        return _answer(reply)

    def _call(self, operation: str, fields: Mapping[str, str]) -> Element:
        if not web_url(self.target.url):
            raise ServiceError("The LMS's outcome service URL is not an absolute http(s) URL.")
        sourcedid = {"resultRecord/sourcedGUID/sourcedId": self.target.result_id}
        return self.post(_envelope(operation, {**sourcedid, **fields}))


def read_reply(reply: Reply, with_token: bool = False) -> Element:
    """The envelope of a success. Any other reply raises."""
    if reply.status == 204:
        return Element("empty")
    root = reply.xml()
    code = _find(root, "imsx_codeMajor").lower()
    if reply.ok and code in ("success", "processing"):
        return root
    if code:
        reason, final = one_line(_find(root, "imsx_description") or code, 500), True
    else:
        reason = ("not an LTI reply: " if reply.ok else "") + reply.explanation()
        # OAuth's own refusal has no envelope. A proxy's page is markup.
        final = reply.status == 401 and "<" not in reason and bool(BAD_SIGNATURE.search(reason))
    if with_token:  # it was new, so the platform is more likely confused than decided
        raise reply.failure(reason, final=final and reply.status != 401)
    clock = _clock_hint(reply)
    raise reply.failure(reason + clock, final=final and not clock)


def _envelope(operation: str, fields: Mapping[str, str]) -> bytes:
    header = "imsx_POXHeader/imsx_POXRequestHeaderInfo"
    texts = {
        f"{header}/imsx_version": "V1.0",
        f"{header}/imsx_messageIdentifier": uuid.uuid4().hex,
        **{f"imsx_POXBody/{operation}Request/{path}": text for path, text in fields.items()},
    }
    root = Element("imsx_POXEnvelopeRequest", xmlns=NAMESPACE)
    for path, text in texts.items():
        element = root
        for name in path.split("/"):
            child = element.find(name)
            element = SubElement(element, name) if child is None else child
        element.text = _NOT_XML.sub("\ufffd", text)
    xml: bytes = tostring(root, encoding="UTF-8", xml_declaration=True)
    return xml.replace(b"\r", b"&#13;")  # a parser would read a bare CR as LF


def _number(name: str, value: float) -> dict[str, str]:
    path = f"resultRecord/result/{name}"
    return {f"{path}/language": "en", f"{path}/textString": f"{Decimal(repr(value)):f}"}


def _points(text: str | None) -> float | None:
    if text and re.fullmatch(r"[0-9]{1,12}(\.[0-9]+)?", text):
        return float(text) or None
    return None


def _answer(root: Element) -> str:
    return one_line(_find(root, "imsx_description") or "Success", 300)


def _find(root: Element, path: str) -> str:
    return root.findtext(".//{*}" + path, "").strip()


def _clock_hint(reply: Reply) -> str:
    """An LMS may say "duplicate nonce" when the tool's clock is over a minute fast."""
    ahead = (now() - reply.date).total_seconds() if reply.date else 0
    if abs(ahead) < _SUSPECT_CLOCK_SECONDS:
        return ""
    direction = "ahead of" if ahead > 0 else "behind"
    return f" (this server's clock is {abs(ahead):.0f} seconds {direction} the LMS's)"
