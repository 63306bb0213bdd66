"""The default stores, and the tables that an application can join to."""

from .consumers import SQLConsumerStore
from .grade_targets import SQLGradeTargetStore
from .launch_log import SQLLaunchLog
from .models import ConsumerRecord, ContextRecord, MembershipRecord, ResourceLinkRecord, UserRecord
from .nonces import SQLNonceChecker
from .provisioner import SQLProvisioner
from .registrations import SQLRegistrationStore
from .sessions import SQLSessionStore
from .tool_keys import SQLToolKeyStore
from .work import get_dbsession

__all__ = [
    "ConsumerRecord",
    "ContextRecord",
    "MembershipRecord",
    "ResourceLinkRecord",
    "SQLConsumerStore",
    "SQLGradeTargetStore",
    "SQLLaunchLog",
    "SQLNonceChecker",
    "SQLProvisioner",
    "SQLRegistrationStore",
    "SQLSessionStore",
    "SQLToolKeyStore",
    "UserRecord",
    "get_dbsession",
]
