"""A sheet with named columns, whose faults say where they are."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from typing import NamedTuple, TypeVar

from ...problem.errors import Faults, InputError
from ...problem.text import quoted
from ..names import folded, keyword
from ..source import note
from .cells import Cell, Row, Sheet, is_blank, rows_within
from .units import GOODS_UNITS, TIME_UNITS, bracketed, time_unit

T = TypeVar("T")

_TOTAL = r"(?:(?:sub|grand)[ -]?)?totals?|sum|summe|gesamt|zwischensumme|gesamtergebnis|ergebnis"
_WITH_TOTAL = re.compile(rf"\W*(?:(?:{_TOTAL})\b\W*(?:(?:of|for) )?(.*?)|(.*?)\W+(?:{_TOTAL}))\W*")
_LAYOUT = re.compile(r"[hmsdy:./ -]{4,}|24 ?h|local( time)?")  # a heading's (hh:mm)
_MOST_LISTED = 12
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


class Table:
    """Raises InputError if the header is unusable. Faults in cells go to `faults`, and such cells read as None."""

    def __init__(self, sheet: Sheet, columns: Columns, faults: Faults) -> None:
        self.sheet, self.faults, self._columns = sheet, faults, columns
        start, headings = find_header(sheet, columns)
        if not headings:
            needed = ", ".join(name for name, column in columns.items() if column.required)
            raise InputError(f"{cell_place(sheet)}: no header row was found; it must name {needed}".removeprefix(": "))
        self.above, self.header = sheet.rows[:start], sheet.rows[start]
        self._words = [keyword(cell) if isinstance(cell, str) else "" for cell in self.header.cells]
        self._words += [""] * (max(len(row.cells) for row in sheet.rows[start:]) - len(self._words))
        self._understood: set[str] = set()
        self.positions: dict[str, int] = {}
        self._locate(columns)
        self.rows = list(self._data(sheet.rows[start + 1 :], [n for n, column in columns.items() if column.required]))

    def _locate(self, columns: Columns) -> None:
        faults, place = Faults(), cell_place(self.sheet, self.header.number)
        for name, column in columns.items():
            ranks = [keyword(name), *column.synonyms.split("|")]
            matches = [[index for index, word in enumerate(self._words) if word in rank.split()] for rank in ranks]
            if column.holds:  # an empty column gives way to a full one
                fitting = ([i for i in rank if self._may_hold(column, i)] for rank in matches)
                matches = sorted(fitting, key=lambda rank: not any(map(self._below_header, rank)))
            found = next(filter(None, matches), [])
            if len(found) > 1:
                faults.add(
                    place, f"columns {' and '.join(map(column_letters, found))} could each be the {name}; rename one"
                )
            if found:
                self.positions[name] = found[0]
        for name, column in columns.items():
            if name in self.positions:
                continue
            others = {self._words[index]: index for index in self.other_columns() if self._may_hold(column, index)}
            if near := get_close_matches(keyword(name), others, n=1, cutoff=column.likeness):
                faults.add(self.heading_place(others[near[0]]), f"unknown column; did you mean {quoted(name)}?")
            elif column.required:
                faults.add(place, f"the header has no column {quoted(name)}")
        faults.raise_any()

    def _may_hold(self, column: Column, index: int) -> bool:
        return not column.holds or not (cells := self._below_header(index)) or any(map(column.holds, cells))

    def _below_header(self, index: int) -> list[Cell]:
        cells = {row.at(index) for row in self.sheet.rows if row.number > self.header.number}
        return [cell for cell in cells if not is_blank(cell)]

    def _data(self, rows: Sequence[Row], required: list[str]) -> Iterator[Row]:
        width, indices = len(self.header.cells), [self.positions[name] for name in required]
        usual = max(width, Counter(len(row.cells) for row in rows).most_common(1)[0][0]) if rows else width
        totals = []
        for row in rows:
            cells = row.cells
            if self.sheet.separator and (len(cells) > usual or not all(map(is_blank, cells[width:]))):
                cause = f"put quotes around a number or name that holds {quoted(self.sheet.separator)}"
                place = cell_place(self.sheet, row.number, width)
                self.faults.add(place, f"there are more cells than headings, so the row is ambiguous; {cause}")
            elif "" in map(row.at, indices) and _says_total(cells, [*map(row.at, indices)].count("")):
                totals.append(row.number)
            elif row is rows[0] and "" in map(row.at, indices) and _holds_units(cells):
                cause = "seems to hold units; put them in the headings, as in 'visit_time (min)', and delete the row"
                self.faults.add(cell_place(self.sheet, row.number), cause)
            elif cells[:width] != self.header.cells:
                yield row
        self.note_rows(totals, "passed over as a total.")

    def account_for_rest(self, remark: str = "") -> None:
        """Call after reading: say what was not used, and refuse it where a default would stand in for it."""
        self.note_rows([row.number for row in self.above], "passed over, above the header.")
        unused = []
        missing = {name: c.hint for name, c in self._columns.items() if c.hint and name not in self.positions}
        for column, word in self.other_columns().items():
            cells, heading = self.distinct(column), self.header.at(column)
            hinted = [name for name, hint in missing.items() if re.search(hint, word)]
            if hinted and any(re.match(self._columns[hinted[0]].content, str(cell)) for cell in cells):
                cause = f"seems to hold the {hinted[0]}; rename it, or add an empty column {quoted(hinted[0])}"
                self.faults.add(self.heading_place(column), cause)
            elif cells or not is_blank(heading):
                unused.append(column_letters(column) + ("" if is_blank(heading) else f" ({quoted(heading)})"))
        if unused and not self.faults.found:
            note(
                cell_place(self.sheet), f"not used: column{'s' * (len(unused) > 1)} {', '.join(unused[:200])}.{remark}"
            )
        for name, column in self.positions.items():
            if name not in self._understood and (said := bracketed(self.header.cells[column])):
                note(self.heading_place(column), f"is read as the {name}, and {quoted(said)} changes nothing.")
            if any(column in columns for columns in self.sheet.marks.hidden_columns):
                note(self.heading_place(column), "is hidden, and is read all the same.")
        note_marks(self.sheet, self.rows)

    def note_rows(self, numbers: Sequence[int], message: str) -> None:
        _note_rows(self.sheet, numbers, message)

    def said_of(self, name: str) -> str:
        """What a column's heading says in brackets."""
        return bracketed(self.header.cells[self.positions[name]]) if name in self.positions else ""

    def understand(self, name: str) -> None:
        """The brackets in this column's heading were heeded."""
        self._understood.add(name)

    def time_unit(self, name: str, *, per_unit: bool = False) -> str | None:
        if name not in self.positions:
            return None
        place = self.heading_place(self.positions[name])
        if unit := self.faults.attempt(place, partial(time_unit, per_unit=per_unit), self.said_of(name)):
            self.understand(name)
        return unit

    def moment_unit(self, name: str) -> str | None:
        """As `time_unit`, for a column whose heading may say how clock times are written instead."""
        if _LAYOUT.fullmatch(self.said_of(name)):
            self.understand(name)
            return None
        return self.time_unit(name)

    def refuse_merged_down(self, name: str) -> None:
        column = self.positions.get(name)
        spans = (rows_within(self.rows, rows) for rows, columns in self.sheet.marks.merges if columns.start == column)
        for index in (index for span in spans for index in span[1:]):
            self.fault(index, name, "is merged with the cell above: for each row, or for all? Give each its own")

    def _refuse_merges_across(self, name: str) -> None:
        """The cell looks filled, but would read as empty."""
        column = self.positions.get(name, -1)
        for rows, columns in self.sheet.marks.merges:
            for index in rows_within(self.rows, rows) if column in columns[1:] else ():
                if not is_blank(self.rows[index].at(columns.start)):
                    self.fault(index, name, "is merged with the cell to its left; give each column its own value")

    def distinct(self, column: int) -> set[Cell]:
        return {cell for cell in {row.at(column) for row in self.rows} if not is_blank(cell)}

    def filled(self, name: str) -> set[Cell]:
        return self.distinct(self.positions[name]) if name in self.positions else set()

    def other_columns(self) -> dict[int, str]:
        """The headings, as keywords, of the columns that are not read."""
        taken = set(self.positions.values())
        return {index: word for index, word in enumerate(self._words) if index not in taken}

    def cells(self, name: str) -> list[Cell]:
        index = self.positions.get(name)
        return [""] * len(self.rows) if index is None else [row.at(index) for row in self.rows]

    def read(self, name: str, parse: Callable[[Cell], T], *, required: bool = True) -> list[T | None]:
        """A column's values, with None for an empty cell. Each distinct cell is parsed once."""
        cells = self.cells(name)
        if not required:
            self._refuse_merges_across(name)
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
        self.faults.add(self.place(index, name), cause)

    def place(self, index: int, name: str) -> str:
        column, is_optional = self.positions.get(name), name in self._columns and not self._columns[name].required
        renamed = column is not None and is_optional and self._words[column] != keyword(name)
        label = f"{name}, as {quoted(self.header.at(column or 0))}" if renamed else name
        return f"{cell_place(self.sheet, self.rows[index].number, column)} ({label})"

    def heading_place(self, column: int) -> str:
        return f"{cell_place(self.sheet, self.header.number, column)} ({quoted(self.header.at(column))})"


def without_total(text: str) -> str | None:
    """What is left of `Ash total` or `Sum:`, or None if the text has no such word."""
    parts = _WITH_TOTAL.fullmatch(folded(text)) if len(text) < 100 else None
    return parts[1] or parts[2] or "" if parts else None


def _says_total(cells: list[Cell], blanks: int) -> bool:
    """`Ash total` could be a name, so it counts only in a row that is mostly empty."""
    rests = {without_total(cell) for cell in cells if isinstance(cell, str)} - {None}
    return "" in rests or (bool(rests) and blanks > 1)


def _holds_units(cells: list[Cell]) -> bool:
    words = [re.sub(r"[()\[\]]", "", folded(str(cell))) for cell in cells]
    return any(w in (*TIME_UNITS, *GOODS_UNITS, "$", "hh:mm") for w in words) and not any(
        word[:1].isdecimal() for word in words
    )


def note_marks(sheet: Sheet, rows: Sequence[Row]) -> None:
    for marked, how in ((sheet.marks.hidden_rows, "hidden"), (sheet.marks.struck_rows, "struck through")):
        numbers = [row.number for row in rows if row.number in marked] if marked else []
        _note_rows(sheet, numbers, f"{how}, but read all the same. Delete what should not count.")
    if sheet.marks.stale:
        note(cell_place(sheet), "the saved results of its formulas may be out of date. Recalculate, and save again.")


def _note_rows(sheet: Sheet, numbers: Sequence[int], message: str) -> None:
    if numbers:
        more = f" and {len(numbers) - _MOST_LISTED:,} more" if len(numbers) > _MOST_LISTED else ""
        rows = f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_MOST_LISTED]))}{more}"
        note(", ".join(filter(None, (cell_place(sheet), rows))), message)
