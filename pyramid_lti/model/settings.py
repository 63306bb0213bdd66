from dataclasses import dataclass, field


@dataclass(frozen=True)
class Settings:
    """The `lti.` settings, parsed. docs/settings.md explains each."""

    sqlalchemy_url: str | None = field(default=None, repr=False)
    auto_migrate: bool | None = None
    prepared_statements: bool = True
    database_timeout: int = 10
    redis_url: str | None = field(default=None, repr=False)
    secret_keys: tuple[str, ...] = field(default=(), repr=False)
    launch_path: str = "/lti/launch"
    landing: str = "/"
    public_url: str | None = None
    timestamp_window: int = 300
    return_hosts: tuple[str, ...] = ()
    max_body_size: int = 1_000_000
    max_fields: int = 1000
    anonymous_launches: bool = False
    session_max_age: int = 8 * 3600
    session_carrier: str = "cookie"
    sticky_urls: bool = False
    allow_private_hosts: tuple[str, ...] = ()
    http_timeout: int = 10
    delivery_concurrency: int = 8
    delivery_in_web: bool = True
    delivery_keep_days: int = 30
    template_dirs: tuple[str, ...] = ()
    tool_title: str = "LTI tool"
    tool_description: str = ""
    tool_icon_url: str | None = None
    tool_placements: tuple[str, ...] | None = None
    tool_custom: tuple[tuple[str, str], ...] = ()
    tool_privacy_level: str = "public"
    #: About settings that were not written as they should be.
    warnings: tuple[str, ...] = ()
