"""The ORM models that an application can query and join to.

No foreign key points at the consumer: its store may not be SQL, and checking one would make every
launch wait on a lock of that row.
"""

from datetime import datetime
from typing import ClassVar

from sqlalchemy import ColumnElement, MetaData, false
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

from ...model.consumer import MAX_KEY_LENGTH
from ...model.ids import record_id
from ...model.roles import Role, as_role
from ...model.text import digest
from .types import Digest, ExactText, UTCDateTime

Key = ExactText(MAX_KEY_LENGTH)


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={"pk": "pk_%(table_name)s", "ix": "ix_%(table_name)s_%(column_0_name)s"}
    )
    type_annotation_map = {str: ExactText(), datetime: UTCDateTime()}  # noqa: RUF012


class ConsumerRecord(Base):
    """Change it through the consumer store, which seals the secrets."""

    __tablename__ = "lti_consumer"

    consumer_key: Mapped[str] = mapped_column(Key, primary_key=True)
    name: Mapped[str]
    secret: Mapped[str | None]
    lti_version: Mapped[str | None]
    consumer_name: Mapped[str | None]
    consumer_version: Mapped[str | None]
    consumer_guid: Mapped[str | None]
    css_path: Mapped[str | None]
    protected: Mapped[bool]
    enabled: Mapped[bool]
    enable_from: Mapped[datetime | None]
    enable_until: Mapped[datetime | None]
    last_access: Mapped[datetime | None]
    created: Mapped[datetime]
    updated: Mapped[datetime]
    previous_secret: Mapped[str | None]
    previous_secret_until: Mapped[datetime | None]
    uses_previous_secret: Mapped[bool]
    session_epoch: Mapped[str]
    institution_roles: Mapped[bool] = mapped_column(server_default=false())
    links_by_course: Mapped[bool] = mapped_column(server_default=false())


class LMSRecord(Base):
    """Something that an LMS has an id for."""

    __abstract__ = True
    kind: ClassVar[str]

    id: Mapped[str] = mapped_column(Digest, primary_key=True, sort_order=-1)
    consumer_key: Mapped[str] = mapped_column(Key, index=True, sort_order=-1)
    lms_id: Mapped[str] = mapped_column(sort_order=-1)
    created: Mapped[datetime]
    updated: Mapped[datetime]

    @classmethod
    def id_for(cls, consumer_key: str, lms_id: str) -> str:
        """The primary key of the record for this id of this consumer's."""
        return record_id(cls.kind, consumer_key, lms_id)


class UserRecord(LMSRecord):
    """Its `id` is the userid that `SQLProvisioner` gives."""

    __tablename__ = "lti_user"
    kind = "user"

    given_name: Mapped[str | None]
    family_name: Mapped[str | None]
    full_name: Mapped[str | None]
    email: Mapped[str | None]
    sourcedid: Mapped[str | None]


class ContextRecord(LMSRecord):
    """A course. `SQLProvisioner` keeps it."""

    __tablename__ = "lti_context"
    kind = "context"

    title: Mapped[str | None]
    label: Mapped[str | None]


class ResourceLinkRecord(LMSRecord):
    """A link that was launched. Its `lms_id` is `launch.resource_link.id`."""

    __tablename__ = "lti_resource_link"
    kind = "link"

    #: The `id` of a `ContextRecord`.
    context_id: Mapped[str | None] = mapped_column(Digest, index=True)
    title: Mapped[str | None]
    description: Mapped[str | None]


class MembershipRecord(Base):
    """One person in one course, from their launches and from `sync_members`.

    It goes when they leave the course. Someone who never launched has no `UserRecord` yet.
    """

    __tablename__ = "lti_membership"

    id: Mapped[str] = mapped_column(Digest, primary_key=True)
    consumer_key: Mapped[str] = mapped_column(Key, index=True)
    #: The `id` of a `ContextRecord`.
    context_id: Mapped[str] = mapped_column(Digest, index=True)
    #: The `id` of a `UserRecord`.
    user_id: Mapped[str] = mapped_column(Digest, index=True)
    #: As in `launch.user.id`.
    lms_user_id: Mapped[str]
    #: The LTI 1.3 id of a user who goes by their LTI 1.1 id.
    subject: Mapped[str | None]
    #: The names of the course roles, sorted, with a space between them.
    role_names: Mapped[str]
    #: The same, as the latest roster had them, and when that was read.
    listed_roles: Mapped[str | None]
    listed: Mapped[datetime | None]
    #: An administrator or a test user, who can launch without being enrolled.
    is_visitor: Mapped[bool]
    created: Mapped[datetime]
    updated: Mapped[datetime]

    @classmethod
    def id_for(cls, consumer_key: str, context_id: str, user_id: str) -> str:
        """The primary key for these ids, which are the LMS's."""
        return digest("membership", consumer_key, context_id, user_id)

    @property
    def roles(self) -> frozenset[Role]:
        """The course roles."""
        return frozenset(map(Role.course, self.role_names.split()))

    @classmethod
    def has_role(cls, role: Role | str) -> ColumnElement[bool]:
        """A condition for a query. Raises `ValueError` unless `role` is a course role."""
        if (role := as_role(role)).scope != "course":
            raise ValueError(f"{role.principal} is not a course role")
        return (" " + cls.role_names + " ").contains(f" {role.name} ")
