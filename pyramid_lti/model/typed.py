"""Reading what an operator types or pastes. Each function raises `ValueError` with the cause."""

import codecs
import re
import unicodedata
from datetime import UTC, datetime

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_SLASHED = re.compile(r"(\d{1,4})([./-]) ?(\d{1,2})\2 ?(\d{1,4})(?!\d)", re.ASCII)
_ISO_DAY = re.compile(r"\d{4}(-?W\d\d(-?\d)?|-\d\d-\d\d|\d{4})", re.ASCII)
# Not from `calendar`, whose names follow the process's locale.
_MONTHS = (
    *("JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE"),
    *("JULY", "AUGUST", "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER"),
)
_WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_WEEKDAY = re.compile(rf"({'|'.join(_WEEKDAYS)})[A-Z]*[.,]* ")
_DAY, _MONTH, _YEAR = r"(?P<day>\d\d?)(ST|ND|RD|TH)?", r"(?P<month>[A-Z]{3,9})", r"(?P<year>\d+)"
_WITH_MONTH_NAME = [
    re.compile(rf"{_DAY}[ ./-]*{_MONTH}[ .,/-]*{_YEAR}", re.ASCII),
    re.compile(rf"{_MONTH}[ ./-]*{_DAY}[ ,/-]+{_YEAR}", re.ASCII),
    re.compile(rf"{_YEAR}[ /-]{_MONTH}[ ./-]+{_DAY}", re.ASCII),
]
_TIME = re.compile(
    r"(T ?|,? (AT )?)(?P<clock>\d\d?(:\d\d(:\d\d([.,]\d+)?)?)?|\d{4}|\d{6}([.,]\d+)?)"
    r" ?((?P<half>[AP])\.?M\.?)? ?(?P<zone>Z|UTC|GMT|[+-]\d\d(:?[0-5]\d){0,2})?",
    re.ASCII,
)
_ENCLOSED = re.compile(r"""["'`\u2018-\u201e\xab][^"'`]+["'`\u2018-\u201e\xbb]|<https?://[^<>]+>""")


def without_padding(text: str) -> str:
    """Without the space and the invisible characters that a paste brings along at either end."""
    shown = [i for i, c in enumerate(text) if not (c.isspace() or unicodedata.category(c) == "Cf")]
    return text[shown[0] : shown[-1] + 1] if shown else ""


def read_exact(text: str) -> str:
    """An id, a key or a secret, which must match another system's to the letter."""
    value = without_padding(text)
    for position, char in enumerate(value, 1):
        if not char.isprintable():
            raise ValueError(
                f"holds a line break or another invisible character, U+{ord(char):04X}, "
                f"at position {position}"
            )
    if "\ufffd" in value:
        raise ValueError("has lost a character on its way here, and holds U+FFFD in its place")
    if _ENCLOSED.fullmatch(value):
        raise ValueError("has quotation marks or brackets around it. Leave them out")
    return value


def marked_encoding(raw: bytes) -> str | None:
    """The Unicode encoding that a file shows by its start. None if that could be any."""
    for mark, name in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return name
    start = raw[:2000]
    if start.count(0) > len(start) // 4:  # mostly ASCII, in two bytes each
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def line_of(error: UnicodeDecodeError) -> int:
    """The number of the line with the first byte that could not be decoded."""
    return len(error.object[: error.start + 1].splitlines())


def read_date(text: str) -> datetime:
    """ISO 8601, or a day that can be read in one way alone. Without a zone, it is UTC."""
    typed = " ".join(without_padding(text).upper().split())
    unknown = ValueError(f"{text!r} is not like 2030-08-31 or 2030-08-31T17:00+02:00")
    if weekday := _WEEKDAY.match(typed):
        typed = typed[weekday.end() :]
    if day := _SLASHED.match(typed):
        iso = _as_iso_day(day, text)
    elif day := _ISO_DAY.match(typed):
        iso = day[0]
    elif day := next(filter(None, (form.match(typed) for form in _WITH_MONTH_NAME)), None):
        iso = _named_as_iso_day(day, text)
    elif re.fullmatch(r"\d{5}([.,]\d+)?", typed):  # spreadsheets count from 1900 or from 1904
        raise ValueError(f"{text!r} looks like a spreadsheet's number. Format the cell as a date")
    else:
        raise unknown
    if rest := typed[day.end() :]:
        # `fromisoformat` alone takes 17.30 for a fraction, and any character before the time.
        if not (time := _TIME.fullmatch(rest)):
            raise unknown
        iso += "T" + _as_iso_time(time)
    try:
        date = datetime.fromisoformat(iso)
    except ValueError:
        raise unknown from None
    if weekday and weekday[1] != _WEEKDAYS[date.weekday()]:
        raise ValueError(f"{text!r} names a day of the week that is not that date's")
    return date if date.tzinfo else date.replace(tzinfo=UTC)


def _as_iso_day(day: re.Match[str], text: str) -> str:
    first, separator, second, last = day.groups()
    if len(first) == 4:
        return f"{first}-{second:0>2}-{last:0>2}"
    _check_year(last, text)
    day_first, month_first = f"{last}-{second:0>2}-{first:0>2}", f"{last}-{first:0>2}-{second:0>2}"
    if int(second) > 12:
        return month_first
    if separator != "." and int(first) <= 12 and int(first) != int(second):
        raise ValueError(
            f"{text!r} could have the day or the month first. Write {day_first} or {month_first}"
        )
    return day_first


def _named_as_iso_day(day: re.Match[str], text: str) -> str:
    _check_year(day["year"], text)
    for number, name in enumerate(_MONTHS, 1):
        if name.startswith(day["month"]):
            return f"{day['year']}-{number:02}-{day['day']:0>2}"
    raise ValueError(f"{text!r} has no English name of a month. Write it like 2030-08-31")


def _check_year(year: str, text: str) -> None:
    if len(year) != 4:
        raise ValueError(f"{text!r} needs a year of four digits, as in 2030-08-31")


def _as_iso_time(time: re.Match[str]) -> str:
    hour, colon, rest = time["clock"].partition(":")
    if time["half"]:
        is_valid = len(hour) <= 2 and 1 <= int(hour) <= 12
        hour = str(int(hour) % 12 + (12 if time["half"] == "P" else 0)) if is_valid else "99"
    zone = "Z" if time["zone"] in ("UTC", "GMT") else time["zone"] or ""
    return f"{hour:0>2}{colon}{rest}{zone}"
