"""An instance as the rows of a table of trucks, and as a workbook. A real day's parts appear where it has them."""

from collections.abc import Callable, Iterator
from typing import Any

from ...problem.clock import show_time
from ...problem.instance import SIDES, Instance
from ...problem.times import MINUTES_A_DAY, Time
from ..json.instance import site_settings
from ..sheets.cells import join_list, list_item
from ..times.clock import HALF_A_DAY, time_cell
from .settings import MEANINGS
from .truck_times import night_shift

Rows = list[list[Any]]
Shown = Callable[[Instance, Time], Any]

# What a workbook of ours can hold.
DAY_SHEETS = {
    "trucks": ["truck", "side", "release", "due", "cost_weight", "visit_time", "handling_time", "product", "quantity"],
    "docks": ["dock", "doors", "inbound_doors", "outbound_doors", "shared_doors", "capacity", "products"],
    "settings": ["setting", "value", "meaning"],
    "travel": ["from", "to", "time"],
    "stock": ["dock", "product", "quantity"],
    "closed": ["dock", "from", "to", "side", "door"],
    "pinned": ["side", "truck", "dock", "door", "start", "end", "product", "quantity"],
    "announced": ["side", "truck", "dock", "door"],
}
_ONLY_IF_USED = ("due", "cost_weight", "visit_time", "handling_time", "shared_doors")
_TEXT_COLUMNS = ("truck", "product", "dock", "products")


def truck_table(instance: Instance, shown: Shown) -> Rows:
    """With its header."""
    releases = {truck.release for side in SIDES for truck in instance.trucks(side)}
    cells = {release: shown(instance, release) for release in releases}
    if lull := night_shift(releases):
        cells[lull[0]] = _on_its_day(instance, lull[0], shown)
    rows = []
    for side in SIDES:
        for truck in instance.trucks(side):
            weight = None if truck.cost_weight == 1 else truck.cost_weight
            due = None if truck.due is None else _due(instance, truck.due, truck.release, shown)
            start = [truck.name, side, cells[truck.release], due, weight, truck.visit_time, truck.handling_time]
            rows += [[*start, *line] for line in truck.load.items()]
    return _with_header("trucks", rows)


def _due(instance: Instance, due: Time, release: Time, shown: Shown) -> Any:
    if instance.clock and instance.first_day and not due % MINUTES_A_DAY:  # as a cell, it would be a mere date
        return show_time(instance, due)
    return _on_its_day(instance, due, shown) if release - due >= HALF_A_DAY else shown(instance, due)


def _on_its_day(instance: Instance, time: Time, shown: Shown = time_cell) -> Any:
    """For a time that reading would otherwise put after midnight."""
    is_bare = instance.clock and not instance.first_day and time < MINUTES_A_DAY
    return f"{show_time(instance, time)} +0d" if is_bare else shown(instance, time)


def _with_header(sheet: str, rows: Rows) -> Rows:
    header = DAY_SHEETS[sheet]
    kept = [i for i, key in enumerate(header) if key not in _ONLY_IF_USED or any(row[i] is not None for row in rows)]
    return [[row[index] for index in kept] for row in (header, *rows)]


def instance_to_workbook(instance: Instance) -> bytes:
    from ..sheets.workbook_writer import Page, write_workbook

    sheets = {"trucks": truck_table(instance, time_cell)}
    sheets |= {name: _with_header(name, rows) for name, rows in _site_rows(instance) if rows}
    text = {name: (*_TEXT_COLUMNS, *(("from", "to") if name == "travel" else ())) for name in sheets}
    return write_workbook([Page(name, header, rows, text[name]) for name, (header, *rows) in sheets.items()])


def _site_rows(instance: Instance) -> Iterator[tuple[str, Rows]]:
    docks: Rows = []
    for dock in instance.docks:
        first, *more = ["all"] if dock.products is None else join_list(map(list_item, dock.products))
        doors = [dock.doors, dock.inbound_doors, dock.outbound_doors, dock.shared_doors]
        docks.append([dock.name, *doors, dock.capacity, first or "none"])
        docks += [[dock.name, None, None, None, None, None, products] for products in more]
    yield "docks", docks
    settings = site_settings(instance)
    matrix = settings.pop("travel_time") if isinstance(instance.travel_time, dict) else {}
    yield "settings", [[key, _setting(instance, key, value), MEANINGS[key]] for key, value in settings.items()]
    yield "travel", [[origin, target, time] for origin, row in matrix.items() for target, time in row.items()]
    yield "stock", [[dock.name, *line] for dock in instance.docks for line in dock.stock.items()]
    yield "closed", [*_closures(instance)]
    times = {time: time_cell(instance, time) for visit in instance.pinned for time in (visit.start, visit.end)}
    pins = ([v.side, v.truck, v.dock, v.door, times[v.start], times[v.end]] for v in instance.pinned)
    yield "pinned", [[*pin, *line] for pin, v in zip(pins, instance.pinned, strict=True) for line in v.load.items()]
    yield "announced", [[told.side, told.truck, told.dock, told.door] for told in instance.announced]


def _setting(instance: Instance, key: str, value: Any) -> Any:
    """The column has no one format, so a clock time goes in as text."""
    if key == "objective":
        return "; ".join(f"{term}={weight}" for term, weight in value.items())
    if key == "now" and instance.clock:
        is_early = instance.first_release - value >= HALF_A_DAY
        return _on_its_day(instance, value, show_time) if is_early else show_time(instance, value)
    return "yes" if value is True else value


def _closures(instance: Instance) -> Iterator[list[Any]]:
    first = instance.first_release
    for dock in instance.docks:
        for closure in dock.closed:
            shown = _on_its_day if closure.end <= first else time_cell
            yield [dock.name, shown(instance, closure.start), shown(instance, closure.end), closure.side, closure.door]
