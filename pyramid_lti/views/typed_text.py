"""What a user entered in a form that was refused, as far as it is safe to show back."""

import re
from dataclasses import dataclass, field

from pyramid.request import Request

from ..sessions.carrier import without_session
from ..web.form import FORM_TYPE
from ..web.urls import comes_from_other_site

MOST_CHARACTERS = 100_000
MOST_FIELDS = 200
_LARGEST_BODY = 50_000_000
_LONGEST_NAME = 100
_SECRET_ANYWHERE = re.compile(
    r"passw|passphrase|passcode|pwd|kennwort|contrase|motdepasse|wachtwoord|senha|secret(?!ar)"
    r"|token|[cx]srf|credential|(api|access|private|sess)key|cardn(um|o)|creditcard|ltisession"
    r"|sessionid|authori[sz]ation"
)
_SECRET_WORD = re.compile(
    r"(new|old|user|current|confirm|repeat)?(pass|pw|pin)|t?otp|cv[cv]|ssn|jwt|auth|nonce"
)
#: Long, unbroken, and with digits among its letters.
_LOOKS_RANDOM = re.compile(r"(?=\S*\d)(?=\S*[A-Za-z])[\w.+/=-]{24,}", re.ASCII)


@dataclass
class Typed:
    fields: list[tuple[str, str]] = field(default_factory=list)
    is_cut: bool = False
    has_files: bool = False


def is_own_form(request: Request) -> bool:
    """Another site's form could make the tool's page say anything."""
    is_form = request.content_type.lower() in (FORM_TYPE, "multipart/form-data")
    return request.method == "POST" and is_form and not comes_from_other_site(request)


def read_typed(request: Request) -> Typed:
    if (request.content_length or 0) > _LARGEST_BODY:
        return Typed(is_cut=True)
    try:
        sent = list(request.POST.items())
    except (ValueError, LookupError, OSError, DeprecationWarning):  # WebOb's, for other charsets
        return Typed()
    typed, room = Typed(), MOST_CHARACTERS
    for name, value in sent:
        if not isinstance(value, str):
            typed.has_files |= bool(getattr(value, "filename", None))
        elif value.strip() and not _is_secret(name or "", value):
            if room <= 0 or len(typed.fields) == MOST_FIELDS:
                typed.is_cut = True
                continue
            typed.fields.append(((name or "")[:_LONGEST_NAME], without_session(value[:room])))
            typed.is_cut |= len(value) > room
            room -= len(value)
    return typed


def _is_secret(name: str, value: str) -> bool:
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]
    if _SECRET_ANYWHERE.search("".join(words)) or any(map(_SECRET_WORD.fullmatch, words)):
        return True
    return _LOOKS_RANDOM.fullmatch(value.strip()) is not None
