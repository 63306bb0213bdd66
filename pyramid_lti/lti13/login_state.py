"""Binding a login to the browser that began it, with nothing stored on the server.

The browser keeps a secret, in a cookie or in the platform's storage. Both `state` and `nonce`
derive from it, so an id_token is of no use in any other browser.
"""

import hmac
import re
import secrets
import time
from dataclasses import dataclass, field
from datetime import UTC, datetime

from pyramid.request import Request

from ..model.errors import REPORT, LaunchError, refusal
from ..model.message import _, sentences
from ..model.params import Params
from ..model.text import digest
from ..web.cookies import Headers, frame_cookie, is_https, read_frame_cookie
from ..web.urls import comes_from_own_page

LOGIN_SECONDS = 600
PROOF_FIELD = "lti_storage_proof"
_SHAPE = re.compile(r"([0-9]{1,11})-([0-9a-f]{32})-([\w.-]{0,100})", re.ASCII)


@dataclass(frozen=True)
class State:
    began: int
    fingerprint: str
    #: The frame whose storage holds the secret; empty where a cookie does.
    storage_target: str

    @classmethod
    def parse(cls, text: str | None) -> "State | None":
        match = _SHAPE.fullmatch(text or "")
        return cls(int(match[1]), match[2], match[3]) if match else None

    @property
    def text(self) -> str:
        return f"{self.began}-{self.fingerprint}-{self.storage_target}"

    @property
    def key(self) -> str:
        """A name for each login, so that tabs which log in together do not collide."""
        return f"lti_state_{self.fingerprint[:16]}"

    @property
    def expires(self) -> datetime:
        return datetime.fromtimestamp(self.began + LOGIN_SECONDS, UTC)


@dataclass(frozen=True)
class Login:
    state: State
    secret: str = field(repr=False)

    @classmethod
    def begin(cls, storage_target: str = "") -> "Login":
        began, secret = int(time.time()), secrets.token_urlsafe(24)
        return cls(State(began, _fingerprint(secret, began), storage_target), secret)

    @classmethod
    def proven(cls, state: State, secret: str | None) -> "Login | None":
        holds = secret and hmac.compare_digest(_fingerprint(secret, state.began), state.fingerprint)
        return cls(state, secret) if secret and holds else None

    def nonce(self, issuer: str) -> str:
        return digest("nonce", self.secret, self.state.text, issuer)

    def cookie(self, request: Request) -> Headers:
        return frame_cookie(request, self.state.key, self.secret, LOGIN_SECONDS)


def login_in_cookie(request: Request, state: State) -> Login | None:
    return Login.proven(state, read_frame_cookie(request, state.key))


def check_state(request: Request, params: Params) -> Login:
    if not (state := State.parse(params.get("state"))):
        raise refusal("bad_state", "The state is missing, or is not one that /lti/login gave.")
    if (age := int(time.time()) - state.began) >= LOGIN_SECONDS:
        raise refusal(
            "bad_state", f"The login began {age} seconds ago; the limit is {LOGIN_SECONDS}."
        )
    login = login_in_cookie(request, state)
    # Another site could post a secret of its own, to log the user in as someone else.
    if login is None and state.storage_target and comes_from_own_page(request):
        login = Login.proven(state, params.get(PROOF_FIELD))
    if login is None and not (state.storage_target or is_https(request)):
        raise _needs_https()
    if login is None:
        kept_in = "platform storage" if state.storage_target else "cookie"
        raise refusal(
            "bad_state",
            f"The browser lacks the login's {kept_in}: it is another browser, or the login URL "
            "and the redirect URL have different hosts.",
        )
    return login


def _needs_https() -> LaunchError:
    return LaunchError(
        sentences(_("In this browser, the tool works only over https."), REPORT),
        code="bad_state",
        detail="The login's cookie did not come back. The tool is on plain http, where most "
        "browsers send no cookie with the LMS's POST: serve it over https, or behind a proxy that "
        "does, set lti.public_url. Failing that, the login began in another browser.",
    )


def _fingerprint(secret: str, began: int) -> str:
    return digest("state", secret, str(began))
