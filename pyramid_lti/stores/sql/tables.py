"""Every table. Those that are not in models.py are the plugin's own business."""

from typing import Any

from sqlalchemy import Boolean, Column, Date, Index, Integer, String, Table, false, true

from .models import Base, Key
from .types import Digest, ExactText, Serial, UTCDateTime

metadata = Base.metadata
consumers = metadata.tables["lti_consumer"]
users = metadata.tables["lti_user"]
contexts = metadata.tables["lti_context"]
links = metadata.tables["lti_resource_link"]
memberships = metadata.tables["lti_membership"]


def _required(name: str, type: Any, index: bool = False) -> Column[Any]:
    return Column(name, type, nullable=False, index=index)


nonces = Table(
    "lti_nonce",
    metadata,
    Column("id", Digest, primary_key=True),
    _required("expires", UTCDateTime, index=True),
    sqlite_with_rowid=False,  # one page fewer to write at each launch
)
sessions = Table(
    "lti_session",
    metadata,
    Column("id", Serial, primary_key=True),
    _required("owner", Digest),
    _required("handle", Digest),
    Column("consumer_key", Key),
    _required("expires", UTCDateTime, index=True),
    _required("data", ExactText),
    Index("ix_lti_session_owner", "owner", "id", "handle"),
)
session_facts = Table(
    "lti_session_fact",
    metadata,
    Column("owner", Digest, primary_key=True),
    Column("topic", Digest, primary_key=True),
    Column("name", Digest, primary_key=True),
    _required("time", UTCDateTime),
    _required("expires", UTCDateTime, index=True),
    _required("data", ExactText),
    Column("consumer_key", Key),
)
#: The application's own id for each LMS user. `id` is that of the user's `UserRecord`.
accounts = Table(
    "lti_account",
    metadata,
    Column("id", Digest, primary_key=True),
    _required("consumer_key", Key, index=True),
    Column("userid", ExactText),
)
launch_log = Table(
    "lti_launch_log",
    metadata,
    Column("id", Serial, primary_key=True),
    _required("reference", ExactText(32), index=True),
    _required("time", UTCDateTime),
    Column("consumer_key", Key, index=True),
    _required("code", ExactText),
    _required("detail", ExactText),
)
#: How many of a day's launches were of a kind, such as "refused". `tally.py` fills it.
launch_counts = Table(
    "lti_launch_count",
    metadata,
    #: Empty for launches that named no known consumer.
    Column("consumer_key", Key, primary_key=True),
    Column("day", Date, primary_key=True),
    Column("kind", ExactText(100), primary_key=True),
    _required("count", Integer),
)
#: One row: the oldest version whose code can use the tables. A migration that does more than add
#: must raise it.
compatibility = Table("lti_compatibility", metadata, Column("oldest", String(4), primary_key=True))
passes = Table(
    "lti_pass",
    metadata,
    Column("id", Digest, primary_key=True),
    Column("consumer_key", Key),
    _required("expires", UTCDateTime),
)
grade_targets = Table(
    "lti_grade_target",
    metadata,
    Column("id", Digest, primary_key=True),
    _required("consumer_key", Key),
    _required("user_id", Digest, index=True),
    _required("target", ExactText),
    #: The `id` of a `ResourceLinkRecord`. Rows from format 0001 lack it.
    Column("link_id", Digest, index=True),
)
#: The JSON of each `Course`. `id` is that of its `ContextRecord`.
courses = Table(
    "lti_course",
    metadata,
    Column("id", Digest, primary_key=True),
    _required("consumer_key", Key, index=True),
    _required("data", ExactText),
    _required("updated", UTCDateTime),
)
#: The JSON of each `CourseLink`. `id` is that of its `ResourceLinkRecord`.
course_links = Table(
    "lti_course_link",
    metadata,
    Column("id", Digest, primary_key=True),
    _required("consumer_key", Key, index=True),
    #: The `id` of the first course that it was seen in, and of another.
    Column("first_context", Digest),
    Column("other_context", Digest),
    _required("data", ExactText),
    _required("updated", UTCDateTime),
)
#: `delivery.outbox.StoredScore` explains the columns.
outbox = Table(
    "lti_outbox",
    metadata,
    Column("id", Serial, primary_key=True),
    _required("cell", Digest, index=True),
    _required("lane", Digest),
    _required("consumer_key", Key),
    Column("user_id", Digest, index=True),
    _required("target", ExactText),
    Column("score", ExactText),
    _required("state", String(10)),
    _required("queued", UTCDateTime),
    _required("due", UTCDateTime),
    _required("attempts", Integer),
    Column("error", ExactText),
    Column("in_doubt_until", UTCDateTime),
    Column("user_link", Digest, index=True),
    Column("bulk", Boolean, nullable=False, server_default=true()),
    Column("follows", Serial),
    Column("calls_seen", Digest),
    Column("called", UTCDateTime),
    Column("delivered", UTCDateTime),
    Column("answer", ExactText),
    Column("retried", UTCDateTime),
    Index("ix_lti_outbox_state", "state", "lane", "id"),
    Index("ix_lti_outbox_line", "lane", "state", "bulk", "attempts", "id"),
    Index("ix_lti_outbox_due", "state", "due"),
    sqlite_autoincrement=True,  # ids order the scores, so none may be used twice
)
delivery_leases = Table(
    "lti_delivery_lease",
    metadata,
    Column("id", Digest, primary_key=True),
    _required("expires", UTCDateTime),
)
delivery_pauses = Table(
    "lti_delivery_pause",
    metadata,
    Column("id", Digest, primary_key=True),
    _required("consumer_key", Key),
    _required("until", UTCDateTime),
    _required("failures", Integer),
    _required("requested", Boolean),
    _required("reason", ExactText),
)
registrations = Table(
    "lti_registration",
    metadata,
    Column("id", Digest, primary_key=True),
    _required("consumer_key", Key, index=True),
    _required("issuer_digest", Digest),
    _required("client_digest", Digest),
    _required("issuer", ExactText),
    _required("client_id", ExactText),
    _required("deployment_ids", ExactText),
    _required("auth_url", ExactText),
    _required("token_url", ExactText),
    _required("jwks_url", ExactText),
    Column("token_audience", ExactText),
    Column("adopts_deployments", Boolean, nullable=False, server_default=false()),
    Index("ix_lti_registration_issuer_digest", "issuer_digest", "client_digest"),
)
#: Its key keeps two consumers from having the same deployment.
deployments = Table(
    "lti_deployment",
    metadata,
    Column("deployment_digest", Digest, primary_key=True),
    Column("issuer_digest", Digest, primary_key=True),
    Column("client_digest", Digest, primary_key=True),
    _required("registration_id", Digest, index=True),
)
legacy_ids = Table(
    "lti_legacy_id",
    metadata,
    Column("id", Digest, primary_key=True),
    _required("consumer_key", Key, index=True),
    _required("name", String(32)),
    _required("legacy_id", ExactText),
)
tool_keys = Table(
    "lti_tool_key",
    metadata,
    Column("kid", ExactText(64), primary_key=True),
    _required("public_jwk", ExactText),
    Column("private_pem", ExactText),
    _required("created", UTCDateTime),
    Column("published_until", UTCDateTime),
)
