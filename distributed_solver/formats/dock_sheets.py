"""A workbook's sheets `stock` and `closed`."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..problem.dock import CLOSURE_KEYS
from ..problem.errors import Faults, InputError
from ..problem.instance import Dock, Side, as_units
from .names import folded
from .sheets.cells import Cell, Sheet, cell_number, cell_text, decimal_mark, is_blank
from .sheets.lists import split_list
from .sheets.table import Column, Table, cell_place
from .site_sheets import dock_reader
from .source import current_file
from .truck_columns import TRUCK_COLUMNS, refuse_other_measure
from .truck_table import cell_name, cell_side
from .typed_site import TypedClosure, TypedSite, typed_time

_DOCK = Column(False, "docks dockname | name", likeness=0.8)
STOCK_COLUMNS = {
    "dock": _DOCK,
    "product": TRUCK_COLUMNS["product"],
    "quantity": Column(True, "quantities qty units | stock onhand"),
}
CLOSED_COLUMNS = {
    "dock": _DOCK,
    "from": Column(True, "start starttime begin closedfrom"),
    "to": Column(True, "until end endtime till closedto closeduntil"),
    "side": Column(False, "direction inout"),
    "door": Column(False, "doors doorno doornumber", "door|gate|bay|ramp"),
}

_EVERY = ("all", "both", "any", "every", "*", "-", "all doors", "all docks")


def with_stock(site: TypedSite, sheet: Sheet, faults: Faults) -> TypedSite:
    """Two rows for one product add up."""
    table = Table(sheet, STOCK_COLUMNS, faults)
    stock = {dock.name: Counter(dock.stock) for dock in site.docks}
    products, units = table.read("product", cell_name), table.read("quantity", lambda c: as_units(cell_number(c)))
    for docks, product, count in zip(_docks(table, site.docks, every=False), products, units, strict=True):
        if docks and product and count:
            stock[docks[0]][product] += count
    table.refuse_merged_down("quantity")
    refuse_other_measure(table, site.floor_unit)
    table.account_for_rest()
    return replace(site, docks=[replace(dock, stock=stock[dock.name]) for dock in site.docks])


def with_closures(site: TypedSite, sheet: Sheet, faults: Faults) -> TypedSite:
    table, known = Table(sheet, CLOSED_COLUMNS, faults), len(faults.found)
    mark, docks = decimal_mark(sheet, table.cells("from") + table.cells("to")), {d.name: d for d in site.docks}
    starts, ends = (
        table.read(key, partial(typed_time, place="", mark=mark, unit=table.moment_unit(key))) for key in ("from", "to")
    )
    sides, doors = table.read("side", _side, required=False), table.read("door", _doors, required=False)
    for column, heading in table.other_columns().items():
        if re.search("date|day|datum", heading) and table.distinct(column):
            cause = "seems to say on which day; put the date in 'from' and 'to', as 2026-03-31 12:00"
            faults.add(table.heading_place(column), cause)
    names, closures = _docks(table, site.docks, every=True), []
    table.account_for_rest()
    for index, row in enumerate(table.rows if len(faults.found) == known else ()):
        start, end = starts[index], ends[index]
        assert start and end
        times = replace(start, spot=table.place(index, "from")), replace(end, spot=table.place(index, "to"))
        for name, door in ((name, door) for name in names[index] or () for door in doors[index] or [None]):
            closure = TypedClosure(name, *times, sides[index], door, current_file(), cell_place(sheet, row.number))
            faults.attempt(table.place(index, "door"), closure.require_door, docks[name])
            closures.append(closure)
    return replace(site, closures=[*site.closures, *closures])


def _docks(table: Table, docks: Sequence[Dock], *, every: bool) -> list[list[str] | None]:
    """By row. One dock need not be named, and with `every`, `all` stands for all."""
    names, dock = [dock.name for dock in docks], dock_reader(docks)
    if "dock" not in table.positions and len(docks) > 1 and table.rows:
        raise InputError(f"{cell_place(table.sheet, table.header.number)}: the header has no column 'dock'")

    def meant(cell: Cell) -> list[str]:
        word = folded(cell_text(cell))
        return names if every and word in _EVERY and word not in map(folded, names) else [dock(cell)]

    found = table.read("dock", meant, required=len(docks) > 1)
    return [names if is_blank(cell) else some for cell, some in zip(table.cells("dock"), found, strict=True)]


def _side(cell: Cell) -> Side | None:
    return None if folded(cell_text(cell)) in _EVERY else cell_side(cell)


def _doors(cell: Cell) -> list[int | None]:
    """One number, or several parted by commas or semicolons."""
    if folded(text := cell_text(cell)) in _EVERY:
        return []
    return [CLOSURE_KEYS["door"](cell_number(item)) for item in split_list(text)]
