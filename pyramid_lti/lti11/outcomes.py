"""Basic Outcomes: one grade, as XML in a signed POST."""

import base64
import hashlib
import re
import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from email.utils import parsedate_to_datetime
from xml.etree.ElementTree import Element, ParseError, SubElement, tostring

from defusedxml.ElementTree import fromstring
from oauthlib.oauth1.rfc5849.parameters import prepare_headers
from requests.utils import requote_uri

from ..model.errors import ServiceError
from ..model.grades import GradeTarget, Score, reported_score
from ..model.launch_builder import split_list
from ..model.params import Params
from ..model.text import one_line, quoted, web_url
from ..web.client import Client, Reply
from .signature import HASHES, sign

NAMESPACE = "http://www.imsglobal.org/services/ltiv1p1/xsd/imsoms_v1p0"
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_SUSPECT_CLOCK_SECONDS = 55


def read_grade_target(consumer_key: str, params: Params, method: str) -> GradeTarget | None:
    url, sourcedid = params.text("lis_outcome_service_url"), params.id("lis_result_sourcedid")
    if not (url and sourcedid):
        return None
    accepts = split_list(params.get("ext_outcome_data_values_accepted"))
    if params.text("ext_outcome_submission_submitted_at_accepted") == "true":
        accepts += ("submitted_at",)
    return GradeTarget(
        consumer_key,
        url,
        sourcedid,
        user_id=params.id("user_id"),
        resource_link_id=params.id("resource_link_id"),
        accepts=accepts,
        signature_method=method,
    )


@dataclass(frozen=True, repr=False)
class Outcomes:
    client: Client
    secret: str

    def send(self, target: GradeTarget, score: Score | None, made: datetime) -> None:
        """None clears the result. LTI 1.1 has no place for the time at which it was `made`."""
        if score is None:
            self._call(target, "deleteResult", {})
            return
        fields = {
            "resultRecord/result/resultScore/language": "en",
            "resultRecord/result/resultScore/textString": f"{Decimal(repr(score.fraction)):f}",
        }
        # LTI 1.1 has no comment. Canvas shows text in place of a URL, so the URL goes first.
        url = score.url if "url" in target.accepts else None
        if "text" in target.accepts and (text := score.text or (None if url else score.comment)):
            fields["resultRecord/result/resultData/text"] = text
        if url:
            fields["resultRecord/result/resultData/url"] = url
        if score.submitted_at and "submitted_at" in target.accepts:
            fields["submissionDetails/submittedAt"] = score.submitted_at.isoformat()
        self._call(target, "replaceResult", fields)

    def read(self, target: GradeTarget) -> Score | None:
        reply = self._call(target, "readResult", {})
        if not (text := _find(reply, "resultScore/{*}textString")):
            return None
        try:
            return reported_score(float(text.replace(",", ".")), 1)
        except ValueError:
            raise ServiceError(f"The LMS's score {quoted(text)} is not a number.") from None

    def _call(self, target: GradeTarget, operation: str, fields: Mapping[str, str]) -> Element:
        if not web_url(target.url):
            raise ServiceError("The LMS's outcome service URL is not an absolute http(s) URL.")
        url = requote_uri(target.url)  # sign it as it will be sent
        body = _envelope(
            operation, {"resultRecord/sourcedGUID/sourcedId": target.result_id, **fields}
        )
        method = target.signature_method or "HMAC-SHA1"
        body_hash = base64.b64encode(hashlib.new(HASHES[method], body).digest()).decode()
        oauth = sign(
            url, [("oauth_body_hash", body_hash)], target.consumer_key, self.secret, method
        )
        headers = prepare_headers(oauth, {"Content-Type": "application/xml"})
        return _read_reply(self.client.call("POST", url, headers, body))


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


def _read_reply(reply: Reply) -> Element:
    if reply.status == 204:
        return Element("empty")
    try:
        root: Element = fromstring(reply.body.strip())
    except (ParseError, ValueError, LookupError):
        root = Element("unreadable")
    code = _find(root, "imsx_codeMajor").lower()
    if reply.ok and code in ("success", "processing"):
        return root
    if code:
        reason = one_line(_find(root, "imsx_description") or code, 500)
    else:
        reason = ("not an LTI reply: " if reply.ok else "") + (reply.excerpt() or "no reason given")
    clock = _clock_hint(reply)
    # A 200 that is not LTI is most often a maintenance page.
    raise reply.failure(reason + clock, retryable=bool(clock) or (reply.ok and not code))


def _find(root: Element, path: str) -> str:
    return root.findtext(".//{*}" + path, "").strip()


def _clock_hint(reply: Reply) -> str:
    """Canvas says "duplicate nonce" when the tool's clock is over a minute fast."""
    try:
        ahead = time.time() - parsedate_to_datetime(reply.headers.get("Date", "")).timestamp()
    except (ValueError, OverflowError):
        return ""
    if abs(ahead) < _SUSPECT_CLOCK_SECONDS:
        return ""
    direction = "ahead of" if ahead > 0 else "behind"
    return f" (this server's clock is {abs(ahead):.0f} seconds {direction} the LMS's)"
