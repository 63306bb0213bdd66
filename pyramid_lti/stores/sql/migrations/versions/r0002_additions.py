"""Add tables and columns. Nothing that version 0001 has is changed."""

import sqlalchemy as sa
from alembic import op

from pyramid_lti.stores.sql.types import ExactText, UTCDateTime

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    _add_session_facts()
    _add_accounts()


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
