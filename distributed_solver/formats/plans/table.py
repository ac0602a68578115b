"""Schedules as tables: a row for each product of a visit, or a row for each visit with its whole `load`."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ...planning.changes import change_in_brief
from ...planning.review import Review
from ...problem.errors import Faults, InputError
from ...problem.instance import SIDES, Instance, Side, Truck
from ...problem.rules import check
from ...problem.schedule import Schedule, Visit, as_amount
from ...problem.text import quoted
from ...problem.times import Time, from_thousandths
from ...problem.values import as_name, as_time
from ..names import Spellings
from ..sheets.cells import Cell, Sheet, cell_number, cell_text, decimal_mark, item_name, split_list
from ..sheets.delimited import read_delimited, write_delimited
from ..sheets.table import Column, Table, cell_place, heading_test
from ..tables.truck_columns import TRUCK_COLUMNS, cell_side
from ..times.clock import time_field
from ..times.plan import PlanClock
from .marks import Call, Typed, find_mark_columns, marked, merged, read_marks, replanning_columns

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
    now: Time | None = None


def schedule_to_csv(instance: Instance, schedule: Schedule, separator: str) -> bytes:
    remarks, (header, records) = Remarks(instance, schedule), replanning_columns(instance, schedule)
    rows: list[list[Any]] = [[*(name for name in SCHEDULE_COLUMNS if name != "load"), *remarks.header, *header]]
    for visit, record in zip(schedule.visits, records, strict=True):
        place = visit.side, visit.truck, visit.dock, visit.door
        times = time_field(instance, visit.start), time_field(instance, visit.end)
        cells = ["" if cell is None else cell for cell in remarks.cells(visit, time_field)]
        rows += [[*place, *times, *line, *cells, *record] for line in visit.load.items()]
    return write_delimited(rows, separator)


def schedule_from_csv(text: str, instance: Instance) -> Schedule:
    faults = Faults()
    visits, typed, now = read_listing(read_delimited(text, heading_test(SCHEDULE_COLUMNS)), instance, faults)
    faults.raise_any()
    return marked(instance, Schedule(visits, status="feasible" if visits else "unknown", now=now), typed)


def read_listing(sheet: Sheet, instance: Instance, faults: Faults) -> Listing:
    """Rows that agree in all but their goods are one visit. An empty `end` follows from the start and the load."""
    table, known = Table(sheet, SCHEDULE_COLUMNS, faults), len(faults.found)
    find_mark_columns(table)
    trucks = {side: Spellings(truck.name for truck in instance.trucks(side)).allow_lost_zeros() for side in SIDES}
    dock = Spellings(dock.name for dock in instance.docks).allow_lost_zeros()
    cells = table.cells("start") + table.cells("end")
    time = PlanClock(instance, cells, decimal_mark(sheet, cells)).time
    columns: list[list[Any]] = [
        table.read("side", cell_side),
        table.read("truck", lambda cell: as_name(cell_text(cell))),
        table.read("dock", lambda cell: as_name(dock(cell_text(cell)))),
        table.read("door", _amount),
        table.read("start", time),
        table.read("end", time, required=False),
        _goods(table, instance),
    ]
    if len(faults.found) > known:
        return Listing([], {})
    columns.append(read_marks(table, instance, time, *columns[4:6]))
    loads: dict[tuple[Any, ...], dict[str, Any]] = {}
    entries = []
    for side, truck, place, *door_and_times, lines, typed in zip(*columns, strict=True):
        entries.append((call := (side, trucks[side](truck), place), typed))
        load = loads.setdefault((*call, *door_and_times), {})
        for product, units in lines:
            load[product] = load.get(product, 0) + units
    visits = [
        Visit(side, truck, place, door, start, _end(instance, side, truck, start, load) if end is None else end, load)
        for (side, truck, place, door, start, end), load in loads.items()
    ]
    return Listing(visits, faults.attempt(cell_place(sheet), merged, entries) or {}, _now(table, time))


def _end(instance: Instance, side: Side, name: str, start: Time, load: dict[str, int]) -> Time:
    truck = instance.fleet.get((side, name)) or Truck(name, {"any": 1})  # the checker names a stranger
    return instance.visit_end(truck, start, sum(load.values()))


def _now(table: Table, time: Callable[[Cell], Time]) -> Time | None:
    times = table.read("now", lambda cell: as_time(time(cell)), required=False)
    now = next((one for one in times if one is not None), None)
    if (other := next((index for index, one in enumerate(times) if one not in (None, now)), None)) is not None:
        table.fault(
            other, "now", "differs from the rows above; it is when the plan was made, and --now gives a new one"
        )
    return now


def _goods(table: Table, instance: Instance) -> list[Any]:
    spelt = Spellings(instance.supply() + instance.demand()).allow_lost_zeros()
    if {"product", "quantity"} <= table.positions.keys():
        products = table.read("product", lambda cell: as_name(spelt(cell_text(cell))))
        return [[line] for line in zip(products, table.read("quantity", _amount), strict=True)]
    if "load" not in table.positions:
        place = cell_place(table.sheet, table.header.number)
        raise InputError(f"{place}: the header needs the columns 'product' and 'quantity', or a column 'load'")
    return table.read("load", partial(_load, spelt))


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
    """There is a `review` only of a valid schedule with something to say beyond its makespan."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self._instance, self._pins, self.review = instance, set(instance.pinned), None
        has_due_times = any(truck.due is not None for truck in instance.fleet.values())
        has_history = bool(instance.now is not None or instance.pinned or instance.announced or schedule.previous)
        worth_it = has_due_times or has_history or "turnaround" in instance.weights
        if worth_it and schedule.visits and not check(instance, schedule):
            self.review = Review(instance, schedule)
        wanted = {"due": has_due_times, "late by": has_due_times, "note": has_history}
        self.header = [name for name in wanted if self.review and wanted[name]]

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
