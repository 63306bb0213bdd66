"""An OAuth 1 signer written from RFC 5849 alone, which shares no code with the package."""

import base64
import hmac
import time
import uuid
from urllib.parse import parse_qsl, quote

KEY = "lms.example.edu"
SECRET = "a-secret-for-the-tests"
URL = "http://localhost/lti/launch"
RETURN_URL = "https://lms.example.edu/return"
LAUNCH = {
    "lti_message_type": "basic-lti-launch-request",
    "lti_version": "LTI-1p0",
    "resource_link_id": "link-1",
    "context_id": "course-1",
    "user_id": "user-1",
    "roles": "Learner",
}


def escape(text):
    return quote(text, safe="~")


def signed(url=URL, *, key=KEY, secret=SECRET, method="HMAC-SHA1", extra=(), **overrides):
    """Pairs to POST. The URL is signed exactly as given; None leaves a field out."""
    oauth = {
        "oauth_consumer_key": key,
        "oauth_nonce": uuid.uuid4().hex,
        "oauth_timestamp": str(int(time.time())),
        "oauth_signature_method": method,
        "oauth_version": "1.0",
    }
    pairs = [(n, v) for n, v in (LAUNCH | oauth | overrides).items() if v is not None] + [*extra]
    address, _, query = url.partition("?")
    covered = pairs + parse_qsl(query, keep_blank_values=True)
    normal = "&".join(f"{n}={v}" for n, v in sorted((escape(n), escape(v)) for n, v in covered))
    text = f"POST&{escape(address)}&{escape(normal)}"
    mac = hmac.digest(f"{escape(secret)}&".encode(), text.encode(), method[5:].lower())
    return [*pairs, ("oauth_signature", base64.b64encode(mac).decode())]


def changed(pairs, **values):
    """The pairs, altered after signing."""
    return [*((n, v) for n, v in pairs if n not in values), *values.items()]
