"""The due column of a table of trucks. Under such a heading, tables also hold sums of money, dates and remarks."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from ..problem.errors import InputError
from ..problem.text import quoted
from ..problem.times import MINUTES_A_DAY, Time
from .day_clock import DayClock, Reading
from .names import folded, keyword
from .plain_times import doubt_about, with_colons
from .releases import heed_doubt
from .sheets.cells import Cell, Unreadable, cell_number, cell_text, decimal_mark, is_blank
from .sheets.moments import DateOrder, cell_moment, date_order, is_bare_date, looks_like_moment
from .sheets.table import Table
from .sheets.units import cell_duration, is_counted
from .source import note

_NONE = re.compile(r"[-\u2013\u2014?/.]+|n/?a|n\.a\.|none|null|nan|nat|open|any( ?time)?|tb[acd]")
_WITH_POINT = re.compile(r"\s*\d\d?[.,]\d\d\s*")


def holds_a_time(cell: Cell) -> bool:
    """Or what was surely meant as one, such as 9:75."""
    if is_bare_date(cell):
        return False
    try:
        return looks_like_moment(cell) or is_counted(cell) or cell_moment(cell, "day first", ".") is not None
    except InputError:
        return not isinstance(cell, str) or cell.startswith("#") or bool(re.fullmatch(r"\s*\d[\d.,]*\s*", cell))


def due_cells(table: Table) -> set[Cell]:
    """Those that give a due time, unlike a dash or `none`."""
    cells = set(table.cells("due"))
    return {cell for cell in cells if not (is_blank(cell) or (isinstance(cell, str) and _NONE.fullmatch(folded(cell))))}


def read_dues(table: Table, day: DayClock, releases: Sequence[Any], *, doubts: bool) -> list[Reading | None]:
    """By row, as `releases` are. With `doubts`, plain numbers could be clock times."""
    nothing: list[Reading | None] = [None] * len(table.rows)
    if not (filled := due_cells(table)):
        return nothing
    place, unit = table.heading_place(table.positions["due"]), table.moment_unit("due")
    order = date_order([*filled, *table.cells("release")], day.first_day)
    mark, respelt = decimal_mark(table.sheet, filled), {}
    if day.clock and not any(map(_is_moment, filled)):
        if respelt := _as_clock_times(table, filled, day, releases):
            example = min(respelt, key=respelt.__getitem__)
            note(place, f"is read as clock times, such as {respelt[example]} for {quoted(example)}.")
        elif not day.takes_minutes and _lost_their_format(filled):
            table.faults.add(place, "seems to hold times that lost their format; format the column as times or dates")
            return nothing
        elif not day.takes_minutes:
            note(place, "holds plain numbers beside clock times, so it is not used. Write due times as 09:30.")
            return nothing

    if not any(map(_is_moment, filled)) and not respelt and _is_about_lines(table, filled):
        note(place, "differs between the rows of most trucks, so it is not taken for their due times.")
        return nothing
    if _is_from_elsewhere(table, filled, day, releases, order):
        note(place, "lies before every release, so it is taken for a departure from elsewhere, and is not used.")
        return nothing

    def due(cell: Cell) -> Reading | None:
        if cell not in filled:
            return None
        if not day.clock and (is_counted(cell) or (unit and not looks_like_moment(cell))):
            return Reading(cell_duration(cell, mark, unit, place))
        reading = day.read(respelt.get(cell, cell), order, mark)
        if reading.time < 0:
            raise InputError(f"{quoted(cell)} is before the first day; if that is meant, give the setting first_day")
        return reading

    dues = table.read("due", due, required=False)
    if doubts and not day.clock:
        heed_doubt(table, "due", [due.time if due and isinstance(due.time, int | float) else None for due in dues])
    unset = [row.number for row, cell in zip(table.rows, table.cells("due"), strict=True) if _is_word(cell, filled)]
    table.note_rows(unset, "the due time is a dash or a word, so there is none.")
    return dues


def _is_about_lines(table: Table, filled: set[Cell]) -> bool:
    """Such as the sum owed for each product. Two numbers for one truck alone are more likely a slip."""
    by_truck: dict[tuple[Cell, Cell], list[Cell]] = defaultdict(list)
    for side, truck, cell in zip(*map(table.cells, ("side", "truck", "due")), strict=True):
        if cell in filled and not is_blank(truck):
            by_truck[side, truck].append(cell)
    differing = [len(set(cells)) > 1 for cells in by_truck.values() if len(cells) > 1]
    return sum(differing) > max(1, len(differing) / 2)


def _is_from_elsewhere(
    table: Table, filled: set[Cell], day: DayClock, releases: Sequence[Any], order: DateOrder | None
) -> bool:
    """Beside an arrival, `ETD` may be when the truck set out."""
    if not re.search("depart|etd", keyword(str(table.header.at(table.positions["due"])))):
        return False
    rows = {(cell, release) for cell, release in zip(table.cells("due"), releases, strict=True) if cell in filled}
    try:
        return all(isinstance(at, int | float) and day.near(day.read(cell, order), at) < at for cell, at in rows)
    except InputError:
        return False


def _lost_their_format(cells: set[Cell]) -> bool:
    try:
        doubt = doubt_about({cell: Decimal(str(cell_number(cell, "."))) for cell in cells})
    except InputError:
        return False
    return doubt is not None and "lost its format" in doubt.cause and any("." in str(cell) for cell in cells)


def _is_word(cell: Cell, filled: set[Cell]) -> bool:
    return cell not in filled and not is_blank(cell)


def _is_moment(cell: Cell) -> bool:
    try:
        return isinstance(cell_moment(cell, "day first", "."), datetime | timedelta)
    except InputError:
        return looks_like_moment(cell) or isinstance(cell, Unreadable) or str(cell).startswith("#")


def _as_clock_times(table: Table, filled: set[Cell], day: DayClock, releases: Sequence[Time | None]) -> dict[Cell, str]:
    """Numbers are clock times if they are spelt as the releases are, or if each such time follows its release."""
    alike = with_colons(filled | table.filled("release"), table.said_of("due"))
    if respelt := {cell: alike[cell] for cell in filled if alike} or with_colons(filled, table.said_of("due")):
        return respelt
    texts = [*map(cell_text, filled)]
    if day.takes_minutes:
        return {}
    if all(map(_WITH_POINT.fullmatch, texts)):
        respelt = with_colons(filled, "hh.mm")
    elif all(len(text.strip()) > 2 for text in texts):
        respelt = with_colons(filled, "hhmm")
    dues = {cell: DayClock(clock=True).read(text).time for cell, text in respelt.items()}
    rows = zip(table.cells("due"), releases, strict=True)
    return {} if any(dues[cell] < (release or 0) % MINUTES_A_DAY for cell, release in rows if cell in dues) else respelt
