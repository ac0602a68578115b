"""Schedules as tables: a row for each product of a visit, or a row for each visit with its whole `load`."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from ..problem.errors import Faults, InputError
from ..problem.instance import SIDES, Instance
from ..problem.schedule import Schedule, Visit, as_amount
from ..problem.text import quoted
from ..problem.times import Time, from_thousandths, thousandths
from ..problem.values import as_name, as_signed_time
from .clock import minutes_of, time_field
from .names import Spellings
from .sheets.cells import Cell, Sheet, cell_number, cell_text, decimal_mark
from .sheets.delimited import read_delimited, write_delimited
from .sheets.lists import item_name, split_list
from .sheets.moments import DateOrder, cell_moment, date_order
from .sheets.table import Column, Table, cell_place, heading_test
from .truck_table import TRUCK_COLUMNS, cell_side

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


def schedule_to_csv(instance: Instance, schedule: Schedule, separator: str) -> bytes:
    rows: list[list[Any]] = [[name for name in SCHEDULE_COLUMNS if name != "load"]]
    for visit in schedule.visits:
        times = time_field(instance, visit.start), time_field(instance, visit.end)
        rows += [[visit.side, visit.truck, visit.dock, visit.door, *times, *line] for line in visit.load.items()]
    return write_delimited(rows, separator)


def schedule_from_csv(text: str, instance: Instance) -> Schedule:
    faults = Faults()
    visits = read_visits(read_delimited(text, heading_test(SCHEDULE_COLUMNS)), instance, faults)
    faults.raise_any()
    return Schedule(visits, status="feasible" if visits else "unknown")


def read_visits(sheet: Sheet, instance: Instance, faults: Faults) -> list[Visit]:
    """Rows that agree in all but their goods are one visit. An empty `end` follows from the start and the load."""
    table, known = Table(sheet, SCHEDULE_COLUMNS, faults), len(faults.found)
    trucks = {side: Spellings(truck.name for truck in instance.trucks(side)).allow_lost_zeros() for side in SIDES}
    dock = Spellings(dock.name for dock in instance.docks).allow_lost_zeros()
    cells = table.cells("start") + table.cells("end")
    time = partial(_time, instance, date_order(cells, instance.first_day), decimal_mark(sheet, cells))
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
        return []
    loads: dict[tuple[Any, ...], dict[str, Any]] = {}
    for side, truck, *place_and_times, lines in zip(*columns, strict=True):
        load = loads.setdefault((side, trucks[side](truck), *place_and_times), {})
        for product, units in lines:
            load[product] = load.get(product, 0) + units
    return [
        Visit(side, truck, place, door, start, _end(instance, start, load) if end is None else end, load)
        for (side, truck, place, door, start, end), load in loads.items()
    ]


def _end(instance: Instance, start: Time, load: dict[str, int]) -> Time:
    return from_thousandths(thousandths(start) + round(thousandths(instance.handling_time) * sum(load.values())))


def _goods(table: Table, instance: Instance) -> list[Any]:
    spelt = Spellings(product for truck in instance.inbound for product in truck.load).allow_lost_zeros()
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


def _time(instance: Instance, order: DateOrder | None, mark: str | None, cell: Cell) -> Time:
    moment = cell_moment(cell, order, mark)
    if not isinstance(moment, datetime | timedelta):
        if instance.clock:
            raise InputError(f"{quoted(cell)} is a plain number, but this day has clock times; write it as 06:30")
        return as_signed_time(moment)
    if not instance.clock:
        raise InputError(f"{quoted(cell)} is a clock time, but this day's times are plain numbers")
    if isinstance(moment, datetime) and not instance.first_day:
        raise InputError(
            f"{quoted(cell)} has a date, but this day has none; write 06:30, or 06:30 +1d for the next day"
        )
    return minutes_of(moment, instance.first_day)
