"""One launch's session, and the form in which it is stored."""

import json
import secrets
from dataclasses import dataclass, field, fields

from pyramid.request import Request

from ..interfaces import IConsumerStore
from ..model.grades import GradeTarget
from ..model.launch import Envelope, Launch, Provisioned
from ..model.launch_builder import build_launch
from ..model.params import Params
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
    #: Only in the request that starts a session inside a frame.
    ticket: Token | None = None

    @property
    def handle(self) -> str:
        return self.launch.envelope.message_id

    @property
    def bearer(self) -> Bearer:
        return Bearer.derive(self.token, self.handle, self.bearer_key)


def freeze(session: Session) -> str:
    launch = session.launch
    return json.dumps(
        {
            "consumer": launch.consumer.key,
            "epoch": launch.consumer.session_epoch,
            "params": launch.params.pairs,
            "claims": dict(launch.claims),
            "envelope": vars(launch.envelope),
            "grade_target": launch.grade_target and launch.grade_target.to_json(),
            "provisioned": {name: getattr(session.provisioned, name) for name in _PROVISIONED},
            "csrf_token": session.csrf_token,
            "bearer_key": session.bearer_key,
        },
        separators=(",", ":"),
    )


def thaw(request: Request, text: str, token: Credential) -> Session | None:
    """None if the consumer has lost its access since the launch."""
    stored = json.loads(text)
    if isinstance(token, Bearer) and not token.is_sealed_by(stored["bearer_key"]):
        return None
    consumer = request.registry.getUtility(IConsumerStore).get(request, stored["consumer"])
    if not consumer or consumer.status != "active" or consumer.session_epoch != stored["epoch"]:
        return None
    launch = build_launch(
        consumer,
        Params(map(tuple, stored["params"])),
        Envelope(**stored["envelope"]),
        stored["grade_target"] and GradeTarget.from_json(stored["grade_target"]),
        stored["claims"],
    )
    provisioned = Provisioned(**stored["provisioned"])
    return Session(launch, provisioned, token, stored["csrf_token"], stored["bearer_key"])
