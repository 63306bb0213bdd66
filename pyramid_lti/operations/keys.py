"""Taking over the RSA key that an LMS already knows."""

import json
import re
from datetime import timedelta

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey
from cryptography.hazmat.primitives.serialization import load_pem_private_key
from joserfc.jwk import RSAKey
from pyramid.request import Request

from ..interfaces import IToolKeyStore
from ..lti13.signing import as_tool_key, start_signing_with
from ..model.registration import ToolKey
from .errors import Invalid, OperatorError
from .typed import tidy

LONGEST_KID = 64
_SMALLEST_BITS = 2048
_BLOCK = re.compile(r"-----BEGIN ((?:[A-Z]+ )?PRIVATE KEY)-----(.*?)-----END \1-----", re.DOTALL)


def import_key(request: Request, pem: str, kid: str | None, overlap: timedelta) -> ToolKey:
    """It signs from now on. Without a `kid`, it gets its RFC 7638 thumbprint."""
    rsa = RSAKey.import_key(_read_private_key(pem))
    name = rsa.thumbprint() if kid is None else tidy("kid", kid)
    if not 0 < len(name) <= LONGEST_KID:
        raise Invalid("kid", f"A kid has 1 to {LONGEST_KID} characters.")
    key = as_tool_key(name, rsa)
    for stored in request.registry.getUtility(IToolKeyStore).all(request):
        if stored.kid == name and json.loads(stored.public_jwk).get("n") != rsa.as_dict()["n"]:
            raise Invalid("kid", f"Another key has the kid {name!r}.")
    start_signing_with(request, key, overlap)
    return key


def _read_private_key(text: str) -> RSAPrivateKey:
    blocks = _BLOCK.findall(text)
    if len(blocks) != 1:
        found = f"{len(blocks)} private keys" if blocks else "no private key in PEM form"
        raise OperatorError(f"The file has {found}. It needs exactly one.")
    ((label, body),) = blocks
    if "ENCRYPTED" in label + body:
        raise OperatorError(
            "The key has a passphrase. Pipe it in: openssl pkey -in FILE | plti ..."
        )
    # It may come from JSON, from an environment variable or from an indented page.
    base64 = re.sub(r"\\[nr]|\s", "", body).replace("\\/", "/")
    lines = [f"-----BEGIN {label}-----", *re.findall(".{1,64}", base64), f"-----END {label}-----"]
    try:
        key = load_pem_private_key("\n".join(lines).encode(), None)
    except (ValueError, UnsupportedAlgorithm):
        raise OperatorError(
            "The key is damaged, or of a form that is not PKCS#1 or PKCS#8."
        ) from None
    if not isinstance(key, RSAPrivateKey) or key.key_size < _SMALLEST_BITS:
        raise OperatorError(f"LTI 1.3 needs an RSA key of at least {_SMALLEST_BITS} bits.")
    return key
