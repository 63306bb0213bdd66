import secrets
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import UTC, datetime
from typing import Any, Literal

from . import principal_names
from .clock import now
from .errors import Conflict, refusal

Status = Literal["active", "disabled", "not_yet", "expired"]
MAX_KEY_LENGTH = 255
UNREADABLE_SECRET = (
    "The stored secret cannot be decrypted: lti.secret_keys lacks the key that encrypted it. "
    "Add that key again, or rotate the secret."
)
_DATES = ["enable_from", "enable_until", "last_access", "created", "previous_secret_until"]
_LEARNED = ["lti_version", "consumer_name", "consumer_version", "css_path", "last_access"]


@dataclass(frozen=True)
class Consumer:
    """One customer's LMS. Its key is the tenant id everywhere. A date without a zone is UTC."""

    key: str
    #: None for a consumer that only uses LTI 1.3.
    secret: str | None = field(repr=False)
    name: str = ""
    enabled: bool = True
    enable_from: datetime | None = None
    enable_until: datetime | None = None
    #: Accept launches only from the LMS whose GUID is `consumer_guid`.
    protected: bool = False
    _: KW_ONLY
    lti_version: str | None = None
    consumer_name: str | None = None
    consumer_version: str | None = None
    consumer_guid: str | None = None
    css_path: str | None = None
    last_access: datetime | None = None
    created: datetime | None = None
    updated: datetime | None = None
    previous_secret: str | None = field(default=None, repr=False)
    previous_secret_until: datetime | None = None
    uses_previous_secret: bool = False
    #: The stored secret could not be decrypted, so `secret` is None.
    secret_unreadable: bool = False
    #: Sessions last only as long as this stays the same.
    session_epoch: str = ""
    #: A launch without any course role gets those that its institution roles stand for.
    institution_roles: bool = False
    #: One link id in two courses is two links.
    links_by_course: bool = False

    def __post_init__(self) -> None:
        if not 0 < len(self.key) <= MAX_KEY_LENGTH or "\0" in self.key:
            raise ValueError(f"A consumer key has 1 to {MAX_KEY_LENGTH} characters, and no NUL")
        for name in _DATES:
            if (date := getattr(self, name)) and date.tzinfo is None:
                object.__setattr__(self, name, date.replace(tzinfo=UTC))

    @property
    def principal(self) -> str:
        """The principal of everyone who launched from it."""
        return principal_names.consumer(self.key)

    @property
    def status(self) -> Status:
        """Whether it has access now, or else why not."""
        if not self.enabled:
            return "disabled"
        if self.enable_until and self.enable_until <= now():
            return "expired"
        if self.enable_from and now() < self.enable_from:
            return "not_yet"
        return "active"

    @property
    def valid_secrets(self) -> list[str]:
        """The secret, then the one before it while its grace period lasts."""
        if not self.secret:
            return []
        until = self.previous_secret_until
        if self.previous_secret and until and now() < until:
            return [self.secret, self.previous_secret]
        return [self.secret]

    @property
    def signing_secret(self) -> str | None:
        """The valid secret that the LMS used last."""
        valid = self.valid_secrets
        return valid[-1 if self.uses_previous_secret else 0] if valid else None


def require_secrets(consumer: Consumer) -> list[str]:
    if consumer.secret_unreadable:
        raise refusal("secret_unreadable", UNREADABLE_SECRET)
    if not consumer.secret:
        raise refusal("no_secret", "The consumer has no LTI 1.1 secret, so it can only use 1.3.")
    return consumer.valid_secrets


def taken_key(key: str) -> Conflict:
    return Conflict(f"A consumer with the key {key!r} already exists.")


def as_saved(consumer: Consumer, stored: Consumer | None) -> Consumer:
    """What a store writes when `consumer` is saved over `stored`."""
    time, fresh_epoch = now(), secrets.token_hex(8)
    if stored is None:
        return replace(
            consumer, created=consumer.created or time, updated=time, session_epoch=fresh_epoch
        )
    if consumer.created not in (None, stored.created):
        raise taken_key(consumer.key)
    kept: dict[str, Any] = {n: getattr(consumer, n) or getattr(stored, n) for n in _LEARNED}
    if consumer.created is None:  # not read from the store, so no GUID does not mean "reset it"
        kept["consumer_guid"] = consumer.consumer_guid or stored.consumer_guid
    epoch = fresh_epoch if _ends_sessions(stored, consumer) else stored.session_epoch
    return replace(consumer, **kept, created=stored.created, updated=time, session_epoch=epoch)


def _ends_sessions(stored: Consumer, new: Consumer) -> bool:
    """Sessions must neither outlive a revoked secret, nor wake up when access comes back."""
    if stored.status != "active" or (stored.institution_roles and not new.institution_roles):
        return True
    if not new.secret or stored.secret_unreadable:
        return False
    if not stored.secret or stored.signing_secret not in new.valid_secrets:
        return True
    return new.secret == stored.previous_secret and new.secret not in stored.valid_secrets


@dataclass(frozen=True)
class ConsumerQuery:
    """A page of consumers, in the order of their keys."""

    #: Part of a key or a name, in any case.
    text: str = ""
    status: Status | None = None
    #: Only those that have not launched since this time.
    idle_since: datetime | None = None
    offset: int = 0
    limit: int = 50


@dataclass(frozen=True)
class ConsumerPage:
    """What `IEditableConsumerStore.search` found for a `ConsumerQuery`."""

    consumers: list[Consumer]
    #: How many match, on all pages together.
    total: int
