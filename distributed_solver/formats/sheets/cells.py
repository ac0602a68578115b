"""What a cell can hold, and cells as text, numbers and lists of names."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from ...problem.errors import InputError
from ...problem.text import quoted
from ..names import tidy


@dataclass(frozen=True)
class Unreadable:
    """A cell that matters only if its column is read."""

    cause: str

    def __str__(self) -> str:
        return "#ERROR"


# A time of day is a timedelta from midnight. An empty cell is "".
Cell = str | int | float | datetime | timedelta | Unreadable


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[Cell]  # may stop short of the header

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass
class Marks:
    """What a sheet says apart from its values. Rows count from 1 and columns from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    merges: list[tuple[range, range]] = field(default_factory=list)  # rows and columns
    stale: bool = False  # whether the saved results of formulas may be out of date


class Sheet(NamedTuple):
    name: str | None  # None for a CSV file
    rows: list[Row]  # without the empty ones
    separator: str | None = None
    marks: Marks = Marks()


_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)")
_LONGEST_CELL = 30_000  # Excel allows 32,767 characters
_ITEM = re.compile(r'(?:"[^"]*+"|[^",;\r\n]++)++')
_NEEDS_QUOTES = re.compile(r'[",;:\r\n]|^\s|\s$|^(all|none)$', re.IGNORECASE)
_LONGEST_NUMBER = 100


def is_blank(cell: Cell) -> bool:
    return cell == "" or (isinstance(cell, str) and not tidy(cell))


def rows_within(rows: Sequence[Row], numbers: range) -> range:
    """The indices of the rows that have these numbers."""
    return range(*(bisect_left(rows, edge, key=lambda row: row.number) for edge in (numbers.start, numbers.stop)))


def cell_text(cell: Cell) -> str:
    """The text as typed, with its spaces."""
    if isinstance(cell, Unreadable):
        raise InputError(cell.cause)
    if isinstance(cell, datetime | timedelta):
        raise InputError(f"holds a date or a time ({cell}) where text is expected; format the column as text")
    if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
        raise InputError(f"holds the spreadsheet error {cell}")
    return str(cell)


def plain_text(cell: Cell) -> str:
    """Text that is to be parsed: full-width digits, odd spaces and typographic signs become plain ones."""
    text = unicodedata.normalize("NFKC", tidy(cell_text(cell)))
    return " ".join(text.replace("\u2212", "-").replace("\u2019", "'").split())


def decimal_mark(sheet: Sheet, cells: Iterable[Cell]) -> str | None:
    """The decimal mark of these cells, if it is beyond doubt. Semicolons part the fields where commas are decimal."""
    texts = {cell.strip() for cell in cells if isinstance(cell, str)}
    clear = [text for text in texts if _PLAIN.fullmatch(text) and not _TWO_READINGS.fullmatch(text)]
    marks = {mark for mark in ".," if any(mark in text for text in clear)}
    if marks:
        return marks.pop() if len(marks) == 1 else None
    return None if sheet.separator == ";" else "."


def cell_number(cell: Cell, mark: str | None = None) -> int | float | Decimal:
    """`1,200` and `1.200` are read only where `mark` says that their sign is decimal."""
    if isinstance(cell, int | float):
        return cell
    if isinstance(cell, datetime | timedelta):
        raise InputError(f"holds a date or a time ({cell}) where a plain number is expected")
    text = plain_text(cell)
    if (unclear := _TWO_READINGS.fullmatch(text)) and unclear[1] != mark:
        whole, decimal = text.replace(unclear[1], ""), Decimal(text.replace(",", ".")).normalize()
        way = f"{text}0" if decimal.as_tuple().exponent == -3 else f"{decimal:f}"
        raise InputError(f"{quoted(text)} is ambiguous: it could be {whole} or {decimal:f}; write {whole} or {way}")
    if len(text) <= _LONGEST_NUMBER:
        if _PLAIN.fullmatch(text):
            return Decimal(text.replace(",", "."))
        if grouped := _GROUPED.fullmatch(text):
            return Decimal(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
    raise InputError(f"{quoted(text)} is not a number")


def list_item(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if _NEEDS_QUOTES.search(name) else name


def item_name(item: str) -> str:
    item = item.strip()
    return item[1:-1].replace('""', '"') if len(item) > 1 and item[0] == item[-1] == '"' else item


def split_list(text: str) -> list[str]:
    """A name that holds a separator goes in double quotes, as in CSV."""
    if text.count('"') % 2:
        raise InputError('has a quote (") that is not closed; write 12" pipe as "12"" pipe"')
    return [item for item in _ITEM.findall(text) if item.strip()]


def join_list(items: Iterable[str]) -> list[str]:
    """The text of one cell, or of several if one cannot hold it."""
    cells: list[list[str]] = [[]]
    length = 0
    for item in items:
        length += len(item) + 2
        if length > _LONGEST_CELL:
            cells.append([])
            length = len(item)
        cells[-1].append(item)
    return ["; ".join(cell) for cell in cells]
