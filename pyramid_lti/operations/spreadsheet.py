"""A CSV file, as spreadsheets and databases really save it."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

from ..model.typed import line_of, marked_encoding
from .errors import OperatorError

_SEPARATORS = ",;\t|"
_MOST_LINES_ABOVE_HEADER = 50
_LONGEST_HEADER = 10_000
#: What a terminal or a Markdown page draws around a table.
_RULE = re.compile(r"```|(?=.*--)[\s|+:-]+")
#: What a Western code page makes of other scripts has none of these shapes.
_WESTERN_WORD = re.compile(r"(?=.*[A-Za-z])(?:[A-ZÀ-ÞŒŠŽ]*[a-zß-öø-ÿœšž]*)", re.DOTALL)
_WESTERN_SIGNS = "\xa0«»°ºª§©®·€–—‘’‚“”„…™"  # noqa: RUF001


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    #: Each with the number of its first line.
    rows: list[tuple[int, list[str]]]
    #: The code page, if it is only a guess.
    guessed_encoding: str | None


def read_sheet(
    raw: bytes, encoding: str | None, is_header: Callable[[list[str]], bool]
) -> Sheet | None:
    """None if no row is the header."""
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise OperatorError("This is a workbook or an archive. Save the sheet as CSV.")
    text, guessed = _decode(raw, encoding)
    lines = io.StringIO(text.lstrip("\ufeff").rstrip("\x1a"), newline="").readlines()
    for number, line in enumerate(islice(lines, _MOST_LINES_ABOVE_HEADER), 1):
        if len(line) > _LONGEST_HEADER:
            continue
        for separator in _SEPARATORS:
            # Space after a separator is layout only where the header has it too.
            spaced = f"{separator} " in line
            header = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            if is_header(header):
                rows = _rows(lines[number:], number, separator, spaced)
                if re.search(rf"\S +([{re.escape(separator)}]|\s*$)", line.rstrip("\r\n")):
                    rows = ((at, [cell.strip(" ") for cell in cells]) for at, cells in rows)
                return Sheet(header, list(rows), guessed)
    return None


def _rows(
    lines: list[str], above: int, separator: str, spaced: bool
) -> Iterator[tuple[int, list[str]]]:
    padded = (
        [re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|$)', '"', each) for each in lines]
        if spaced
        else lines
    )
    reader = csv.reader(padded, delimiter=separator, skipinitialspace=spaced, strict=True)
    while True:
        number = above + reader.line_num + 1
        try:
            cells = next(reader, None)
        except csv.Error as error:
            raise OperatorError(f"Line {number} has a stray or unclosed quote ({error}).") from None
        if cells is None:
            return
        if any(cell.strip() for cell in cells) and not _RULE.fullmatch("".join(cells)):
            yield number, cells


def _decode(raw: bytes, encoding: str | None) -> tuple[str, str | None]:
    chosen = marked_encoding(raw) or encoding
    try:
        return raw.decode(codecs.lookup(chosen or "utf-8").name), None
    except LookupError:
        raise OperatorError(f"{encoding!r} is not the name of an encoding.") from None
    except UnicodeError as error:
        if chosen or not isinstance(error, UnicodeDecodeError):
            raise OperatorError(f"The file is not valid {chosen}.") from None
        line = line_of(error)
    if _looks_western(western := raw.decode("cp1252", "replace")):
        return western, "cp1252"
    from charset_normalizer import from_bytes  # slow to load

    likely = ", ".join(match.encoding for match in islice(from_bytes(raw), 3))
    raise OperatorError(
        f"Line {line} is not UTF-8, and the file's encoding is ambiguous. Save it as CSV UTF-8, or "
        f"name the encoding with --encoding{f'; it could be {likely}' if likely else ''}."
    )


def _looks_western(text: str) -> bool:
    words = re.split(rf"[\x00-@\[-`{{-\x7f{_WESTERN_SIGNS}]+", text)
    return all(
        word.isascii() or word in "àèéÀÈÉ" or _WESTERN_WORD.fullmatch(word) for word in words
    )
