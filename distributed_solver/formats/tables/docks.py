"""A workbook's sheets `docks`, `doors`, `travel` and `stock`."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from ...problem.dock import DOOR_GROUPS
from ...problem.errors import Faults, InputError
from ...problem.instance import DOCK_FIELDS, SIDES, Dock, Side, as_units
from ...problem.schedule import as_amount
from ...problem.text import counted, listed, quoted, suggestion
from ...problem.values import as_name
from ..names import Spellings, folded, keyword, tidy
from ..sheets.cells import Cell, Sheet, cell_number, cell_text, decimal_mark, is_blank, item_name, split_list
from ..sheets.table import Column, Table, cell_place
from ..sheets.units import GOODS_UNITS, cell_duration
from ..site import TypedSite
from .truck_columns import TRUCK_COLUMNS, cell_name, cell_side, refuse_other_measure

DOCK = Column(False, "docks dockname | name", likeness=0.8)
EVERY = ("all", "both", "any", "every", "*", "-", "all doors", "all docks")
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
    "crew": TRUCK_COLUMNS["crew"]._replace(hint="crew|forklift"),
}
TRAVEL_COLUMNS = {
    "from": Column(True, "origin"),
    "to": Column(True, "target | destination"),
    "time": Column(True, "traveltime minutes"),
}
STOCK_COLUMNS = {
    "dock": DOCK,
    "product": TRUCK_COLUMNS["product"],
    "quantity": Column(True, "quantities qty units | stock onhand"),
}
DOOR_COLUMNS = {
    "dock": DOCK._replace(synonyms="docks dockname"),
    "name": Column(True, "doorname | door doorno doornumber number"),
    "side": Column(False, "direction inout"),
    "types": Column(False, "type doortype doortypes"),
}

_BELONGS_IN = {
    "closed": "^clos|^open(s|from|inghours|ingtimes?)?$",
    "breaks": "break|lunch",
    "stock": "^(opening|initial)?(stock|inventory)$|onhand",
    "settings": "^(handling|changeover|transfer|travel|visit)(time)?$",
}
_SHARED = (*EVERY, "shared", "either", "flex", "mixed", "in/out")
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
    uncounted = {dock["name"] for dock in docks.values() if not any(key.endswith("doors") for key in dock)}
    return TypedSite([dock for dock in built if dock], floor_unit=floor_unit, uncounted=uncounted)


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
    if key in ("capacity", "crew") and isinstance(cell, str) and keyword(cell) in _UNLIMITED:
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


def with_stock(site: TypedSite, sheet: Sheet, faults: Faults) -> TypedSite:
    """Two rows for one product add up."""
    table = Table(sheet, STOCK_COLUMNS, faults)
    stock = {dock.name: Counter(dock.stock) for dock in site.docks}
    products, units = table.read("product", cell_name), table.read("quantity", lambda c: as_units(cell_number(c)))
    for docks, name, count in zip(docks_by_row(table, site.docks, every=False), products, units, strict=True):
        if docks and name and count:
            stock[docks[0]][name] += count
    table.refuse_merged_down("quantity")
    refuse_other_measure(table, site.floor_unit)
    table.account_for_rest()
    return replace(site, docks=[replace(dock, stock=stock[dock.name]) for dock in site.docks])


def docks_by_row(table: Table, docks: Sequence[Dock], *, every: bool) -> list[list[str] | None]:
    """By row. One dock need not be named, and with `every`, `all` stands for all."""
    names, dock = [dock.name for dock in docks], dock_reader(docks)
    if "dock" not in table.positions and len(docks) > 1 and table.rows:
        raise InputError(f"{cell_place(table.sheet, table.header.number)}: the header has no column 'dock'")

    def meant(cell: Cell) -> list[str]:
        word = folded(cell_text(cell))
        return names if every and word in EVERY and word not in map(folded, names) else [dock(cell)]

    found = table.read("dock", meant, required=len(docks) > 1)
    return [names if is_blank(cell) else some for cell, some in zip(table.cells("dock"), found, strict=True)]


def with_doors(site: TypedSite, sheet: Sheet, faults: Faults) -> TypedSite:
    """A row for each door. Where the sheet `docks` does not count a dock's doors, these rows do."""
    table, known = Table(sheet, DOOR_COLUMNS, faults), len(faults.found)
    if not site.docks:
        names = table.read("dock", cell_name) if "dock" in table.positions else ["Dock"]
        site = replace(site, docks=[Dock(name) for name in {folded(name): name for name in names if name}.values()])
        site = replace(site, uncounted={dock.name for dock in site.docks})
    docks, names = docks_by_row(table, site.docks, every=False), table.read("name", cell_name)
    groups = table.read("side", lambda c: "shared" if folded(str(c)) in _SHARED else cell_side(c), required=False)
    types = table.read("types", lambda c: [tidy(item_name(item)) for item in split_list(cell_text(c))], required=False)
    table.account_for_rest()
    if len(faults.found) > known:
        return site
    spelling = {folded(kind): kind for kinds in reversed(types) for kind in kinds or ()}
    built, typed = [], defaultdict[tuple[str, str, Side], list[int]](list)
    for dock in site.docks:
        rows: dict[str, list[int]] = {group: [] for group in DOOR_GROUPS}
        unsaid = ["shared"] if dock.shared_doors or dock.name in site.uncounted else SIDES
        for index in (index for index, meant in enumerate(docks) if meant == [dock.name]):
            for group in [groups[index] or ""] if groups[index] else unsaid:
                rows[group].append(index)
        if dock.name in site.uncounted and any(rows.values()):
            shared, inbound, outbound = (len(some) or None for some in rows.values())
            dock = replace(dock, doors=0, shared_doors=shared, inbound_doors=inbound, outbound_doors=outbound)
        painted = {}
        for group, indices in rows.items():
            numbers, is_painted = _door_numbers(table, dock, group, indices)
            painted[group] = [names[index] for index in indices if is_painted]
            for index, number in zip(indices, numbers, strict=False):
                for kind, side in product(types[index] or (), SIDES):
                    typed[dock.name, spelling[folded(kind)], side] += [number] * (group in (side, "shared"))
        kinds = {kind: [n for side in SIDES for n in typed[dock.name, kind, side]] for kind in spelling.values()}
        changes = {"door_names": painted, "door_types": {kind: doors for kind, doors in kinds.items() if doors}}
        built.append(faults.attempt(cell_place(sheet), partial(replace, dock, **changes)) or dock)
    return replace(site, docks=built, typed_doors=dict(typed))


def _door_numbers(table: Table, dock: Dock, group: str, indices: list[int]) -> tuple[Sequence[int], bool]:
    """Of these rows' doors, and whether their names are other than those numbers. Only numbers may leave doors out."""
    shared, cells = dock.shared_doors or 0, [table.rows[index].at(table.positions["name"]) for index in indices]
    doors = range(1, shared + 1) if group == "shared" else range(shared + 1, dock.door_count(cell_side(group)) + 1)
    if len(cells) == len(doors):
        return doors, cells != list(doors)
    if all(str(cell).strip() in map(str, doors) for cell in cells):
        return [int(str(cell)) for cell in cells], False
    cause = f"dock {quoted(dock.name)} has {counted(len(doors), f'{group} door')}, but this sheet lists {len(cells)}"
    table.fault(indices[-1], "name", f"{cause}; list each door, or clear the counts in the sheet 'docks'")
    return (), False


def painted_doors(dock: Dock, sides: Sequence[Side], cell: Cell) -> list[tuple[Side, int]]:
    """The doors of these sides that bear the name."""
    doors = {(side, door): dock.door_name(side, door) for side in sides for door in dock.doors_for(side, None)}
    name = Spellings(doors.values()).allow_lost_zeros()(cell_text(cell))
    if found := [door for door in doors if doors[door] == name]:
        return found
    known = listed([*dict.fromkeys(doors.values())], 8) or "none"
    which = f"{sides[0]} door" if len(sides) == 1 else "door"
    raise InputError(f"dock {quoted(dock.name)} has no {which} {quoted(name)}; it has {known}")


def door_number(dock: Dock, side: Side, cell: Cell) -> int | float:
    """A table calls a door by its painted name, if it has one."""
    return painted_doors(dock, [side], cell)[0][1] if dock.door_names else as_amount(cell_number(cell))
