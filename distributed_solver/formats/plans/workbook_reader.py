"""A schedule's workbook, read back after a planner has changed it. plan_sheets.py writes it.

The visits are listed twice, by door and by truck. A checksum of them as written tells which list was edited.
"""

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...problem.errors import Faults, InputError
from ...problem.instance import Instance
from ...problem.schedule import Schedule, Status, Visit
from ...problem.text import quoted
from ...problem.times import Time
from ...problem.values import as_time
from ..names import keyword
from ..sheets.cells import Cell, Sheet
from ..sheets.table import cell_place, find_header
from ..sheets.workbooks import Book, find_sheet, open_workbook
from ..source import remark
from ..times.clock import time_field
from ..times.plan import PlanClock
from .marks import Call, Typed, call_of, marked, merged, typed_for
from .table import SCHEDULE_COLUMNS, Listing, read_listing

BY_DOOR, BY_TRUCK, GOODS, SUMMARY = "by door", "by truck", "goods", "summary"
PREVIOUS, _NOW = "previous plan", "replanned at"


def checksum(rows: Iterable[Iterable[Any]]) -> str:
    """Stored in workbooks, so it must never change. Sorting a sheet is no edit."""
    lines = sorted("\t".join(map(str, row)) for row in rows)
    return "x" + hashlib.sha256("\n".join(lines).encode(errors="replace")).hexdigest()[:16]


def visits_checksum(visits: Iterable[Visit]) -> str:
    return checksum((v.side, v.truck, v.dock, v.door, v.start, v.end, *line) for v in visits for line in v.load.items())


def _marks_checksum(typed: Mapping[Call, Typed]) -> str:
    return checksum((*call, *entries) for call, entries in typed.items())


def replanning_rows(instance: Instance, schedule: Schedule) -> list[list[Any]]:
    """For the summary: what reading needs of a plan that was replanned or marked."""
    typed = {call_of(visit): typed_for(visit, mark) for visit, mark in schedule.marks.items()}
    rows = [] if schedule.now is None else [[_NOW, str(time_field(instance, schedule.now))]]
    return [*rows, ["checksum of marks", _marks_checksum(typed)]] if typed else rows


def schedule_from_workbook(content: bytes, path: str | Path, instance: Instance) -> Schedule:
    book, faults = open_workbook(content, Path(path).suffix.lower()), Faults()
    summary, previous = find_sheet(book, SUMMARY), find_sheet(book, PREVIOUS)

    def listing(name: str) -> Listing:
        return faults.attempt("", read_listing, book.sheet(name), instance, faults) or Listing([], {})

    lists = {name: listing(name) for name in _lists(book)}
    replaced = listing(previous).visits if previous else []
    now = faults.attempt("", _now, book.sheet(summary), instance) if summary else None
    faults.raise_any()
    checksums = {cell for row in book.sheet(summary).rows for cell in row.cells} if summary else set()
    if summary and (goods := find_sheet(book, GOODS)):
        sheet = book.sheet(goods)
        if checksum(row.cells for row in sheet.rows[1:]) not in checksums:
            remark(path, f"changes to the sheet {quoted(goods)} have no effect: it only follows from the visits.")
    visits = _edited_visits({name: one.visits for name, one in lists.items()}, checksums, path)
    typed = [one.typed for one in lists.values()]
    edited = [entries for entries in typed if _marks_checksum(entries) not in checksums] or typed
    status: Status = "feasible" if visits else "unknown"
    planned = Schedule(sorted(visits, key=lambda visit: visit.start), status=status, now=now, previous=replaced)
    return marked(instance, planned, merged(entry for entries in edited for entry in entries.items()))


def _now(summary: Sheet, instance: Instance) -> Time | None:
    for row in summary.rows:
        if isinstance(row.at(0), str) and keyword(str(row.at(0))) == keyword(_NOW):
            try:
                return as_time(PlanClock(instance, [], ".").time(row.at(1)))
            except InputError as error:
                raise InputError(f"{cell_place(summary, row.number, 1)}: {error}") from None
    return None


def _edited_visits(lists: dict[str, list[Visit]], checksums: set[Cell], path: str | Path) -> list[Visit]:
    edited = {name: visits for name, visits in lists.items() if visits_checksum(visits) not in checksums} or lists
    _require_agreement(edited)
    name, visits = next(iter(edited.items()))
    if len(edited) < len(lists):
        remark(path, f"read the sheet {quoted(name)}, which was edited. The other sheets still show the old plan.")
    return visits


def _lists(book: Book) -> list[str]:
    """Sheets with visits, also renamed or copied ones, so that no edit goes unseen."""
    ours = [find_sheet(book, name) for name in (BY_DOOR, BY_TRUCK)]
    others = [name for name in book.names if name != find_sheet(book, PREVIOUS)]
    names = [name for name in others if name in ours or find_header(book.sheet(name), SCHEDULE_COLUMNS)[1] >= 6]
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
