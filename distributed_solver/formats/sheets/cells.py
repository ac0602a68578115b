"""What a cell can hold, and cells as text and numbers."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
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


# A time of day is a timedelta from midnight. An empty cell is "".
Cell = str | int | float | datetime | timedelta | Unreadable


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[Cell]  # may stop short of the header

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet(NamedTuple):
    name: str | None  # None for a CSV file
    rows: list[Row]  # without the empty ones
    separator: str | None = None


_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC)!)")
_LONGEST_NUMBER = 100


def is_blank(cell: Cell) -> bool:
    return cell == "" or (isinstance(cell, str) and not tidy(cell))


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
