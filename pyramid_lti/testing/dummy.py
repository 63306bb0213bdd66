"""A launch for a request that never went through the application."""

from typing import Any

from ..lti11.outcomes import read_grade_target
from ..model.consumer import Consumer
from ..model.ids import guest_userid, record_id
from ..model.launch import Envelope, Launch, Provisioned
from ..model.launch_builder import build_launch
from ..model.params import Params
from ..model.roles import Role
from ..model.text import digest, with_query
from ..sessions.carrier import url_values
from ..sessions.current import set_current
from ..sessions.session import Session
from ..sessions.tokens import Token
from .launches import launch_params


def give_launch(
    request: Any,
    *roles: Role | str,
    userid: Any = None,
    consumer_key: str = "sample-lms",
    **params: str | None,
) -> Launch:
    """Put a `DummyRequest`, or any other, into an LTI session, and return its launch.

    It needs no database. `roles` and `params` are as for `launch_params`; with
    `lis_outcome_service_url` and `lis_result_sourcedid` the launch has a grade target. `userid` is
    the session's, by default the one that `SQLProvisioner` would give. The consumer `consumer_key`
    need not exist.
    """
    sent, method = Params(launch_params(*roles, **params).items()), "HMAC-SHA1"
    envelope = Envelope(digest(consumer_key, repr(sent.pairs)), method)
    target = read_grade_target(consumer_key, sent, method)
    launch = build_launch(Consumer(consumer_key, "sample-secret"), sent, envelope, target)
    if userid is None:
        userid = record_id("user", consumer_key, launch.user.id) if launch.user else guest_userid()
    handle = envelope.message_id
    session = Session(launch, Provisioned(userid), Token(handle, handle, handle))
    set_current(request, session)

    def in_launch(make_url: Any) -> Any:
        return lambda *args, **values: with_query(make_url(*args, **values), url_values(session))

    if not hasattr(type(request), "lti"):  # the include's own additions read the session
        request.lti, request.lti_token = launch, session.bearer.text
        request.lti_url, request.lti_path = (
            in_launch(request.route_url),
            in_launch(request.route_path),
        )
    return launch
