"""A workbook's sheets `docks` and `travel`."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...problem.dock import CLOSURE_KEYS
from ...problem.errors import Faults, InputError
from ...problem.instance import DOCK_FIELDS, Dock, Side, as_units
from ...problem.text import quoted, suggestion
from ...problem.values import as_name
from ..names import Spellings, folded, keyword, tidy
from ..sheets.cells import Cell, Sheet, cell_number, cell_text, decimal_mark, is_blank, item_name, split_list
from ..sheets.table import Column, Table, cell_place
from ..sheets.units import GOODS_UNITS, cell_duration
from ..site import TypedClosure, TypedSite, typed_time
from ..source import current_file
from .truck_columns import TRUCK_COLUMNS, cell_name, cell_side, refuse_other_measure

_DOOR = "(door|gate|bay|ramp|^tore$)"
DOCK_COLUMNS = {
    "dock": Column(True, "name docks dockname"),
    "doors": Column(False, "door | numberofdoors noofdoors numdoors doorcount dockdoors", _DOOR),
    "inbound_doors": Column(False, "indoors receivingdoors doorsin", "^in$|inbound|^receiving|^unload|^strip"),
    "outbound_doors": Column(False, "outdoors shippingdoors doorsout", "^out$|outbound|^shipping|^loading|^stack"),
    "shared_doors": Column(False, "doorsshared | shared flexdoors flexibledoors", "shared|flex|mixed", likeness=0.85),
    "capacity": Column(
        False,
        "| floor floorcapacity maxunits maxpallets palletspaces palletpositions palletcapacity",
        "capac|kapaz|floor|storage|space|pallet|buffer|staging|^max|^limit",
    ),
    "products": Column(False, "product", "product|sku|goods|handles|items|articles", content="."),
}
TRAVEL_COLUMNS = {
    "from": Column(True, "origin"),
    "to": Column(True, "target | destination"),
    "time": Column(True, "traveltime minutes"),
}

_BELONGS_IN = {
    "closed": "^clos|^open(s|from|inghours|ingtimes?)?$|break|lunch",
    "stock": "^(opening|initial)?(stock|inventory)$|onhand",
    "settings": "^(handling|changeover|transfer|travel|visit)(time)?$",
}
_UNLIMITED = ("unlimited", "nolimit", "null", "inf", "infinite")


def read_docks(sheet: Sheet, sheets: Collection[str], faults: Faults) -> TypedSite:
    """A dock's products may go on over further rows of the same name. `sheets` are the others that are read."""
    table = Table(sheet, DOCK_COLUMNS, faults)
    names = table.read("dock", cell_name)
    columns = {
        key: table.read(key, lambda cell, key=key: _dock_value(key, cell), required=False)  # type: ignore[misc]
        for key in list(DOCK_COLUMNS)[1:]
    }
    docks: dict[str, dict[str, Any]] = {}
    for index, name in enumerate(names):
        given = {key: values[index] for key, values in columns.items() if values[index] is not None}
        if name is None:
            continue
        dock = docks.get(folded(name))
        if dock is None:
            docks[folded(name)] = {"name": name, **given}
        elif (
            "products" in dock
            and "products" in given
            and all(dock.get(k) == given[k] for k in given.keys() - {"products"})
        ):
            dock["products"] += given["products"]
        else:
            table.fault(index, "dock", f"the name {quoted(name)} is repeated; a further row may only add products")
    built = [faults.attempt(f"sheet {quoted(sheet.name)}", partial(Dock, **dock)) for dock in docks.values()]
    if floor_unit := GOODS_UNITS.get(keyword(table.said_of("capacity"))):
        table.understand("capacity")
    _refuse_misplaced(table, sheets)
    table.account_for_rest()
    return TypedSite([dock for dock in built if dock], floor_unit=floor_unit)


def _refuse_misplaced(table: Table, sheets: Collection[str]) -> None:
    for column, heading in table.other_columns().items():
        for sheet, pattern in _BELONGS_IN.items():
            has_figures = any(re.search(r"\d", str(cell)) for cell in table.distinct(column))
            if (sheet == "settings" or sheet not in sheets) and re.search(pattern, heading) and has_figures:
                cause = f"seems to hold what belongs in the sheet {quoted(sheet)}; move it there, or rename it"
                table.faults.add(table.heading_place(column), cause)


def _dock_value(key: str, cell: Cell) -> Any:
    if key == "products":
        text = cell_text(cell)
        if folded(text) in ("all", "none"):
            return None if folded(text) == "all" else ()
        return tuple(as_name(tidy(item_name(item))) for item in split_list(text))
    if key == "capacity" and isinstance(cell, str) and keyword(cell) in _UNLIMITED:
        return None
    return DOCK_FIELDS[key](cell_number(cell))


def dock_reader(docks: Sequence[Dock]) -> Callable[[Cell], str]:
    names = [dock.name for dock in docks]
    spelt = Spellings(names).allow_lost_zeros()

    def dock(cell: Cell) -> str:
        if (name := spelt(cell_text(cell))) in names:
            return name
        raise InputError(f"unknown dock {quoted(name)}{suggestion(name, names)}")

    return dock


def read_travel(sheet: Sheet, docks: list[Dock], faults: Faults) -> dict[str, dict[str, Any]]:
    table, dock = Table(sheet, TRAVEL_COLUMNS, faults), dock_reader(docks)
    mark, unit = decimal_mark(sheet, table.cells("time")), table.time_unit("time")
    if keyword(str(table.header.at(table.positions["time"]))) == "minutes":
        unit = "minutes"
    matrix: dict[str, dict[str, Any]] = {}
    times = table.read("time", lambda c: cell_duration(c, mark, unit, table.heading_place(table.positions["time"])))
    for index, (origin, target) in enumerate(zip(table.read("from", dock), table.read("to", dock), strict=True)):
        if origin and target and matrix.setdefault(origin, {}).setdefault(target, times[index]) != times[index]:
            table.fault(index, "time", f"an earlier row gives another time from {quoted(origin)} to {quoted(target)}")
    table.account_for_rest()
    return matrix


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
