"""The columns that a table may have, how its header is found, and how a place in a sheet is named."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ...problem.text import quoted
from ..names import keyword
from .cells import Cell, Sheet

_ROWS_ABOVE_HEADER = 100


class Column(NamedTuple):
    required: bool
    synonyms: str = ""  # as keywords, with spaces between; those after a | count only in the absence of those before
    hint: str = ""  # a pattern: while this column is missing, one with such a heading is not passed over
    content: str = r"\s*\d"  # how a cell of that other column must begin
    likeness: float = 0.75  # above which another heading is taken for a misspelling
    holds: Callable[[Cell], bool] | None = None  # a column of this name is something else if no cell passes this


Columns = Mapping[str, Column]


def heading_test(columns: Columns) -> Callable[[Cell], bool]:
    words = {
        word for name, column in columns.items() for word in (keyword(name), *column.synonyms.replace("|", " ").split())
    }
    return lambda cell: isinstance(cell, str) and keyword(cell) in words


def find_header(sheet: Sheet, columns: Columns) -> tuple[int, int]:
    """Which of the first rows has the most headings, and how many."""
    is_heading = heading_test(columns)
    counts = [len(set(filter(is_heading, row.cells))) for row in sheet.rows[:_ROWS_ABOVE_HEADER]] or [0]
    return counts.index(max(counts)), max(counts)


def cell_place(sheet: Sheet, row: int | None = None, column: int | None = None) -> str:
    parts = [] if sheet.name is None else [f"sheet {quoted(sheet.name)}"]
    if row is not None:
        parts.append(f"row {row}")
    if column is not None:
        parts.append(f"column {column_letters(column)}")
    return ", ".join(parts)


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
