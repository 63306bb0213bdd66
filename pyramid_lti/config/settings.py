"""Reading the `lti.` settings, from the application and from the environment."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from typing import Any
from urllib.parse import urlsplit

from cryptography.fernet import Fernet
from pyramid.exceptions import ConfigurationError
from pyramid.path import AssetResolver
from pyramid.settings import falsey, truthy
from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from ..lms import canvas
from ..model.settings import Settings
from ..model.text import origin, web_url
from ..model.typed import without_padding

_LARGEST_NUMBER = 10**9
#: An ini file keeps a comment that follows a value on its line.
_COMMENT = re.compile(r"(^|\s)[;#].*", re.MULTILINE)
_OWN_PATHS = [
    f"/lti/{name}" for name in ("launch", "login", "jwks", "config.xml", "register", "admin")
]


def _words(value: Any) -> tuple[str, ...]:
    items = value if isinstance(value, list | tuple | set) else [value]
    texts = (item.decode() if isinstance(item, bytes) else str(item) for item in items)
    return tuple(word for text in texts for word in text.replace(",", " ").split())


def _text(value: Any) -> str:
    return " ".join(str(value).split())


def _boolean(value: Any) -> bool:
    if (word := _text(value).lower()) not in truthy | falsey:
        raise ValueError(f"must be true or false, not {value!r}")
    return word in truthy


def _number(unit: str) -> Callable[[Any], int]:
    def parse(value: Any) -> int:
        if not re.fullmatch(r"[0-9]+", _text(value)) or not 0 < int(value) <= _LARGEST_NUMBER:
            raise ValueError(f"must be a whole number of {unit} above 0, not {value!r}")
        return int(value)

    return parse


def _one_of(*choices: str) -> Callable[[Any], str]:
    def parse(value: Any) -> str:
        if _text(value) not in choices:
            raise ValueError(f"must be {' or '.join(choices)}, not {value!r}")
        return _text(value)

    return parse


def _path(value: Any) -> str:
    if not re.fullmatch(r"/(?!/)[^\s?#{}*]*", _text(value)):
        raise ValueError(f"must be a plain path that starts with /, not {value!r}")
    return _text(value)


def _url(value: Any) -> str:
    if not (url := web_url(value)):
        raise ValueError(f"must be an http(s) URL, not {value!r}")
    return url


def _landing(value: Any) -> str:
    if not (web_url(value) or re.fullmatch(r"/(?!/)\S*", _text(value))):
        raise ValueError(f"must be a path that starts with /, or an http(s) URL, not {value!r}")
    return _text(value)


def parse_public_url(value: Any) -> str:
    parts = urlsplit(url := _url(value))
    if parts.query or parts.fragment or not url.isascii() or " " in url:
        raise ValueError(f"must be scheme, host and path prefix alone, in ASCII, not {value!r}")
    return origin(url) + parts.path.rstrip("/")


def without_own_path(url: str, launch_path: str = "/") -> str:
    """The addresses that an LMS is given are easily taken for the tool's own."""
    base, path = origin(url), urlsplit(url).path
    found = next(
        (each for each in (launch_path.rstrip("/"), *_OWN_PATHS) if each and path.endswith(each)),
        "",
    )
    return base + path.removesuffix(found)


def _hosts(value: Any) -> tuple[str, ...]:
    hosts = tuple(word.lower() for word in _words(value))
    for host in hosts:
        if not re.fullmatch(
            r"([\w.-]+|\[[0-9a-f:.]+\])(:\d{1,5})?|([0-9a-f]*:){2}[0-9a-f:.]*", host
        ):
            raise ValueError(f"takes HOST or HOST:PORT, without scheme or wildcard, not {host!r}")
    return hosts


def _placements(value: Any) -> tuple[str, ...]:
    return tuple(name for word in _words(value) if (name := word.strip("\"'“”[]")))


def _directories(value: Any) -> tuple[str, ...]:
    lines = value if isinstance(value, list | tuple) else str(value).splitlines()
    paths = tuple(
        AssetResolver(None).resolve(name).abspath() if re.match(r"[\w.]{2,}:", name) else name
        for line in lines
        if (name := str(line).strip())
    )
    for path in paths:
        if not os.path.isdir(path):
            raise ValueError(f"names {path!r}, which is not a directory")
    return paths


def _custom(value: Any) -> tuple[tuple[str, str], ...]:
    if isinstance(value, Mapping):
        return tuple((str(name), str(text)) for name, text in value.items())
    text = "\n".join(value) if isinstance(value, list | tuple) else str(value)
    pairs = []
    for item in filter(str.strip, re.split(r"\n|(?<![=\s])[ \t]+(?=[\w.-]+=)", text)):
        if not (found := re.fullmatch(r"([\w.-]+)\s*=\s*(.*)", item.strip())):
            raise ValueError(f"takes NAME=VALUE, one a line, not {item.strip()!r}")
        pairs.append((found[1], found[2]))
    return tuple(pairs)


# The next three never cite their value, which can hold a password.
def _database_url(value: Any) -> str:
    try:
        url = make_url(value.strip() if isinstance(value, str) else value)
        url.get_dialect().import_dbapi()
    except (ArgumentError, ValueError):
        raise ValueError("is not a SQLAlchemy database URL") from None
    return url.render_as_string(hide_password=False)


def _redis_url(value: Any) -> str:
    from redis.connection import parse_url

    try:
        parse_url(_text(value))  # type: ignore[no-untyped-call, unused-ignore]
    except ValueError:
        raise ValueError("is not a redis://, rediss:// or unix:// URL") from None
    return _text(value)


def _fernet_keys(value: Any) -> tuple[str, ...]:
    for number, key in enumerate(keys := _words(value), 1):
        try:
            Fernet(key)
        except ValueError:
            raise ValueError(f"takes Fernet keys, and key {number} is not one") from None
    return keys


PARSERS: dict[str, Callable[[Any], Any]] = {
    "lti.sqlalchemy.url": _database_url,
    "lti.auto_migrate": _boolean,
    "lti.prepared_statements": _boolean,
    "lti.database_timeout": _number("seconds"),
    "lti.redis.url": _redis_url,
    "lti.secret_keys": _fernet_keys,
    "lti.launch_path": _path,
    "lti.landing": _landing,
    "lti.public_url": parse_public_url,
    "lti.timestamp_window": _number("seconds"),
    "lti.return_hosts": _hosts,
    "lti.max_body_size": _number("bytes"),
    "lti.max_fields": _number("fields"),
    "lti.anonymous_launches": _boolean,
    "lti.session.max_age": _number("seconds"),
    "lti.session.carrier": _one_of("cookie", "url", "auto"),
    "lti.sticky_urls": _boolean,
    "lti.allow_private_hosts": _hosts,
    "lti.http_timeout": _number("seconds"),
    "lti.delivery.concurrency": _number("calls"),
    "lti.delivery.in_web": _boolean,
    "lti.delivery.keep_days": _number("days"),
    "lti.template_dirs": _directories,
    "lti.tool.title": _text,
    "lti.tool.description": _text,
    "lti.tool.icon_url": _url,
    "lti.tool.placements": _placements,
    "lti.tool.custom": _custom,
    "lti.tool.privacy_level": _one_of("public", "name_only", "email_only", "anonymous"),
}


def read_settings(given: Mapping[Any, Any]) -> Settings:
    """What a released version let pass is read as it was meant, with a warning."""
    for name in given:
        if str(name).startswith("lti.") and name not in PARSERS:
            hint = "".join(f" Did you mean {n}?" for n in get_close_matches(name, PARSERS, 1))
            raise ConfigurationError(f"{name} is not a setting of pyramid_lti.{hint}")
    warnings: list[str] = []
    values = _read_misspelt(given, warnings)
    for name in PARSERS:
        variable = _field(name, "lti_").upper()
        value = os.environ.get(variable) or given.get(name)
        source = f"{name} (from {variable})" if os.environ.get(variable) else name
        values |= _read(name, value, source)
    settings = Settings(**values)
    url = settings.public_url and without_own_path(settings.public_url, settings.launch_path)
    if url != settings.public_url:
        warnings.append(
            f"lti.public_url is read as {url}. It should not end in one of the tool's paths."
        )
    warnings += _misspelt_placements(settings.tool_placements or ())
    return replace(settings, public_url=url, warnings=tuple(warnings))


def _read(name: str, value: Any, source: str) -> dict[str, Any]:
    if isinstance(value, str):
        # In free text, a semicolon or a hash may be meant.
        value = without_padding(value if PARSERS[name] is _text else _COMMENT.sub("", value))
    if value is None or not str(value).strip():
        return {}
    try:
        return {_field(name): PARSERS[name](value)}
    except ValueError as error:
        raise ConfigurationError(f"{source} {error}.") from None
    except ImportError as error:
        raise ConfigurationError(f"{source} needs {error.name}, which is not installed.") from None


def _read_misspelt(given: Mapping[Any, Any], warnings: list[str]) -> dict[str, Any]:
    by_field, values = {_field(name, "lti_"): name for name in PARSERS}, dict[str, Any]()
    for typed in (str(name) for name in given if name not in PARSERS):
        spelling = without_padding(typed).lower()
        name = by_field.get(re.sub("[.-]", "_", spelling).removeprefix("pyramid_"))
        if name is None:
            if spelling.startswith(("lti.", "pyramid_lti.")):
                warnings.append(f"{typed!r} is not a setting of pyramid_lti, and is ignored.")
            continue
        # Another prefix may be the application's own, so only the case is forgiven.
        if spelling == name and name not in given:
            with suppress(ConfigurationError):
                values |= _read(name, given[typed], typed)
        outcome = "is read as" if _field(name) in values else "is ignored. The setting is"
        warnings.append(f"{typed!r} {outcome} {name}.")
    return values


def _misspelt_placements(names: Iterable[str]) -> list[str]:
    """Canvas keeps adding placements, so only a near miss of a known one is doubted."""
    known = {*canvas.DEFAULT_PLACEMENTS, *canvas.SELECTING_UNDER_13}
    return [
        f"lti.tool.placements has {name!r}. Did you mean {meant}?"
        for name in names
        for meant in get_close_matches(name, known, 1, cutoff=0.9)
        if name not in known
    ]


def _field(name: str, prefix: str = "") -> str:
    return prefix + name.removeprefix("lti.").replace(".", "_")
