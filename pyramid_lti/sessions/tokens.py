"""A session's credentials. The first parts find its entry; only the whole proves it."""

import hashlib
import hmac
import re
import secrets
from dataclasses import astuple, dataclass, field
from functools import cached_property

_ID, _HASH = r"([0-9a-f]{32})\.", r"([0-9a-f]{64})"
_TOKEN = re.compile(_ID * 3 + r"([\w-]{43})", re.ASCII)
_BEARER = re.compile(rf"{_ID * 4}{_HASH}\.{_HASH}")


@dataclass(frozen=True)
class Token:
    """The value of a cookie, of a URL's token or of a ticket."""

    owner: str
    handle: str
    #: Passed on from cookie to cookie, so that a logout ends all that this browser launched.
    browser: str = field(repr=False)
    secret: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)

    @classmethod
    def parse(cls, text: str | None) -> "Token | None":
        match = _TOKEN.fullmatch(text or "")
        return cls(*match.groups()) if match else None

    @property
    def text(self) -> str:
        return f"{self.owner}.{self.handle}.{self.browser}.{self.secret}"

    @property
    def proof(self) -> str:
        return _sha256(self.text)

    @cached_property
    def hash(self) -> str:
        return _sha256(self.proof)


@dataclass(frozen=True)
class Bearer:
    """A script's token for one launch, which outlives the cookie that it derives from.

    An old cookie cannot make one, for want of the launch's key; nor can the database, which has
    that key but not the proof.
    """

    owner: str
    handle: str
    browser: str = field(repr=False)
    launch: str
    proof: str = field(repr=False)
    seal: str = field(repr=False)

    @classmethod
    def parse(cls, text: str | None) -> "Bearer | None":
        match = _BEARER.fullmatch(text or "")
        return cls(*match.groups()) if match else None

    @classmethod
    def derive(cls, token: "Token | Bearer", launch: str, key: str) -> "Bearer":
        sealed = f"{token.handle}.{token.browser}.{token.proof}"
        seal = hmac.digest(key.encode(), sealed.encode(), "sha256").hex()
        return cls(token.owner, token.handle, token.browser, launch, token.proof, seal)

    def is_sealed_by(self, key: str) -> bool:
        return hmac.compare_digest(self.seal, self.derive(self, self.launch, key).seal)

    @property
    def text(self) -> str:
        return ".".join(astuple(self))

    @cached_property
    def hash(self) -> str:
        return _sha256(self.proof)


Credential = Token | Bearer


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
