"""A workbook's sheets `closed`, `breaks` and `crew`."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

from ...problem.errors import Faults
from ...problem.instance import SIDES, Dock, Side
from ...problem.text import quoted
from ...problem.values import as_crew_size, as_door
from ..names import folded
from ..sheets.cells import Cell, Sheet, cell_number, cell_text, decimal_mark, is_blank, item_name, split_list
from ..sheets.table import Column, Table, cell_place
from ..site import TypedPeriod, TypedSite, require_door, typed_time
from ..source import current_file
from .docks import DOCK, EVERY, docks_by_row, painted_doors
from .truck_columns import cell_side

_FROM, _TO = (
    Column(True, "start starttime begin closedfrom"),
    Column(True, "until end endtime till closedto closeduntil"),
)
PERIOD_COLUMNS = {
    "closed": {
        "dock": DOCK,
        "from": _FROM,
        "to": _TO,
        "side": Column(False, "direction inout"),
        "door": Column(False, "doors doorno doornumber", "door|gate|bay|ramp"),
    },
    "breaks": {"dock": DOCK._replace(synonyms="docks dockname"), "from": _FROM, "to": _TO},
    "crew": {"dock": DOCK, "from": _FROM, "size": Column(True, "crewsize | crew people forklifts workers staff")},
}

# Headings of columns that a sheet has no use for, but that would change what its rows mean.
_MISPLACED = (
    (PERIOD_COLUMNS, ".*(date|day|datum).*", "seems to say on which day; write the times as 2026-03-31 12:00"),
    (["breaks"], "side|doors?", "a break stops the whole dock; what closes only some doors goes in the sheet 'closed'"),
    (["crew"], "to|until|end(time)?", "a crew works until the next row's 'from'; give the size from then on there"),
)


def with_period_sheet(kind: str, site: TypedSite, sheet: Sheet, faults: Faults) -> TypedSite:
    table, known = Table(sheet, PERIOD_COLUMNS[kind], faults), len(faults.found)
    mark, docks = decimal_mark(sheet, table.cells("from") + table.cells("to")), {d.name: d for d in site.docks}
    columns: dict[str, list[Any]] = {}
    for key in (key for key in ("from", "to") if key in table.positions):
        parse = partial(typed_time, place="", mark=mark, unit=table.moment_unit(key))
        times = table.read(key, parse, required=(kind, key) != ("closed", "to"))
        columns[key] = [time and time._replace(spot=table.place(index, key)) for index, time in enumerate(times)]
    if kind == "crew":
        columns["size"] = table.read("size", lambda cell: as_crew_size(cell_number(cell)))
    sides = table.read("side", lambda c: None if folded(cell_text(c)) in EVERY else cell_side(c), required=False)
    for column, heading in table.other_columns().items():
        for sheets, pattern, cause in _MISPLACED:
            if kind in sheets and re.fullmatch(pattern, heading) and table.distinct(column):
                faults.add(table.heading_place(column), cause)
    names, periods = docks_by_row(table, site.docks, every=True), []
    table.account_for_rest()
    for index, door in enumerate(table.cells("door") if len(faults.found) == known else ()):
        keys = {key: values[index] for key, values in columns.items()}
        spot = cell_place(sheet, table.rows[index].number)
        for name in names[index] or ():
            if kind == "crew" and docks[name].crew is not None:
                table.fault(index, "size", f"dock {quoted(name)} has a crew in the sheet 'docks' too; keep only one")
            doors = faults.attempt(table.place(index, "door"), _doors, docks[name], sides[index], door) or []
            periods += [TypedPeriod(kind, name, keys | some, current_file(), spot) for some in doors]
    return replace(site, periods=[*site.periods, *periods])


def _doors(dock: Dock, side: Side | None, cell: Cell) -> list[dict[str, Any]]:
    """The keys `side` and `door` of a closure for each door that the cell lists."""
    if is_blank(cell) or folded(cell_text(cell)) in EVERY:
        return [{"side": side} if side else {}]
    names = [*map(item_name, split_list(cell_text(cell)))]
    if not dock.door_names:
        numbers = [as_door(cell_number(name)) for name in names]
        for number in numbers:
            require_door(dock, side, number)
        return [{"side": side, "door": number} for number in numbers]
    found = [door for name in names for door in painted_doors(dock, [side] if side else SIDES, name)]
    whole = {n for _, n in found if all((each, n) in found for each in SIDES if n <= dock.door_count(each))}
    doors = dict.fromkeys((side if number in whole else each, number) for each, number in found)
    return [{"side": each, "door": number} for each, number in doors]
