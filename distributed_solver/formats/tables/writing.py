"""An instance as the rows of a table of trucks, and as a workbook. A real day's parts appear where it has them."""

from collections.abc import Callable, Iterator
from typing import Any

from ...problem.instance import SIDES, Closure, Dock, Instance, Side, Truck
from ...problem.times import Time
from ..json.instance import site_settings
from ..names import folded
from ..sheets.cells import join_list, list_item
from ..times.clock import time_with_its_day
from .settings import MEANINGS

Rows = list[list[Any]]
Shown = Callable[[Instance, Time], Any]  # how a time is written

_OWN_FIELDS = ("cost_weight", "visit_time", "handling_time", "crew", "door_type", "after")
# What a workbook of ours can hold.
DAY_SHEETS = {
    "trucks": ["truck", "side", "release", "due", *_OWN_FIELDS, "duration", "product", "quantity"],
    "docks": ["dock", "doors", "inbound_doors", "outbound_doors", "shared_doors", "capacity", "crew", "products"],
    "settings": ["setting", "value", "meaning"],
    "doors": ["dock", "name", "side", "types"],
    "crew": ["dock", "from", "size"],
    "breaks": ["dock", "from", "to"],
    "travel": ["from", "to", "time"],
    "stock": ["dock", "product", "quantity"],
    "closed": ["dock", "from", "to", "side", "door"],
    "pinned": ["side", "truck", "dock", "door", "start", "end", "product", "quantity"],
    "announced": ["side", "truck", "dock", "door"],
}
_ONLY_IF_USED = ("due", *_OWN_FIELDS, "duration", "shared_doors")
_TEXT_COLUMNS = ("truck", "product", "dock", "products", "after", "door_type", "types")


def own_headings(instance: Instance) -> list[str]:
    """Of the planner's own columns."""
    return list(dict.fromkeys(heading for truck in instance.fleet.values() for heading in truck.notes))


def truck_table(instance: Instance, shown: Shown) -> Rows:
    """With its header."""
    rows, own, names = [], own_headings(instance), {(side, folded(name)) for side, name in instance.fleet}
    for (side, name), truck in instance.fleet.items():
        times = [None if time is None else shown(instance, time) for time in (truck.release, truck.due)]
        weight, crew = (None if value == 1 else value for value in (truck.cost_weight, truck.crew))
        fixed, duration = (None, truck.visit_time) if truck.is_booking else (truck.visit_time, None)
        fields = [weight, fixed, truck.handling_time, crew, truck.door_type, _after(truck, names), duration]
        lines = truck.load.items() or [(None, None)]
        rows += [[name, side, *times, *fields, *line, *map(truck.notes.get, own)] for line in lines]
    has_goods = any(truck.load or truck.visit_time is None for truck in instance.fleet.values())
    return _with_header([*DAY_SHEETS["trucks"], *own], rows, () if has_goods else ("product", "quantity"))


def _after(truck: Truck, names: set[tuple[Side, str]]) -> str | None:
    """The side is named only where the name alone would not tell."""
    if truck.after is None:
        return None
    side, name = truck.after
    is_clear = side == "inbound" if name == truck.name else any((one, folded(name)) not in names for one in SIDES)
    return name if is_clear else f"{side} {name}"


def _with_header(header: list[str], rows: Rows, also_optional: tuple[str, ...] = ()) -> Rows:
    optional = {*_ONLY_IF_USED, *also_optional}
    kept = [i for i, key in enumerate(header) if key not in optional or any(row[i] is not None for row in rows)]
    return [[row[index] for index in kept] for row in (header, *rows)]


def instance_to_workbook(instance: Instance, shown: Shown) -> bytes:
    from ..sheets.workbook_writer import Page, write_workbook

    sheets = {"trucks": truck_table(instance, shown)}
    sheets |= {name: _with_header(DAY_SHEETS[name], rows) for name, rows in _site_rows(instance, shown) if rows}
    text = {"travel": ("from", "to"), "trucks": (*_TEXT_COLUMNS, *own_headings(instance))}
    return write_workbook(
        [Page(name, header, rows, text.get(name, _TEXT_COLUMNS)) for name, (header, *rows) in sheets.items()]
    )


def _site_rows(instance: Instance, shown: Shown) -> Iterator[tuple[str, Rows]]:
    def times(entry: Any) -> list[Any]:
        return [shown(instance, entry.start), shown(instance, entry.end)]

    def door(visit: Any) -> list[Any]:
        return [visit.side, visit.truck, visit.dock, _door(instance.dock_named[visit.dock], visit.side, visit.door)]

    docks, rows = instance.docks, []
    for dock in docks:
        first, *more = ["all"] if dock.products is None else join_list(map(list_item, dock.products))
        doors = [dock.doors, dock.inbound_doors, dock.outbound_doors, dock.shared_doors]
        rows.append(
            [dock.name, *doors, dock.capacity, dock.crew if isinstance(dock.crew, int) else None, first or "none"]
        )
        rows += [[dock.name, *[None] * 6, products] for products in more]
    yield "docks", rows
    settings = site_settings(instance)
    matrix = settings.pop("travel_time") if isinstance(instance.travel_time, dict) else {}
    yield "settings", [[key, _setting(instance, key, value), MEANINGS[key]] for key, value in settings.items()]
    yield "doors", [row for dock in docks if dock.door_names or dock.door_types for row in _doors(dock)]
    rosters = (dock for dock in docks if not isinstance(dock.crew, int))
    yield "crew", [[dock.name, shown(instance, step.start), step.size] for dock in rosters for step in dock.roster]
    yield "breaks", [[dock.name, *times(pause)] for dock in docks for pause in dock.breaks]
    yield "travel", [[origin, target, time] for origin, row in matrix.items() for target, time in row.items()]
    yield "stock", [[dock.name, *line] for dock in docks for line in dock.stock.items()]
    yield "closed", [[dock.name, *times(one), *_closed(dock, one)] for dock in docks for one in dock.closed]
    yield "pinned", [[*door(v), *times(v), *line] for v in instance.pinned for line in v.load.items() or [(None, None)]]
    yield "announced", [*map(door, instance.announced)]


def _setting(instance: Instance, key: str, value: Any) -> Any:
    """The column has no one format, so a clock time goes in as text."""
    if key == "objective":
        return "; ".join(f"{term}={weight}" for term, weight in value.items())
    if key == "now":
        return time_with_its_day(instance, value)
    return "yes" if value is True else value


def _door(dock: Dock, side: Side, door: int) -> str | int:
    """A painted name is text, even if it is made of digits."""
    return dock.door_name(side, door) if dock.door_group(side, door) in dock.door_names else door


def _doors(dock: Dock) -> Iterator[list[Any]]:
    doors = {(dock.door_group(side, door), door): side for side in SIDES for door in dock.doors_for(side, None)}
    for (group, door), side in doors.items():
        types = "; ".join(list_item(kind) for kind, numbers in dock.door_types.items() if door in numbers)
        yield [dock.name, _door(dock, side, door), group, types or None]


def _closed(dock: Dock, closure: Closure) -> list[Any]:
    """Its side and door. One number on both sides can be two painted names."""
    if closure.door is None:
        return [closure.side, None]
    sides = [side for side in SIDES if closure.side in (None, side) and closure.door <= dock.door_count(side)]
    names = dict.fromkeys(_door(dock, side, closure.door) for side in sides)
    return [closure.side, "; ".join(list_item(str(name)) for name in names) if dock.door_names else closure.door]
