"""Consumers as the rows of a table, in and out."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from difflib import get_close_matches
from typing import Any

from ..model.consumer import UNREADABLE_SECRET, Consumer
from ..model.typed import read_date, read_exact, without_padding
from .errors import OperatorError
from .spreadsheet import read_sheet

_YES = {"yes", "y", "true", "t", "1", "on", "wahr", "vrai", "verdadero", "waar", "ja", "oui"}
_NO = {"no", "n", "false", "f", "0", "off", "falsch", "faux", "falso", "onwaar", "nein", "non"}
#: How databases write that there is no value.
_NULLS = {"", "NULL", "\\N"}
_MONTH = "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
#: What a spreadsheet has made a number or a date of, cut to 15 digits, or failed to compute.
_MANGLED = re.compile(
    rf"-?\d([.,]\d+)?E[+-]\d+|\d[.,]\d+e\+\d+|\d\d?-{_MONTH}|{_MONTH}-\d\d"
    r"|[1-9]\d{14}0{3,}|#[A-Z/0]+[?!]|#N/A|Err:\d+|=\".*\""
)
#: How a page hides a secret, and how a spreadsheet shows a column that is too narrow.
_MASKED = re.compile(r"[*#\u2022\u25cf]{6}")
#: What a spreadsheet would take for a formula, a number, a date or a truth value.
_NOT_TEXT = re.compile(
    r"[=+\-@'\s＝＋－＠].*|.*\s|[(.$€£]?\d[\d\s.,:/%()+eE-]*([AP]M)?|true|false|null|\\N|#.*"  # noqa: RUF001
    rf"|{_MONTH}[a-z]*[ /-]?\d+|\d\d?[ /-]?{_MONTH}[a-z]*([ /-]\d+)?",
    re.IGNORECASE | re.DOTALL,
)
_OTHER_NAMES = {
    **dict.fromkeys(["consumer_key", "consumer_key256", "oauth_consumer_key", "client_key"], "key"),
    **dict.fromkeys(["consumer_secret", "oauth_consumer_secret", "shared_secret"], "secret"),
    "client_secret": "secret",
    **dict.fromkeys(["is_enabled", "active", "is_active"], "enabled"),
}
_LIMITS_ACCESS = re.compile(r"disabled|inactive|suspended|revoked|deleted|expir|valid_(until|to)")


def _exact(text: str) -> str:
    if _MANGLED.fullmatch(text):
        raise ValueError(
            "was changed by a spreadsheet. Format the column as text, and fill it anew"
        )
    if _MASKED.search(text):
        raise ValueError("is hidden behind stars or other signs. Copy the real value")
    if text.startswith("'") and _NOT_TEXT.fullmatch(text[1:]):
        raise ValueError("starts with ', which may be part of it or a spreadsheet's mark for text")
    if read_exact(text) != text:
        raise ValueError("has space or an invisible character around it, which may be part of it")
    return text


def _free_text(text: str) -> str:
    return without_padding(text.rstrip("\0"))  # with which some databases fill a column


def _boolean(text: str) -> bool:
    if (word := without_padding(text).lower()) not in _YES | _NO:
        raise ValueError(f"is {text!r}, not yes or no")
    return word in _YES


def _date(text: str) -> datetime | None:
    if without_padding(text).lower() == "none" or text.startswith("0000-00-00"):
        return None
    return read_date(text)


COLUMNS: dict[str, Callable[[str], Any]] = {
    "key": _exact,
    "secret": _exact,
    "name": _free_text,
    "enabled": _boolean,
    "enable_from": _date,
    "enable_until": _date,
    "protected": _boolean,
    "consumer_guid": _free_text,
    "institution_roles": _boolean,
    "links_by_course": _boolean,
    "previous_secret": _exact,
    "previous_secret_until": _date,
    "no_secret": _boolean,
}
_TEXT_COLUMNS = [name for name, read in COLUMNS.items() if read in (_exact, _free_text)]


@dataclass
class Row:
    line: int
    #: Only those whose cells are not empty.
    values: dict[str, Any] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Table:
    rows: list[Row]
    notes: list[str]


def read_table(raw: bytes, encoding: str | None) -> Table:
    sheet = read_sheet(raw, encoding, lambda cells: {"key", "secret"} <= set(map(_column, cells)))
    if sheet is None:
        raise OperatorError("The file has no header row with the columns key and secret.")
    names = [_column(cell) for cell in sheet.header]
    notes = _check_header(names)
    rows = [
        _read_row(Row(line), names, cells, sheet.guessed_encoding is not None)
        for line, cells in sheet.rows
        if [_column(cell) for cell in cells] != names  # files that were joined repeat their header
    ]
    if sheet.guessed_encoding:
        notes.append(
            f"The file is not UTF-8, and was read as {sheet.guessed_encoding}. "
            "If names look wrong, give --encoding."
        )
    return Table(rows, notes)


def write_table(consumers: Iterable[Consumer], with_secrets: bool) -> str:
    writer = csv.DictWriter(text := io.StringIO(), COLUMNS)
    writer.writeheader()
    for consumer in consumers:
        if with_secrets and consumer.secret_unreadable:
            raise OperatorError(f"Consumer {consumer.key!r}: {UNREADABLE_SECRET}")
        values = {name: getattr(consumer, name) for name in COLUMNS if name != "no_secret"}
        values["no_secret"] = not (consumer.secret or consumer.secret_unreadable)
        if not with_secrets:
            values |= dict.fromkeys(["secret", "previous_secret", "previous_secret_until"])
        writer.writerow({name: _cell(name, value) for name, value in values.items()})
    return text.getvalue()


def _cell(column: str, value: str | bool | datetime | None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return value.isoformat()
    return f"'{value}" if value and _needs_mark(column, value) else value or ""


def _needs_mark(column: str, text: str) -> bool:
    """Whether a spreadsheet would change it, or the import would not read it as it is."""
    try:
        return bool(_NOT_TEXT.fullmatch(text)) or COLUMNS[column](text) != text
    except ValueError:
        return True


def _column(cell: str) -> str:
    name = re.sub(r"[\s_-]+", "_", without_padding(cell).lower())
    return _OTHER_NAMES.get(name, name)


def _check_header(names: list[str]) -> list[str]:
    if doubled := [name for name in COLUMNS if names.count(name) > 1]:
        raise OperatorError(f"The header has more than one column for {' and '.join(doubled)}.")
    unknown = [name for name in names if name and name not in COLUMNS]
    # Passed over, a mistyped `enabled` would let in whom it was meant to keep out.
    for name in unknown:
        for meant in get_close_matches(name, COLUMNS.keys() - set(names), 1, 0.85):
            raise OperatorError(f"The column {name!r} is unknown. Did you mean {meant}?")
        if _LIMITS_ACCESS.search(name):
            raise OperatorError(
                f"The column {name!r} seems to limit access, and would be ignored. "
                "Turn it into enabled or enable_until, or remove it."
            )
    return [f"These columns are ignored: {', '.join(unknown)}."] if unknown else []


def _read_row(row: Row, names: list[str], cells: list[str], is_guessed: bool) -> Row:
    named = max(number for number, name in enumerate(names, 1) if name)
    if any(cell.strip() for cell in cells[named:]):
        row.problems.append(
            "It has more cells than the header. Quote a value that holds the separator."
        )
        return row
    is_export = "no_secret" in names
    for name, text in zip(names, cells, strict=False):
        if name not in COLUMNS or text.strip() in _NULLS:
            continue
        try:
            if is_guessed and name != "name" and not text.isascii():
                raise ValueError("is not ASCII, and the encoding is a guess. Give --encoding")
            is_marked = is_export and name in _TEXT_COLUMNS and text.startswith("'")
            row.values[name] = text[1:] if is_marked else COLUMNS[name](text)
        except ValueError as error:
            row.problems.append(f"The {name} {error}.")
    return row
