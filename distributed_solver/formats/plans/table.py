"""Schedules as tables: a row for each product of a visit, or a row for each visit with its whole `load`."""

import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

from ...planning.changes import change_in_brief, door_name
from ...planning.review import ASSUMED, Review, notices
from ...problem.errors import Faults, InputError
from ...problem.instance import SIDES, Instance
from ...problem.rules import check
from ...problem.schedule import Call, Schedule, Visit, as_amount
from ...problem.text import quoted
from ...problem.times import Time, from_thousandths
from ...problem.values import as_name
from ..names import Spellings
from ..sheets.cells import Cell, Sheet, cell_number, cell_text, decimal_mark, is_blank, item_name, split_list
from ..sheets.delimited import read_delimited, write_delimited
from ..sheets.table import Column, Table, cell_place, heading_test
from ..tables.docks import door_number
from ..tables.truck_columns import TRUCK_COLUMNS, cell_side
from ..times.clock import time_field
from ..times.plan import PlanClock, own_start
from .marks import (
    MARK_HEADER,
    Notes,
    Typed,
    find_mark_columns,
    headings_of,
    mark_cells,
    marked,
    merged,
    merged_notes,
    notes_on,
    own_cells,
    planned_end,
    read_marks,
)

SCHEDULE_COLUMNS = {
    "side": TRUCK_COLUMNS["side"],
    "truck": TRUCK_COLUMNS["truck"],
    "dock": Column(True),
    "door": Column(True),
    "start": Column(True, "starttime"),
    "end": Column(False, "endtime finish"),
    "product": TRUCK_COLUMNS["product"]._replace(required=False),
    "quantity": TRUCK_COLUMNS["quantity"]._replace(required=False),
    "load": Column(False),
}

Lines = list[tuple[str, int | float]]


class Listing(NamedTuple):
    """What one table holds."""

    visits: list[Visit]  # as planned
    typed: dict[Call, Typed]
    notes: Notes
    clock: PlanClock


def schedule_to_csv(instance: Instance, schedule: Schedule, separator: str) -> bytes:
    remarks, own = Remarks(instance, schedule), headings_of(schedule.notes.values())
    marks = MARK_HEADER if schedule.now is not None or schedule.marks or schedule.confirmed_loads else []
    rows: list[list[Any]] = []
    for visit in schedule.visits:
        place = visit.side, visit.truck, visit.dock, door_cell(instance, visit)
        times = time_field(instance, visit.start), time_field(instance, visit.end)
        added = [
            *remarks.cells(visit, time_field),
            *(mark_cells(instance, schedule, visit, time_field) if marks else ()),
            *map(notes_on(schedule, visit).get, own),
        ]
        rows += [[*place, *times, *line, *added] for line in visit.load.items() or [(None, None)]]
    record = _record(instance, schedule, [(row[0], row[1]) for row in rows]) if rows else {}
    header = [*(name for name in SCHEDULE_COLUMNS if name != "load"), *remarks.header, *marks, *own, *record]
    whole_rows = ([*row, *cells] for row, *cells in zip(rows, *record.values(), strict=True))
    return write_delimited([header, *whole_rows], separator)


def door_cell(instance: Instance, visit: Visit) -> str | int:
    """What is painted on the door, or its number."""
    dock = instance.dock_named.get(visit.dock)
    return door_name(instance, visit) if dock and dock.door_names else visit.door


def _record(instance: Instance, schedule: Schedule, trucks: Sequence[tuple[str, str]]) -> dict[str, list[Any]]:
    """The columns for what a plan holds beside its visits. `trucks` has the side and the truck of each row."""
    now = None if schedule.now is None else time_field(instance, schedule.now)
    day_starts = None if instance.first_day else own_start(instance).get("day_starts")
    first_rows = {truck: index for index, truck in reversed([*enumerate(trucks)])}
    previous = defaultdict(list)
    for v in schedule.previous:
        times = time_field(instance, v.start), time_field(instance, v.end)
        previous[first_rows.get((v.side, v.truck), 0)].append([*v.call, v.door, *times, v.load])
    lines = [f"{title}: {line}" for title, some in notices(instance, schedule).items() for line in some]
    rows = range(len(trucks))
    columns: dict[str, list[Any]] = {
        "now": [now for _ in rows],
        "day starts": [day_starts for _ in rows],
        "previous plan": [json.dumps(previous[row], ensure_ascii=False) if row in previous else None for row in rows],
        "notices": ["\n".join(lines[row :: len(rows)]) or None for row in rows],
    }
    return {heading: cells for heading, cells in columns.items() if any(cell is not None for cell in cells)}


def schedule_from_csv(text: str, instance: Instance) -> Schedule:
    faults = Faults()
    table = plan_table(read_delimited(text, heading_test(SCHEDULE_COLUMNS)), faults)
    visits, typed, notes, clock = read_listing(table, instance, next(iter(table.filled("day starts")), ""))
    times = table.read("now", lambda cell: max(0, clock.time(cell)), required=False)
    now = next((one for one in times if one is not None), None)
    if (other := next((index for index, one in enumerate(times) if one not in (None, now)), None)) is not None:
        cause = "differs from the rows above; it is when the plan was made, and --now gives a new one"
        table.fault(other, "now", cause)
    previous = table.read("previous plan", partial(_previous, clock), required=False)
    faults.raise_any()
    lines = (line for cell in table.cells("notices") for line in str(cell).splitlines())
    planned = Schedule(
        visits,
        status="feasible" if visits else "unknown",
        now=now,
        previous=[*dict.fromkeys(visit for some in previous for visit in some or ())],
        assumptions=[line.removeprefix(f"{ASSUMED}: ") for line in lines if line.startswith(f"{ASSUMED}: ")],
        notes=notes,
    )
    return clock.stamp(marked(instance, planned, typed))


def _previous(clock: PlanClock, cell: Cell) -> list[Visit]:
    try:
        return [
            Visit(side, truck, dock, door, clock.time(str(start)), clock.time(str(end)), load)
            for side, truck, dock, door, start, end, load in json.loads(cell_text(cell))
        ]
    except (ValueError, TypeError, RecursionError):
        raise InputError("is not the list of replaced visits that was written there; restore it, or clear it") from None


def plan_table(sheet: Sheet, faults: Faults) -> Table:
    table = Table(sheet, SCHEDULE_COLUMNS, faults)
    find_mark_columns(table)
    return table


def read_listing(table: Table, instance: Instance, day_starts: Cell = "") -> Listing:
    """Rows that agree in all but their goods are one visit. An empty `end` follows from the start and the load.

    Faults go to the table's. `day_starts` is what the plan records of its day's start, or empty.
    """
    trucks = {side: Spellings(truck.name for truck in instance.trucks(side)).allow_lost_zeros() for side in SIDES}
    dock, known = Spellings(instance.dock_named).allow_lost_zeros(), len(table.faults.found)
    cells = table.cells("start") + table.cells("end")
    clock = PlanClock(instance, cells, decimal_mark(table.sheet, cells), day_starts)
    sides: list[Any] = table.read("side", cell_side)
    docks: list[Any] = table.read("dock", lambda cell: as_name(dock(cell_text(cell))))
    columns: list[list[Any]] = [
        sides,
        table.read("truck", lambda cell: as_name(cell_text(cell))),
        docks,
        _doors(table, instance, sides, docks),
        table.read("start", clock.time),
        table.read("end", clock.time, required=False),
        _goods(table, instance),
    ]
    if len(table.faults.found) > known:
        return Listing([], {}, {}, clock)
    columns += [read_marks(table, clock, *columns[4:6]), own_cells(table)]
    loads: dict[tuple[Any, ...], dict[str, Any]] = {}
    entries, notes = [], []
    for side, truck, place, *door_and_times, lines, typed, own in zip(*columns, strict=True):
        entries.append((call := (side, trucks[side](truck), place), typed))
        notes.append((call[:2], own))
        load = loads.setdefault((call, *door_and_times), {})
        for product, units in lines or ():
            load[product] = load.get(product, 0) + units
    visits = []
    for (call, door, start, end), load in loads.items():
        end = planned_end(instance, call, start, sum(load.values())) if end is None else end
        visits.append(Visit(call[0], call[1], call[2], door, start, end, load))
    typed = table.faults.attempt(cell_place(table.sheet), merged, entries) or {}
    return Listing(visits, typed, merged_notes(notes), clock)


def _doors(table: Table, instance: Instance, sides: Sequence[Any], docks: Sequence[str]) -> list[Any]:
    """A dock's doors are read by the names painted on them, if it has such."""
    rows: list[Any] = list(zip(docks, sides, table.read("door", lambda cell: cell), strict=True))
    numbers, causes = {}, {}
    for dock, side, cell in {row for row in rows if None not in row}:
        try:
            found = instance.dock_named.get(dock)
            numbers[dock, side, cell] = as_amount(door_number(found, side, cell) if found else cell_number(cell))
        except InputError as error:
            causes[dock, side, cell] = str(error)
    for index, row in enumerate(rows):
        if row in causes:
            table.fault(index, "door", causes[row])
    return [*map(numbers.get, rows)]


def _goods(table: Table, instance: Instance) -> list[Lines | None]:
    """A booking's row has none."""
    spelt = Spellings(instance.supply() + instance.demand()).allow_lost_zeros()
    has_bookings = any(truck.is_booking for truck in instance.fleet.values())
    if {"product", "quantity"} <= table.positions.keys():
        products = table.read("product", lambda cell: as_name(spelt(cell_text(cell))), required=False)
        quantities = table.read("quantity", _amount, required=False)
        for index, cells in enumerate(zip(table.cells("product"), table.cells("quantity"), strict=True)):
            if is_blank(cells[0]) != is_blank(cells[1]):
                table.fault(index, "product" if is_blank(cells[0]) else "quantity", "is empty")
        lines = zip(products, quantities, strict=True)
        return [None if product is None or units is None else [(product, units)] for product, units in lines]
    if "load" not in table.positions and not has_bookings:
        place = cell_place(table.sheet, table.header.number)
        raise InputError(f"{place}: the header needs the columns 'product' and 'quantity', or a column 'load'")
    return table.read("load", partial(_load, spelt), required=False)


def _load(spelt: Callable[[str], str], cell: Cell) -> Lines:
    lines = []
    for item in split_list(cell_text(cell)):
        product, colon, units = item.rpartition(":")
        if not colon:
            raise InputError(f"{quoted(item.strip())} is not a product with its units; write Water: 18; Flour: 1200")
        lines.append((as_name(spelt(item_name(product))), _amount(units)))
    return lines


def _amount(cell: Cell) -> int | float:
    return as_amount(cell_number(cell))


class Remarks:
    """The columns that a real day adds to each visit. They are for the eye, and never read back.

    There is a `review` only of a valid schedule with something to say beyond its makespan.
    """

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self._instance, self._schedule, self._pins, self.review = instance, schedule, set(instance.pinned), None
        has_due_times = any(truck.due is not None for truck in instance.fleet.values())
        has_history = bool(instance.now is not None or instance.pinned or instance.announced or schedule.previous)
        worth_it = has_due_times or has_history or "turnaround" in instance.weights
        if worth_it and self.is_valid:
            self.review = Review(instance, schedule)
        wanted = {"due": has_due_times, "late by": has_due_times, "note": has_history}
        self.header = [name for name in wanted if self.review and wanted[name]]

    @cached_property
    def is_valid(self) -> bool:
        return bool(self._schedule.visits) and not check(self._instance, self._schedule)

    def is_late(self, visit: Visit) -> bool:
        return self.review is not None and (visit.side, visit.truck) in self.review.late

    def cells(self, visit: Visit, write_time: Callable[[Instance, Time], Any]) -> list[Any]:
        if self.review is None:
            return []
        due, late = self._instance.fleet[visit.side, visit.truck].due, self.review.late.get((visit.side, visit.truck))
        cells = {
            "due": None if due is None else write_time(self._instance, due),
            "late by": late and from_thousandths(late.route.lateness),
            "note": self._note(self.review, visit),
        }
        return [cells[name] for name in self.header]

    def _note(self, review: Review, visit: Visit) -> str | None:
        if self._instance.is_past(visit):
            return "past"
        if change := review.changed.get((visit.side, visit.truck)):
            return change_in_brief(review.times, change)
        return "pinned" if visit in self._pins else None
