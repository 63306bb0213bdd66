"""An LTI session's identity and principals."""

import re

from pyramid.authorization import Authenticated, Everyone
from pyramid.request import Request

from ..model import principal_names
from ..model.launch import Launch, LTIIdentity, Provisioned
from ..sessions.current import current_session
from ..sessions.session import Session
from ..web.state import per_request

RESERVED = re.compile(r"system\.|lti:((institution-|system-)?role|consumer|context|link):")


@per_request
def _identities(request: Request) -> list[tuple[Session, LTIIdentity]]:
    """The session can change within a request, as at a logout."""
    return []


def get_identity(request: Request) -> LTIIdentity | None:
    """The identity of this request's LTI session, whatever security policy is installed."""
    if (session := current_session(request)) is None:
        return None
    known = _identities(request)
    if not known or known[-1][0] is not session:
        launch, provisioned = session.launch, session.provisioned
        identity = LTIIdentity(provisioned.userid, _principals(launch, provisioned), launch)
        known.append((session, identity))
    return known[-1][1]


def _principals(launch: Launch, provisioned: Provisioned) -> frozenset[str]:
    found = {Everyone, Authenticated, launch.consumer.principal, *provisioned.principals}
    # A provisioner may hand back the LMS's own text as the userid.
    if not RESERVED.match(provisioned.userid):
        found.add(provisioned.userid)
    found.update(role.principal for role in launch.roles)
    for role in [None, *(role for role in launch.roles if role.scope == "course")]:
        if launch.context:
            found.add(principal_names.context(launch.consumer.key, launch.context.id, role))
        if launch.resource_link:
            found.add(principal_names.link(launch.consumer.key, launch.resource_link.id, role))
    return frozenset(found)
