"""A workbook's sheets `pinned` and `announced`. They name trucks, so they are read last."""

from dataclasses import replace
from typing import Any

from ...problem.errors import Faults
from ...problem.instance import SIDES, Announcement, Instance
from ...problem.schedule import Visit
from ...problem.text import quoted, suggestion
from ...problem.truck import ANNOUNCEMENT_FIELDS
from ..names import Spellings
from ..plans.table import SCHEDULE_COLUMNS, read_listing
from ..sheets.cells import Sheet, cell_number, cell_text
from ..sheets.table import Table
from ..site import TypedSite
from ..source import place_in
from .docks import dock_reader
from .truck_columns import cell_side

_PINNED = ("side", "truck", "dock", "door", "start", "end", "product", "quantity", "load")
COMMITMENT_COLUMNS = {
    "pinned": {key: SCHEDULE_COLUMNS[key] for key in _PINNED},
    "announced": {key: SCHEDULE_COLUMNS[key] for key in ANNOUNCEMENT_FIELDS},
}


def with_commitments(instance: Instance, site: TypedSite) -> Instance:
    faults, fields = Faults(), dict[str, Any]()
    for role, (file, sheet) in site.commitments.items():
        found: Any = faults.attempt(place_in(file, ""), _pinned if role == "pinned" else _announced, sheet, instance)
        fields[role] = [*getattr(instance, role), *(found or ())]
    faults.raise_any()
    return replace(instance, **fields) if fields else instance


def _pinned(sheet: Sheet, instance: Instance) -> list[Visit]:
    faults = Faults()
    visits = read_listing(sheet, instance, faults).visits
    faults.raise_any()
    Table(sheet, COMMITMENT_COLUMNS["pinned"], faults).account_for_rest()
    return visits


def _announced(sheet: Sheet, instance: Instance) -> list[Announcement]:
    table, told = Table(sheet, COMMITMENT_COLUMNS["announced"], faults := Faults()), []
    names = {side: {truck.name: None for truck in instance.trucks(side)} for side in SIDES}
    spelt = {side: Spellings(names[side]).allow_lost_zeros() for side in SIDES}
    columns: list[list[Any]] = [
        table.read("side", cell_side),
        table.read("truck", cell_text),
        table.read("dock", dock_reader(instance.docks)),
        table.read("door", lambda cell: ANNOUNCEMENT_FIELDS["door"](cell_number(cell))),
    ]
    table.account_for_rest()
    faults.raise_any()
    for index, (side, typed, dock, door) in enumerate(zip(*columns, strict=True)):
        if (truck := spelt[side](typed)) in names[side]:
            told.append(Announcement(side, truck, dock, door))
        else:
            hint = suggestion(truck, names[side]) if len(faults.found) < 100 else ""
            table.fault(index, "truck", f"the day has no {side} truck {quoted(truck)}{hint}")
    faults.raise_any()
    return told
