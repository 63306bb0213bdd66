"""Make a Pyramid application an LTI tool: `config.include("pyramid_lti")`."""

import warnings

with warnings.catch_warnings():
    # Pyramid's import warns about setuptools, which would precede all that `plti` prints.
    warnings.filterwarnings("ignore", "pkg_resources is deprecated")
    import pyramid.config  # noqa: F401

from . import principals
from .accounts import AccountProvisioner, link_account
from .config import includeme
from .events import (
    ConsumerDeleted,
    LaunchAccepted,
    LaunchRejected,
    ResourceLinkProvisioned,
    ScoreDelivered,
    ScoreFailed,
    UserErased,
    UserProvisioned,
)
from .model.consumer import Consumer, ConsumerPage, ConsumerQuery
from .model.errors import LaunchError
from .model.grades import GradeTarget
from .model.launch import (
    Context,
    Launch,
    LTIIdentity,
    MessageType,
    Provisioned,
    ResourceLink,
    User,
)
from .model.log_entry import Refusal
from .model.registration import Registration, ToolKey
from .model.roles import Role
from .model.session_entry import SessionEntry, SessionFact
from .monitoring.status import get_status
from .policies.role_mapper import RoleMapper
from .request_type import LTIRequest
from .security.csrf import LTICSRFStoragePolicy
from .security.identity import get_identity
from .security.policy import LTISecurityPolicy
from .stores.sql import SQLProvisioner
from .tool import Tool
from .views.denials import denial_page
from .web.transactions import transaction_request

__all__ = [
    "AccountProvisioner",
    "Consumer",
    "ConsumerDeleted",
    "ConsumerPage",
    "ConsumerQuery",
    "Context",
    "GradeTarget",
    "LTICSRFStoragePolicy",
    "LTIIdentity",
    "LTIRequest",
    "LTISecurityPolicy",
    "Launch",
    "LaunchAccepted",
    "LaunchError",
    "LaunchRejected",
    "MessageType",
    "Provisioned",
    "Refusal",
    "Registration",
    "ResourceLink",
    "ResourceLinkProvisioned",
    "Role",
    "RoleMapper",
    "SQLProvisioner",
    "ScoreDelivered",
    "ScoreFailed",
    "SessionEntry",
    "SessionFact",
    "Tool",
    "ToolKey",
    "User",
    "UserErased",
    "UserProvisioned",
    "denial_page",
    "get_identity",
    "get_status",
    "includeme",
    "link_account",
    "principals",
    "transaction_request",
]
