import hashlib
import re
import secrets
from dataclasses import dataclass, field

_SHAPE = re.compile(r"([0-9a-f]{32})\.([0-9a-f]{32})\.([0-9a-f]{32})\.([\w-]{43})", re.ASCII)


@dataclass(frozen=True)
class Token:
    """A session's credential. The first three parts find its entry; only the whole proves it."""

    owner: str
    handle: str
    #: Passed on from cookie to cookie, so that a logout ends all that this browser launched.
    browser: str = field(default_factory=lambda: secrets.token_hex(16), repr=False)
    secret: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)

    @classmethod
    def parse(cls, text: str | None) -> "Token | None":
        match = _SHAPE.fullmatch(text or "")
        return cls(*match.groups()) if match else None

    @property
    def text(self) -> str:
        return f"{self.owner}.{self.handle}.{self.browser}.{self.secret}"

    @property
    def hash(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()
