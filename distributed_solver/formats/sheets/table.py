"""A sheet with named columns, whose faults say where they are."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple, TypeVar

from ...problem.errors import Faults, InputError
from ...problem.text import quoted
from ..names import keyword
from .cells import Cell, Row, Sheet, is_blank

T = TypeVar("T")

_ROWS_ABOVE_HEADER = 100
_TOTALS = {"total", "totals", "sum", "subtotal", "grandtotal"}


class Column(NamedTuple):
    required: bool
    synonyms: str = ""  # as keywords, with spaces between


Columns = Mapping[str, Column]


def heading_test(columns: Columns) -> Callable[[Cell], bool]:
    words = {word for name, column in columns.items() for word in (keyword(name), *column.synonyms.split())}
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
        parts.append(f"column {_letters(column)}")
    return ", ".join(parts)


def _letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("A") + last)


class Table:
    """Raises InputError if the header is unusable. Faults in cells go to `faults`, and such cells read as None."""

    def __init__(self, sheet: Sheet, columns: Columns, faults: Faults) -> None:
        self.sheet, self.faults = sheet, faults
        start, headings = find_header(sheet, columns)
        if not headings:
            needed = ", ".join(name for name, column in columns.items() if column.required)
            raise InputError(f"{cell_place(sheet)}: no header row was found; it must name {needed}".removeprefix(": "))
        self.header = sheet.rows[start]
        self._words = [keyword(cell) if isinstance(cell, str) else "" for cell in self.header.cells]
        self.positions: dict[str, int] = {}
        self._locate(columns)
        self.rows = list(self._data(sheet.rows[start + 1 :], [n for n, column in columns.items() if column.required]))

    def _locate(self, columns: Columns) -> None:
        faults, place = Faults(), cell_place(self.sheet, self.header.number)
        for name, column in columns.items():
            exact = [index for index, word in enumerate(self._words) if word == keyword(name)]
            found = exact or [index for index, word in enumerate(self._words) if word in column.synonyms.split()]
            if len(found) > 1:
                faults.add(place, f"columns {' and '.join(map(_letters, found))} could each be the {name}; rename one")
            if found:
                self.positions[name] = found[0]
        for name, column in columns.items():
            if name in self.positions:
                continue
            others = {self._words[index]: index for index in self.other_columns()}
            if near := get_close_matches(keyword(name), others, n=1, cutoff=0.75):
                faults.add(self.heading_place(others[near[0]]), f"unknown column; did you mean {quoted(name)}?")
            elif column.required:
                faults.add(place, f"the header has no column {quoted(name)}")
        faults.raise_any()

    def _data(self, rows: Sequence[Row], required: list[str]) -> Iterator[Row]:
        width, indices = len(self.header.cells), [self.positions[name] for name in required]
        usual = max(width, Counter(len(row.cells) for row in rows).most_common(1)[0][0]) if rows else width
        for row in rows:
            cells = row.cells
            if self.sheet.separator and (len(cells) > usual or not all(map(is_blank, cells[width:]))):
                cause = f"put quotes around a number or name that holds {quoted(self.sheet.separator)}"
                place = cell_place(self.sheet, row.number, width)
                self.faults.add(place, f"there are more cells than headings, so the row is ambiguous; {cause}")
                continue
            is_total = "" in map(row.at, indices) and _says_total(cells)
            if not is_total and cells[:width] != self.header.cells:
                yield row

    def other_columns(self) -> dict[int, str]:
        """The headings, as keywords, of the columns that are not read."""
        taken = set(self.positions.values())
        return {index: word for index, word in enumerate(self._words) if index not in taken}

    def cells(self, name: str) -> list[Cell]:
        index = self.positions.get(name)
        return [""] * len(self.rows) if index is None else [row.at(index) for row in self.rows]

    def read(self, name: str, parse: Callable[[Cell], T], *, required: bool = True) -> list[T | None]:
        """A column's values. Each distinct cell is parsed once."""
        cells = self.cells(name)
        values: dict[Cell, T] = {}
        causes: dict[Cell, str] = {}
        for cell in set(cells):
            try:
                if not is_blank(cell):
                    values[cell] = parse(cell)
                elif required:
                    causes[cell] = "is empty"
            except InputError as error:
                causes[cell] = str(error)
        for index, cell in enumerate(cells if causes else ()):
            if cell in causes:
                self.fault(index, name, causes[cell])
        return [values.get(cell) for cell in cells]

    def fault(self, index: int, name: str, cause: str) -> None:
        self.faults.add(f"{cell_place(self.sheet, self.rows[index].number, self.positions.get(name))} ({name})", cause)

    def heading_place(self, column: int) -> str:
        return f"{cell_place(self.sheet, self.header.number, column)} ({quoted(self.header.cells[column])})"


def _says_total(cells: list[Cell]) -> bool:
    return any(isinstance(cell, str) and keyword(cell) in _TOTALS for cell in cells)
