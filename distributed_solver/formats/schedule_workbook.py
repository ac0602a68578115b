"""A schedule as a workbook to hand out, and read back after a planner has changed it.

The visits are listed twice, by door and by truck. A checksum of them as written tells which list was edited.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ..problem.errors import Faults, InputError
from ..problem.flows import flows
from ..problem.instance import SIDES, Instance
from ..problem.schedule import Schedule, Status, Visit
from ..problem.text import quoted
from ..problem.times import Time
from ..problem.values import as_time
from .clock import show_time, time_cell, time_field
from .instance_workbook import find_sheet
from .mark_columns import MARK_HEADER, mark_cells
from .names import keyword
from .plan_marks import Call, Typed, call_of, marked, merged, typed_for
from .plan_times import plan_time
from .schedule_table import SCHEDULE_COLUMNS, Listing, read_listing
from .sheets.cells import Cell, Sheet
from .sheets.lists import join_list, list_item
from .sheets.table import cell_place, find_header
from .sheets.workbook_reader import Workbook
from .sheets.workbook_writer import Page, write_workbook
from .source import remark

_BY_DOOR, _BY_TRUCK, _GOODS, _SUMMARY = "by door", "by truck", "goods", "summary"
PREVIOUS, _NOW = "previous plan", "replanned at"
_GOODS_HEADER = ["inbound truck", "outbound truck", "product", "quantity", "dock"]
_TEXT_COLUMNS = ("truck", "dock", "load", "product", "inbound truck", "outbound truck")
_ADVICE = (
    f"Edit its row in either '{_BY_DOOR}' or '{_BY_TRUCK}'; an empty end is worked out. Then run "
    "distributed-solver check. The other sheets do not follow the change."
)


def schedule_to_workbook(instance: Instance, schedule: Schedule) -> bytes:
    docks = {dock.name: index for index, dock in enumerate(instance.docks)}
    trucks = {(side, truck.name): index for side in SIDES for index, truck in enumerate(instance.trucks(side))}
    by_door = sorted(schedule.visits, key=lambda v: (docks.get(v.dock, -1), v.side, v.door, v.start))
    by_truck = sorted(schedule.visits, key=lambda v: (v.side, trucks.get((v.side, v.truck), -1), v.start))
    goods: list[list[Any]] = [
        [flow.inbound or "(opening stock)", flow.outbound, flow.product, flow.units, flow.dock]
        for flow in flows(instance, schedule)
    ]
    goods.sort(key=lambda row: trucks.get(("inbound", str(row[0])), -1))
    summary = [
        ["day", instance.name],
        ["status", schedule.status],
        ["last truck leaves", "-" if schedule.makespan is None else show_time(instance, schedule.makespan)],
        ["no plan ends before", "-" if schedule.lower_bound is None else show_time(instance, schedule.lower_bound)],
        ["to move a truck", _ADVICE],
        *replanning_rows(instance, schedule),
        ["checksum of visits", _visits_checksum(schedule.visits)],
        ["checksum of goods", _checksum(goods)],
    ]
    by_truck_header = ["truck", "side", "dock", "door", "start", "end"]
    return write_workbook(
        [
            _visit_page(_BY_DOOR, ["dock", "side", "door", "start", "end", "truck"], instance, by_door, schedule),
            _visit_page(_BY_TRUCK, by_truck_header, instance, by_truck, schedule),
            Page(_GOODS, _GOODS_HEADER, goods, _TEXT_COLUMNS),
            Page(_SUMMARY, ["item", "value"], summary),
            *([_visit_page(PREVIOUS, by_truck_header, instance, schedule.previous)] if schedule.previous else []),
        ]
    )


def _visit_page(
    name: str, header: list[str], instance: Instance, visits: Sequence[Visit], plan: Schedule | None = None
) -> Page:
    rows = []
    for visit in visits:
        cells = [
            time_cell(instance, getattr(visit, key)) if key in ("start", "end") else getattr(visit, key)
            for key in header
        ]
        marks = mark_cells(instance, plan, visit, time_cell) if plan else []
        rows += [
            [*cells, load, *marks] for load in join_list(f"{list_item(p)}: {units}" for p, units in visit.load.items())
        ]
    return Page(name, [*header, "load", *(MARK_HEADER if plan else [])], rows, _TEXT_COLUMNS)


def _checksum(rows: Iterable[Iterable[Any]]) -> str:
    """Stored in workbooks, so it must never change. Sorting a sheet is no edit."""
    lines = sorted("\t".join(map(str, row)) for row in rows)
    return "x" + hashlib.sha256("\n".join(lines).encode(errors="replace")).hexdigest()[:16]


def _visits_checksum(visits: Iterable[Visit]) -> str:
    return _checksum(
        (v.side, v.truck, v.dock, v.door, v.start, v.end, *line) for v in visits for line in v.load.items()
    )


def _marks_checksum(typed: Mapping[Call, Typed]) -> str:
    return _checksum((*call, *entries) for call, entries in typed.items())


def replanning_rows(instance: Instance, schedule: Schedule) -> list[list[Any]]:
    """For the summary: what reading needs of a plan that was replanned or marked."""
    typed = {call_of(visit): typed_for(visit, mark) for visit, mark in schedule.marks.items()}
    rows = [] if schedule.now is None else [[_NOW, str(time_field(instance, schedule.now))]]
    return [*rows, ["checksum of marks", _marks_checksum(typed)]] if typed else rows


def schedule_from_workbook(content: bytes, path: str | Path, instance: Instance) -> Schedule:
    book, faults = Workbook(content), Faults()
    summary, previous = find_sheet(book, _SUMMARY), find_sheet(book, PREVIOUS)

    def listing(name: str) -> Listing:
        return faults.attempt("", read_listing, book.sheet(name), instance, faults) or Listing([], {})

    lists = {name: listing(name) for name in _lists(book)}
    replaced = listing(previous).visits if previous else []
    now = faults.attempt("", _now, book.sheet(summary), instance) if summary else None
    faults.raise_any()
    checksums = {cell for row in book.sheet(summary).rows for cell in row.cells} if summary else set()
    if summary and (goods := find_sheet(book, _GOODS)):
        sheet = book.sheet(goods)
        if _checksum(row.cells for row in sheet.rows[1:]) not in checksums:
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
                return as_time(plan_time(instance, None, ".", row.at(1)))
            except InputError as error:
                raise InputError(f"{cell_place(summary, row.number, 1)}: {error}") from None
    return None


def _edited_visits(lists: dict[str, list[Visit]], checksums: set[Cell], path: str | Path) -> list[Visit]:
    edited = {name: visits for name, visits in lists.items() if _visits_checksum(visits) not in checksums} or lists
    _require_agreement(edited)
    name, visits = next(iter(edited.items()))
    if len(edited) < len(lists):
        remark(path, f"read the sheet {quoted(name)}, which was edited. The other sheets still show the old plan.")
    return visits


def _lists(book: Workbook) -> list[str]:
    """Sheets with visits, also renamed or copied ones, so that no edit goes unseen."""
    ours = [find_sheet(book, name) for name in (_BY_DOOR, _BY_TRUCK)]
    others = [name for name in book.names if name != find_sheet(book, PREVIOUS)]
    names = [name for name in others if name in ours or find_header(book.sheet(name), SCHEDULE_COLUMNS)[1] >= 6]
    if not names:
        raise InputError(f"this is not a schedule: it has no sheet {quoted(_BY_DOOR)} or {quoted(_BY_TRUCK)}")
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
