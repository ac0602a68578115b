"""A schedule's workbook, read back after a planner has changed it. workbook_writer.py writes it.

The visits are listed twice, by door and by truck. A checksum of them as written tells which list was edited.
"""

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...planning.review import ASSUMED
from ...problem.errors import Faults, InputError
from ...problem.instance import Instance
from ...problem.schedule import Call, Schedule, Visit
from ...problem.text import quoted
from ...problem.times import Time
from ..names import keyword
from ..sheets.cells import Cell, Sheet
from ..sheets.table import cell_place, find_header
from ..sheets.workbooks import Book, find_sheet, open_workbook
from ..source import remark
from ..times.clock import time_field
from ..times.plan import PlanClock, own_start
from .marks import Notes, Typed, marked, merged, merged_notes, notes_on, typed_for
from .table import SCHEDULE_COLUMNS, Listing, plan_table, read_listing

BY_DOOR, BY_TRUCK, GOODS, SUMMARY, FLOOR, PREVIOUS = "by door", "by truck", "goods", "summary", "floor", "previous plan"
SUMMARY_HEADER = ("item", "value")
_NOW, _DAY_STARTS = "replanned at", "day starts"


def checksum(rows: Iterable[Iterable[Any]]) -> str:
    """Stored in workbooks, so it must never change. Sorting a sheet is no edit."""
    lines = sorted("\t".join(map(str, row)) for row in rows)
    return "x" + hashlib.sha256("\n".join(lines).encode(errors="replace")).hexdigest()[:16]


def visits_checksum(visits: Iterable[Visit]) -> str:
    return checksum((*v.call, v.door, v.start, v.end, *line) for v in visits for line in v.load.items() or [()])


def floor_checksum(rows: Iterable[Iterable[Any]]) -> str:
    return checksum([cell for cell in row if cell not in (None, "")] for row in rows)


def _marks_checksum(typed: Mapping[Call, Typed]) -> str:
    """Older workbooks have no entry for the load, so it counts only where there is one."""
    return checksum((*call, *(entries if entries.load_confirmed else entries[:3])) for call, entries in typed.items())


def _notes_checksum(notes: Mapping[Any, Mapping[str, str]]) -> str:
    return checksum((*truck, *entry) for truck, cells in notes.items() for entry in cells.items())


def record_rows(instance: Instance, schedule: Schedule) -> list[list[Any]]:
    """For the summary: what reading needs beside the visits."""
    typed = {visit.call: entries for visit in schedule.visits if (entries := typed_for(schedule, visit)) != Typed()}
    notes = {(visit.side, visit.truck): notes_on(schedule, visit) for visit in schedule.visits if schedule.notes}
    rows = {
        _NOW: None if schedule.now is None else str(time_field(instance, schedule.now)),
        _DAY_STARTS: None if instance.first_day else own_start(instance).get("day_starts"),
        "checksum of marks": typed and _marks_checksum(typed),
        "checksum of notes": any(notes.values()) and _notes_checksum(notes),
        "checksum of visits": visits_checksum(schedule.visits),
    }
    return [[item, value] for item, value in rows.items() if value]


def schedule_from_workbook(content: bytes, path: str | Path, instance: Instance) -> Schedule:
    book, faults = open_workbook(content, Path(path).suffix.lower()), Faults()
    summary = book.sheet(name) if (name := find_sheet(book, SUMMARY)) else Sheet(SUMMARY, [])
    checksums = {cell for row in summary.rows for cell in row.cells}
    day_starts = next((cell for _, cell in _values(summary, _DAY_STARTS)), "")

    def listing(name: str) -> Listing:
        return read_listing(plan_table(book.sheet(name), faults), instance, day_starts)

    lists = {name: one for name in visit_sheets(book) if (one := faults.attempt("", listing, name))}
    previous = faults.attempt("", listing, name) if (name := find_sheet(book, PREVIOUS)) else None
    faults.raise_any()
    for name in edited_in_vain(book):
        cause = f"it only follows from the visits. Type in {quoted(BY_DOOR)} or {quoted(BY_TRUCK)}."
        remark(path, f"changes to the sheet {quoted(name)} have no effect: {cause}")

    # Of two sheets that were written alike, the one that no longer has its checksum holds.
    unedited = {name: one.visits for name, one in lists.items() if visits_checksum(one.visits) in checksums}
    edited = {name: one.visits for name, one in lists.items() if name not in unedited} or unedited
    _require_agreement(edited)
    name, visits = next(iter(edited.items()))
    if len(edited) < len(lists):
        remark(path, f"read the sheet {quoted(name)}, which was edited. The other sheets still show the old plan.")
    typed = [one.typed for one in lists.values()]
    typed = [entries for entries in typed if _marks_checksum(entries) not in checksums] or typed
    notes: list[Notes] = [one.notes for one in lists.values()]
    notes = [cells for cells in notes if _notes_checksum(cells) not in checksums] or notes
    planned = Schedule(
        sorted(visits, key=lambda visit: visit.start),
        status="feasible" if visits else "unknown",
        now=_now(summary, lists[name].clock),
        previous=previous.visits if previous else (),
        assumptions=[str(cell) for _, cell in _values(summary, ASSUMED)],
        notes=merged_notes(entry for cells in notes for entry in cells.items()),
    )
    entries = merged(entry for some in typed for entry in some.items())
    return lists[name].clock.stamp(marked(instance, planned, entries, next(iter(unedited.values()), None)))


def _values(summary: Sheet, item: str) -> list[tuple[str, Cell]]:
    """The cells that the summary has for an item, each with its place. Its columns may have been moved."""
    header = next((row.cells for row in summary.rows if {*SUMMARY_HEADER} <= {*row.cells}), [*SUMMARY_HEADER])
    items, values = map(header.index, SUMMARY_HEADER)
    rows = (row for row in summary.rows if keyword(str(row.at(items))) == keyword(item))
    return [(cell_place(summary, row.number, values), row.at(values)) for row in rows]


def _now(summary: Sheet, clock: PlanClock) -> Time | None:
    for place, cell in _values(summary, _NOW):
        try:
            return max(0, clock.time(cell))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return None


def edited_in_vain(book: Book) -> list[str]:
    """The sheets that only follow from the visits, and are no longer as they were written."""
    summary, found = find_sheet(book, SUMMARY), []
    checksums: set[Cell] = {cell for row in book.sheet(summary).rows for cell in row.cells} if summary else set()
    for wanted, checksum_of in ((GOODS, checksum), (FLOOR, floor_checksum)) if summary else ():
        name = find_sheet(book, wanted)
        if name and checksum_of(row.cells for row in book.sheet(name).rows[1:]) not in checksums:
            found.append(name)
    return found


def visit_sheets(book: Book) -> list[str]:
    """Sheets with visits, also renamed or copied ones, so that no edit goes unseen."""

    def lists_visits(sheet: Sheet) -> bool:
        start, headings = find_header(sheet, SCHEDULE_COLUMNS)
        return headings >= 6 and "work" not in sheet.rows[start].cells  # which the sheet for the floor has for `side`

    ours = [find_sheet(book, name) for name in (BY_DOOR, BY_TRUCK)]
    others = [name for name in book.names if name != find_sheet(book, PREVIOUS)]
    names = [name for name in others if name in ours or lists_visits(book.head(name))]
    if not names:
        raise InputError(f"this is not a schedule: it has no sheet {quoted(BY_DOOR)} or {quoted(BY_TRUCK)}")
    return names


def _require_agreement(lists: dict[str, list[Visit]]) -> None:
    (first, visits), *others = lists.items()
    for name, other in others:
        if differing := sorted({visit.truck for visit in set(visits) ^ set(other)}):
            trucks = ", ".join(map(quoted, differing[:10])) + (" and more" if len(differing) > 10 else "")
            cause = (
                f"the sheets {quoted(first)} and {quoted(name)} disagree on {trucks}, and neither is as it was written"
            )
            raise InputError(f"{cause}; make them agree, or delete one of the two sheets")
