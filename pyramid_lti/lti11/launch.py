"""Steps 1 and 2 of the recipe, for LTI 1.1.

The signature is checked before the message's shape, because only a signed return URL may be used
to send the user back with an error.
"""

import re
import time
from collections import Counter
from datetime import UTC, datetime

from pyramid.request import Request

from ..interfaces import IConsumerStore
from ..model.consumer import Consumer, require_secrets
from ..model.errors import refusal
from ..model.launch import LTI_11, Envelope, MessageType, SignedMessage
from ..model.launch_builder import build_launch, return_url_in
from ..model.params import VOUCHED_FOR, Params
from ..model.text import digest, quoted, web_url
from ..web.attempt import get_attempt
from ..web.form import Form
from ..web.state import get_settings
from .diagnosis import explain_signature, explain_timestamp
from .outcomes import read_grade_target
from .quirks import field_readings, url_readings
from .signature import HASHES, Signable

_REQUIRED_OAUTH = ["oauth_signature", "oauth_signature_method", "oauth_timestamp", "oauth_nonce"]
_TIMESTAMP = re.compile(r"[0-9]{1,16}(\.[0-9]{1,9})?")


def verify_launch(request: Request, form: Form) -> SignedMessage:
    attempt = get_attempt(request)
    attempt.return_url = return_url_in(form.params)
    consumer = _find_consumer(request, form.params)
    attempt.consumer_key = consumer.key

    method = _check_oauth_fields(form.params)
    params, secret = _check_signature(request, form, consumer, method)
    attempt.verified = True
    _check_is_launch(params)

    nonce, signature = form.params["oauth_nonce"], form.params["oauth_signature"]
    envelope = Envelope(digest(consumer.key, nonce, signature), method, secret != consumer.secret)
    target = read_grade_target(consumer.key, params, method)
    attempt.launch = build_launch(consumer, params, envelope, target)
    expires = _check_timestamp(request, form.params["oauth_timestamp"])
    return SignedMessage(attempt.launch, nonce, expires)


def _find_consumer(request: Request, params: Params) -> Consumer:
    if not (key := params.id("oauth_consumer_key")):
        raise refusal("missing_consumer_key", "The request has no oauth_consumer_key.")
    store = request.registry.getUtility(IConsumerStore)
    consumer: Consumer | None = store.get(request, key)
    if consumer is None:
        hint = " It has space around it." if key != key.strip() else ""
        raise refusal("unknown_consumer", f"No consumer has the key {quoted(key)}.{hint}")
    return consumer


def _check_oauth_fields(params: Params) -> str:
    """Returns the signature method."""
    names = [name for name, _ in params.pairs if name.startswith("oauth_")]
    if len(set(names)) < len(names):
        repeated = [name for name, count in Counter(names).items() if count > 1]
        raise refusal("repeated_oauth_parameter", f"Sent more than once: {quoted(repeated)}.")
    if missing := [name for name in _REQUIRED_OAUTH if not params.get(name)]:
        raise refusal("missing_oauth_parameter", f"Missing: {', '.join(missing)}.")
    if (version := params.get("oauth_version", "1.0")).lower() not in ("1.0", "1.0a"):
        raise refusal("bad_oauth_version", f"oauth_version is {quoted(version)}, not 1.0.")
    if (method := params["oauth_signature_method"].upper()) not in HASHES:
        detail = f"The signature method is {quoted(method)}, not one of {', '.join(HASHES)}."
        raise refusal("bad_signature_method", detail)
    return method


def _check_signature(
    request: Request, form: Form, consumer: Consumer, method: str
) -> tuple[Params, str]:
    """Returns the parameters exactly as they were signed, and the secret that signed them."""
    secrets, signature = require_secrets(consumer), form.params["oauth_signature"]
    tried = []
    for pairs in field_readings(form):
        tried.append(fields := Signable(pairs, method))
        for url in url_readings(request):
            for secret in secrets:
                if fields.matches(signature, url, secret):
                    return Params([p for p in pairs if not p[0].startswith("oauth_")]), secret
    raise refusal("bad_signature", explain_signature(request, form, consumer, method, tried))


def _check_is_launch(params: Params) -> None:
    message_type, version = params.get("lti_message_type"), params.get("lti_version")
    if message_type not in (MessageType.LAUNCH, MessageType.CONTENT_SELECTION):
        raise refusal("bad_message_type", f"lti_message_type is {quoted(message_type)}.")
    if version != LTI_11:
        raise refusal("bad_version", f"lti_version is {quoted(version)}, not {LTI_11}.")
    if message_type == MessageType.LAUNCH:
        if not params.id("resource_link_id"):
            raise refusal("missing_resource_link", "The launch has no resource_link_id.")
    elif not web_url(params.get("content_item_return_url")):
        raise refusal("missing_content_return_url", "No http(s) content_item_return_url was sent.")
    # The order of fields is not signed, so of two values the user could pick either.
    for name, value in params.pairs:
        if value != params[name] and VOUCHED_FOR.fullmatch(name):
            detail = f"{quoted(name)} has several values. Is it in the launch URL's query too?"
            raise refusal("ambiguous_parameter", detail)


def _check_timestamp(request: Request, timestamp: str) -> datetime:
    """Returns the time from which this timestamp no longer passes."""
    if not _TIMESTAMP.fullmatch(timestamp):
        raise refusal("bad_timestamp", f"oauth_timestamp is {quoted(timestamp)}, not a number.")
    window = get_settings(request.registry).timestamp_window
    signed_at = int(float(timestamp))
    if abs(age := int(time.time()) - signed_at) > window:
        raise refusal("expired", explain_timestamp(age, window))
    return datetime.fromtimestamp(signed_at + window + 1, UTC)
