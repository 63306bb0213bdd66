"""Add tables and columns. Nothing that version 0001 has is changed."""

import sqlalchemy as sa
from alembic import op

from pyramid_lti.stores.sql.types import ExactText, Serial, UTCDateTime

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _add_session_facts()
    _add_accounts()
    _add_launch_counts()
    _add_compatibility()
    _add_delivery()
    _add_links_of_targets()
    _add_courses()
    _add_memberships()


def _add_session_facts() -> None:
    op.create_table(
        "lti_session_fact",
        sa.Column("owner", sa.String(32), nullable=False),
        sa.Column("topic", sa.String(32), nullable=False),
        sa.Column("name", sa.String(32), nullable=False),
        sa.Column("time", UTCDateTime(), nullable=False),
        sa.Column("expires", UTCDateTime(), nullable=False),
        sa.Column("data", ExactText(), nullable=False),
        sa.Column("consumer_key", ExactText(255)),
        sa.PrimaryKeyConstraint("owner", "topic", "name", name="pk_lti_session_fact"),
    )
    op.create_index("ix_lti_session_fact_expires", "lti_session_fact", ["expires"])
    if op.get_context().dialect.name == "postgresql":
        # A launch's row lives for hours, and compressing it is not worth the learner's wait.
        op.execute("ALTER TABLE lti_session_fact SET (toast_tuple_target = 8160)")


def _add_accounts() -> None:
    op.create_table(
        "lti_account",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("userid", ExactText()),
        sa.PrimaryKeyConstraint("id", name="pk_lti_account"),
    )
    op.create_index("ix_lti_account_consumer_key", "lti_account", ["consumer_key"])
    op.add_column(
        "lti_consumer",
        sa.Column("institution_roles", sa.Boolean(), nullable=False, server_default=sa.false()),
    )


def _add_delivery() -> None:
    op.add_column("lti_outbox", sa.Column("user_link", sa.String(32)))
    op.add_column(
        "lti_outbox", sa.Column("bulk", sa.Boolean(), nullable=False, server_default=sa.true())
    )
    op.add_column("lti_outbox", sa.Column("follows", Serial))
    op.add_column("lti_outbox", sa.Column("calls_seen", sa.String(32)))
    op.add_column("lti_outbox", sa.Column("called", UTCDateTime()))
    op.add_column("lti_outbox", sa.Column("delivered", UTCDateTime()))
    op.add_column("lti_outbox", sa.Column("answer", ExactText()))
    op.add_column("lti_outbox", sa.Column("retried", UTCDateTime()))
    op.create_index("ix_lti_outbox_user_id", "lti_outbox", ["user_id"])
    op.create_index("ix_lti_outbox_user_link", "lti_outbox", ["user_link"])
    op.create_index("ix_lti_outbox_line", "lti_outbox", ["lane", "state", "bulk", "attempts", "id"])
    op.create_index("ix_lti_outbox_due", "lti_outbox", ["state", "due"])
    op.create_table(
        "lti_delivery_lease",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("expires", UTCDateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_delivery_lease"),
    )
    op.create_table(
        "lti_delivery_pause",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("until", UTCDateTime(), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("requested", sa.Boolean(), nullable=False),
        sa.Column("reason", ExactText(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_delivery_pause"),
    )


def _add_links_of_targets() -> None:
    op.add_column("lti_grade_target", sa.Column("link_id", sa.String(32)))
    op.create_index("ix_lti_grade_target_link_id", "lti_grade_target", ["link_id"])


def _add_courses() -> None:
    for table, name in [
        ("lti_consumer", "links_by_course"),
        ("lti_registration", "adopts_deployments"),
    ]:
        op.add_column(
            table, sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false())
        )
    for table, contexts in [
        ("lti_course", []),
        ("lti_course_link", ["first_context", "other_context"]),
    ]:
        op.create_table(
            table,
            sa.Column("id", sa.String(32), nullable=False),
            sa.Column("consumer_key", ExactText(255), nullable=False),
            *(sa.Column(name, sa.String(32)) for name in contexts),
            sa.Column("data", ExactText(), nullable=False),
            sa.Column("updated", UTCDateTime(), nullable=False),
            sa.PrimaryKeyConstraint("id", name=f"pk_{table}"),
        )
        op.create_index(f"ix_{table}_consumer_key", table, ["consumer_key"])


def _add_memberships() -> None:
    op.create_table(
        "lti_membership",
        sa.Column("id", sa.String(32), nullable=False),
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("context_id", sa.String(32), nullable=False),
        sa.Column("user_id", sa.String(32), nullable=False),
        sa.Column("lms_user_id", ExactText(), nullable=False),
        sa.Column("subject", ExactText()),
        sa.Column("role_names", ExactText(), nullable=False),
        sa.Column("listed_roles", ExactText()),
        sa.Column("listed", UTCDateTime()),
        sa.Column("is_visitor", sa.Boolean(), nullable=False),
        sa.Column("created", UTCDateTime(), nullable=False),
        sa.Column("updated", UTCDateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_lti_membership"),
    )
    for name in ("consumer_key", "context_id", "user_id"):
        op.create_index(f"ix_lti_membership_{name}", "lti_membership", [name])


def _add_launch_counts() -> None:
    op.create_table(
        "lti_launch_count",
        sa.Column("consumer_key", ExactText(255), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("kind", ExactText(100), nullable=False),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("consumer_key", "day", "kind", name="pk_lti_launch_count"),
    )


def _add_compatibility() -> None:
    table = op.create_table(
        "lti_compatibility",
        sa.Column("oldest", sa.String(4), nullable=False),
        sa.PrimaryKeyConstraint("oldest", name="pk_lti_compatibility"),
    )
    op.bulk_insert(table, [{"oldest": revision}])
