"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence

from ...problem.errors import InputError
from .cells import Cell, Row, Sheet, is_blank

_SEPARATORS = ",;\t|"
_DECLARATION = re.compile(r'\s*"?sep=([,;\t|])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_HEAD = 50_000  # characters in which to look for the header

# A spreadsheet would run text that starts so. An apostrophe before it keeps it text, and reading takes that off.
_FORMULA = re.compile(r"'*(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')  # how some exports protect 007
_NEEDS_QUOTES = re.compile(r'[,;\t|"\r\n]|^\s|\s$')


def read_delimited(text: str, is_heading: Callable[[Cell], bool]) -> Sheet:
    """The separator is the one that brings out the most headings."""
    if not text.strip():
        raise InputError("the file is empty")
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _most_headings(text[:_HEAD], candidate, is_heading))
    if '" ' in text:  # strict reading would refuse spaces after a closing quote
        text = re.sub(f'((?:^|(?<=[{separator}\r\n])) *+"(?:[^"]++|"")*+") *', r"\1", text)
    rows, number = [], 0
    try:
        for number, fields in enumerate(_reader(text, separator, strict=True), 1):
            if not is_blank("".join(fields)):
                rows.append(Row(number, [_unguarded(field) if field[:1] in "'=" else field for field in fields]))
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a cell is not closed properly"
        raise InputError(f'row {number + 1}: {cause}; look for a stray or missing quote (")') from error
    return Sheet(None, rows, separator)


def _reader(text: str, separator: str, *, strict: bool) -> Iterable[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _most_headings(head: str, separator: str, is_heading: Callable[[Cell], bool]) -> int:
    return max((sum(map(is_heading, fields)) for fields in _reader(head, separator, strict=False)), default=0)


def _unguarded(field: str) -> str:
    if field.startswith("'") and _FORMULA.match(field):
        return field[1:]
    return protected[1] if (protected := _TEXT_FORMULA.fullmatch(field)) else field


def write_delimited(rows: Iterable[Sequence[str | int | float | None]], separator: str) -> bytes:
    """With a byte-order mark, without which Excel garbles accents."""
    return "".join(separator.join(map(_field, row)) + "\r\n" for row in rows).encode("utf-8-sig")


def _field(value: str | int | float | None) -> str:
    # The csv module cannot be told to quote outer spaces or the separators of other locales.
    if not isinstance(value, str):
        return "" if value is None else str(value)
    text = f"'{value}" if _FORMULA.match(value) else value
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
