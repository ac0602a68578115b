"""A schedule as a workbook to hand out, and read back after a planner has changed it.

The visits are listed twice, by door and by truck. A checksum of them as written tells which list was edited.
"""

import hashlib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..problem.errors import Faults, InputError
from ..problem.flows import flows
from ..problem.instance import SIDES, Instance
from ..problem.schedule import Schedule, Visit
from ..problem.text import quoted
from .clock import show_time, time_cell
from .instance_workbook import find_sheet
from .schedule_table import SCHEDULE_COLUMNS, read_visits
from .sheets.lists import join_list, list_item
from .sheets.table import find_header
from .sheets.workbook_reader import Workbook
from .sheets.workbook_writer import Page, write_workbook
from .source import remark

_BY_DOOR, _BY_TRUCK, _GOODS, _SUMMARY = "by door", "by truck", "goods", "summary"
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
        ["checksum of visits", _visits_checksum(schedule.visits)],
        ["checksum of goods", _checksum(goods)],
    ]
    return write_workbook(
        [
            _visit_page(_BY_DOOR, ["dock", "side", "door", "start", "end", "truck"], instance, by_door),
            _visit_page(_BY_TRUCK, ["truck", "side", "dock", "door", "start", "end"], instance, by_truck),
            Page(_GOODS, _GOODS_HEADER, goods, _TEXT_COLUMNS),
            Page(_SUMMARY, ["item", "value"], summary),
        ]
    )


def _visit_page(name: str, header: list[str], instance: Instance, visits: Sequence[Visit]) -> Page:
    rows = []
    for visit in visits:
        cells = [
            time_cell(instance, getattr(visit, key)) if key in ("start", "end") else getattr(visit, key)
            for key in header
        ]
        rows += [[*cells, load] for load in join_list(f"{list_item(p)}: {units}" for p, units in visit.load.items())]
    return Page(name, [*header, "load"], rows, _TEXT_COLUMNS)


def _checksum(rows: Iterable[Iterable[Any]]) -> str:
    """Stored in workbooks, so it must never change. Sorting a sheet is no edit."""
    lines = sorted("\t".join(map(str, row)) for row in rows)
    return "x" + hashlib.sha256("\n".join(lines).encode(errors="replace")).hexdigest()[:16]


def _visits_checksum(visits: Iterable[Visit]) -> str:
    return _checksum(
        (v.side, v.truck, v.dock, v.door, v.start, v.end, *line) for v in visits for line in v.load.items()
    )


def schedule_from_workbook(content: bytes, path: str | Path, instance: Instance) -> Schedule:
    book, faults = Workbook(content), Faults()
    lists = {name: faults.attempt("", read_visits, book.sheet(name), instance, faults) or [] for name in _lists(book)}
    faults.raise_any()
    summary = find_sheet(book, _SUMMARY)
    checksums = {cell for row in book.sheet(summary).rows for cell in row.cells} if summary else set()
    if summary and (goods := find_sheet(book, _GOODS)):
        sheet = book.sheet(goods)
        if _checksum(row.cells for row in sheet.rows[1:]) not in checksums:
            remark(path, f"changes to the sheet {quoted(goods)} have no effect: it only follows from the visits.")
    edited = {name: visits for name, visits in lists.items() if _visits_checksum(visits) not in checksums} or lists
    _require_agreement(edited)
    name, visits = next(iter(edited.items()))
    if len(edited) < len(lists):
        remark(path, f"read the sheet {quoted(name)}, which was edited. The other sheets still show the old plan.")
    return Schedule(sorted(visits, key=lambda visit: visit.start), status="feasible" if visits else "unknown")


def _lists(book: Workbook) -> list[str]:
    """Sheets with visits, also renamed or copied ones, so that no edit goes unseen."""
    ours = [find_sheet(book, name) for name in (_BY_DOOR, _BY_TRUCK)]
    names = [name for name in book.names if name in ours or find_header(book.sheet(name), SCHEDULE_COLUMNS)[1] >= 6]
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
