"""One launch's session, and the form in which it is stored."""

import secrets
from dataclasses import dataclass, field, fields
from typing import Any

from ..model.consumer import Consumer
from ..model.launch import Launch, Provisioned
from ..model.launch_json import launch_from_json, launch_to_json
from .tokens import Bearer, Credential, Token

_PROVISIONED = [each.name for each in fields(Provisioned)]


@dataclass(frozen=True)
class Session:
    launch: Launch
    provisioned: Provisioned
    #: The browser's credential, which may be from a later launch of the same user.
    token: Credential
    csrf_token: str = field(default_factory=lambda: secrets.token_urlsafe(24), repr=False)
    bearer_key: str = field(default_factory=lambda: secrets.token_urlsafe(24), repr=False)
    #: Links must carry the token, because no cookie does.
    in_url: bool = False
    #: Only in the request that starts a session inside a frame.
    ticket: Token | None = None

    @property
    def handle(self) -> str:
        return self.launch.envelope.message_id

    @property
    def bearer(self) -> Bearer:
        return Bearer.derive(self.token, self.handle, self.bearer_key)


def freeze(session: Session) -> dict[str, Any]:
    return {
        "launch": launch_to_json(session.launch),
        "provisioned": {name: getattr(session.provisioned, name) for name in _PROVISIONED},
        "csrf_token": session.csrf_token,
        "bearer_key": session.bearer_key,
    }


def thaw(stored: dict[str, Any], consumer: Consumer, token: Credential, in_url: bool) -> Session:
    launch = launch_from_json(consumer, stored["launch"])
    provisioned = Provisioned(**stored["provisioned"])
    return Session(launch, provisioned, token, stored["csrf_token"], stored["bearer_key"], in_url)
