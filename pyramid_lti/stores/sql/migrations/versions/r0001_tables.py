"""Create the tables."""

import sqlalchemy as sa
from alembic import op

from pyramid_lti.stores.sql.types import ExactText, Serial, UTCDateTime

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "lti_consumer",
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("name", ExactText(), nullable=False),
        sa.Column("secret", ExactText()),
        sa.Column("lti_version", ExactText()),
        sa.Column("consumer_name", ExactText()),
        sa.Column("consumer_version", ExactText()),
        sa.Column("consumer_guid", ExactText()),
        sa.Column("css_path", ExactText()),
        sa.Column("protected", sa.Boolean(), nullable=False),
        sa.Column("enabled", sa.Boolean(), nullable=False),
        sa.Column("enable_from", UTCDateTime()),
        sa.Column("enable_until", UTCDateTime()),
        sa.Column("last_access", UTCDateTime()),
        sa.Column("created", UTCDateTime(), nullable=False),
        sa.Column("updated", UTCDateTime(), nullable=False),
        sa.Column("previous_secret", ExactText()),
        sa.Column("previous_secret_until", UTCDateTime()),
        sa.Column("uses_previous_secret", sa.Boolean(), nullable=False),
        sa.Column("session_epoch", ExactText(), nullable=False),
        sa.PrimaryKeyConstraint("consumer_key", name="pk_lti_consumer"),
    )
    op.create_table(
        "lti_context",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("lms_id", ExactText(), nullable=False),
        sa.Column("title", ExactText()),
        sa.Column("label", ExactText()),
        sa.Column("created", UTCDateTime(), nullable=False),
        sa.Column("updated", UTCDateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_context"),
    )
    op.create_index("ix_lti_context_consumer_key", "lti_context", ["consumer_key"])
    op.create_table(
        "lti_deployment",
        sa.Column("deployment_digest", sa.String(32), nullable=False),
        sa.Column("issuer_digest", sa.String(32), nullable=False),
        sa.Column("client_digest", sa.String(32), nullable=False),
        sa.Column("registration_id", sa.String(32), nullable=False),
        sa.PrimaryKeyConstraint(
            "deployment_digest", "issuer_digest", "client_digest", name="pk_lti_deployment"
        ),
    )
    op.create_index("ix_lti_deployment_registration_id", "lti_deployment", ["registration_id"])
    op.create_table(
        "lti_grade_target",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("user_id", sa.String(32), nullable=False),
        sa.Column("target", ExactText(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_grade_target"),
    )
    op.create_index("ix_lti_grade_target_user_id", "lti_grade_target", ["user_id"])
    op.create_table(
        "lti_launch_log",
        sa.Column("id", Serial, nullable=False),
        sa.Column("reference", ExactText(32), nullable=False),
        sa.Column("time", UTCDateTime(), nullable=False),
        sa.Column("consumer_key", ExactText(255)),
        sa.Column("code", ExactText(), nullable=False),
        sa.Column("detail", ExactText(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_launch_log"),
    )
    op.create_index("ix_lti_launch_log_consumer_key", "lti_launch_log", ["consumer_key"])
    op.create_index("ix_lti_launch_log_reference", "lti_launch_log", ["reference"])
    op.create_table(
        "lti_legacy_id",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("name", sa.String(32), nullable=False),
        sa.Column("legacy_id", ExactText(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_legacy_id"),
    )
    op.create_index("ix_lti_legacy_id_consumer_key", "lti_legacy_id", ["consumer_key"])
    op.create_table(
        "lti_nonce",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("expires", UTCDateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_nonce"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_lti_nonce_expires", "lti_nonce", ["expires"])
    op.create_table(
        "lti_outbox",
        sa.Column("id", Serial, nullable=False),
        sa.Column("cell", sa.String(32), nullable=False),
        sa.Column("lane", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("user_id", sa.String(32)),
        sa.Column("target", ExactText(), nullable=False),
        sa.Column("score", ExactText()),
        sa.Column("state", sa.String(10), nullable=False),
        sa.Column("queued", UTCDateTime(), nullable=False),
        sa.Column("due", UTCDateTime(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("error", ExactText()),
        sa.Column("in_doubt_until", UTCDateTime()),
        sa.PrimaryKeyConstraint("id", name="pk_lti_outbox"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_lti_outbox_cell", "lti_outbox", ["cell"])
    op.create_index("ix_lti_outbox_state", "lti_outbox", ["state", "lane", "id"])
    op.create_table(
        "lti_pass",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255)),
        sa.Column("expires", UTCDateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_pass"),
    )
    op.create_table(
        "lti_registration",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("issuer_digest", sa.String(32), nullable=False),
        sa.Column("client_digest", sa.String(32), nullable=False),
        sa.Column("issuer", ExactText(), nullable=False),
        sa.Column("client_id", ExactText(), nullable=False),
        sa.Column("deployment_ids", ExactText(), nullable=False),
        sa.Column("auth_url", ExactText(), nullable=False),
        sa.Column("token_url", ExactText(), nullable=False),
        sa.Column("jwks_url", ExactText(), nullable=False),
        sa.Column("token_audience", ExactText()),
        sa.PrimaryKeyConstraint("id", name="pk_lti_registration"),
    )
    op.create_index("ix_lti_registration_consumer_key", "lti_registration", ["consumer_key"])
    op.create_index(
        "ix_lti_registration_issuer_digest", "lti_registration", ["issuer_digest", "client_digest"]
    )
    op.create_table(
        "lti_resource_link",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("lms_id", ExactText(), nullable=False),
        sa.Column("context_id", sa.String(32)),
        sa.Column("title", ExactText()),
        sa.Column("description", ExactText()),
        sa.Column("created", UTCDateTime(), nullable=False),
        sa.Column("updated", UTCDateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_resource_link"),
    )
    op.create_index("ix_lti_resource_link_consumer_key", "lti_resource_link", ["consumer_key"])
    op.create_index("ix_lti_resource_link_context_id", "lti_resource_link", ["context_id"])
    op.create_table(
        "lti_session",
        sa.Column("id", Serial, nullable=False),
        sa.Column("owner", sa.String(32), nullable=False),
        sa.Column("handle", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255)),
        sa.Column("expires", UTCDateTime(), nullable=False),
        sa.Column("data", ExactText(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_session"),
    )
    op.create_index("ix_lti_session_expires", "lti_session", ["expires"])
    op.create_index("ix_lti_session_owner", "lti_session", ["owner", "id", "handle"])
    op.create_table(
        "lti_tool_key",
        sa.Column("kid", ExactText(64), nullable=False),
        sa.Column("public_jwk", ExactText(), nullable=False),
        sa.Column("private_pem", ExactText()),
        sa.Column("created", UTCDateTime(), nullable=False),
        sa.Column("published_until", UTCDateTime()),
        sa.PrimaryKeyConstraint("kid", name="pk_lti_tool_key"),
    )
    op.create_table(
        "lti_user",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("lms_id", ExactText(), nullable=False),
        sa.Column("given_name", ExactText()),
        sa.Column("family_name", ExactText()),
        sa.Column("full_name", ExactText()),
        sa.Column("email", ExactText()),
        sa.Column("sourcedid", ExactText()),
        sa.Column("created", UTCDateTime(), nullable=False),
        sa.Column("updated", UTCDateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_user"),
    )
    op.create_index("ix_lti_user_consumer_key", "lti_user", ["consumer_key"])
