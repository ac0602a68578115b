"""A site as it was typed, in JSON or in sheets. What its times come to depends on the trucks that it is used with."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..problem.description import Description
from ..problem.dock import BREAK_KEYS, CLOSURE_KEYS, CREW_STEP_KEYS
from ..problem.errors import Faults, InputError
from ..problem.instance import SETTINGS, SIDES, Closure, Dock, Instance, Side
from ..problem.schedule import Schedule
from ..problem.values import as_time, require_fields
from .json.instance import Site, require_sound, site_from_document
from .json.text import parse_object
from .names import Spellings, with_references_spelt
from .sheets.cells import Cell, Sheet
from .sheets.units import Duration, OneUnit, cell_duration, is_counted
from .source import current_file, note, place_in, unremarked
from .times.clock import DayClock, Reading
from .times.periods import Period, with_periods
from .times.spelling import cell_moment, looks_like_moment

PERIOD_KEYS = {"closed": CLOSURE_KEYS, "breaks": BREAK_KEYS, "crew": CREW_STEP_KEYS}

_SETTLED_LAST = ("now", "pinned", "announced")  # they need the trucks


class TypedTime(NamedTuple):
    """A point in time that is read once the day's clock is known."""

    cell: Cell | Duration
    mark: str | None
    file: str | Path
    spot: str


class TypedPeriod(NamedTuple):
    """An entry of a dock's `closed`, `breaks` or `crew`, with the keys that it has in JSON."""

    field: str
    dock: str
    keys: dict[str, Any]
    file: str | Path
    spot: str


def typed_time(cell: Cell, place: str, mark: str | None = None, unit: str | None = None) -> TypedTime:
    """Raises InputError if the cell is no time on any day."""
    if is_counted(cell) or (unit and not looks_like_moment(cell)):
        return TypedTime(cell_duration(cell, mark, unit, place), mark, current_file(), place)
    cell_moment(cell, "day first", mark)
    return TypedTime(cell, mark, current_file(), place)


def require_door(dock: Dock, side: Side | None, door: int | None) -> None:
    try:
        replace(dock, closed=[Closure(0, 1, side, door)])
    except InputError as error:
        raise InputError(str(error).replace("closed: entry 1: ", "")) from None


@dataclass(frozen=True)
class TypedSite:
    docks: list[Dock] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)  # a time may be a Duration or a TypedTime
    floor_unit: str | None = None  # what the heading of `capacity` says that it counts
    uncounted: Collection[str] = ()  # the docks whose rows give no number of doors
    periods: list[TypedPeriod] = field(default_factory=list)
    typed_doors: dict[tuple[str, str, Side], list[int]] = field(default_factory=dict)  # by dock, type and side
    commitments: dict[str, tuple[str | Path, Sheet]] = field(default_factory=dict)  # they name trucks, so they wait

    def with_settings(self, own: Mapping[str, Any]) -> "TypedSite":
        """The day's own settings come first."""
        if both := [key for key in own if key != "name" and self.settings.get(key, own[key]) != own[key]]:
            note("", f"its own {', '.join(both)} is used, and not the site's.")
        return replace(self, settings={**self.settings, **own})

    def typed_times(self) -> set[Cell]:
        cells = (leaf.cell for leaf in _leaves([self.settings, self.periods], TypedTime))
        return {cell for cell in cells if not isinstance(cell, Duration)}

    def one_unit(self, clock: bool, other_times: Iterable[Any] = ()) -> OneUnit:
        return OneUnit(_leaves([self.settings, self.periods, *other_times], Duration), clock)

    def plain(self, unit: OneUnit) -> Site:
        """As much of it as needs no trucks."""
        faults, given = Faults(), {key: value for key, value in self.settings.items() if key not in _SETTLED_LAST}
        settings = {key: faults.attempt(key, SETTINGS[key], _converted(value, unit)) for key, value in given.items()}
        faults.raise_any()
        return Site(self.docks, settings)

    def require_sound(self) -> "TypedSite":
        """As far as that can be told without the trucks."""
        with unremarked():
            require_sound(self.plain(self.one_unit(bool(self.settings.get("clock")))))
        return self

    def completing(self, day: Description, clock: DayClock, unit: OneUnit, plan: Schedule | None) -> Instance:
        """The day, which was built with the `plain` site, and the rest of the site."""
        faults = Faults()

        def read(value: Any) -> Any:
            if not isinstance(value, TypedTime):
                return value
            return faults.attempt(place_in(value.file, value.spot), _reading, value, clock, unit) or Reading(0)

        periods = []
        for kind, dock, keys, file, spot in self.periods:
            start, end = (Reading(t) if isinstance(t := read(keys.get(k)), int | float) else t for k in ("from", "to"))
            rest = {key: value for key, value in keys.items() if key not in ("from", "to")}
            periods.append(Period(kind, dock, start, end, rest, place_in(file, spot)))
        given = {key: self.settings[key] for key in _SETTLED_LAST if key in self.settings and not getattr(day, key)}
        given = _converted(given, read)
        faults.raise_any()
        given = _converted(given, lambda v: v.not_before(clock.begins()) if isinstance(v, Reading) else v)
        given = {key: faults.attempt(key, SETTINGS[key], value) for key, value in given.items()}
        faults.raise_any()
        given = with_references_spelt(given, day.docks, {side: day.trucks(side) for side in SIDES}, Spellings)
        whole = Description(**{one.name: getattr(day, one.name) for one in fields(Description)} | given)
        since = max(whole.now or 0, (plan and plan.now) or 0, (plan and plan.makespan) or 0)
        whole = with_periods(self._with_door_types(whole), clock, periods, since)
        return Instance(**{one.name: getattr(whole, one.name) for one in fields(Description)})

    def _with_door_types(self, day: Description) -> Description:
        """A type belongs to a door's number on both sides. Where the sheet `doors` says otherwise, it is split."""
        asked = {(truck.door_type, side) for (side, _), truck in day.fleet.items() if truck.door_type}
        wrong = {
            kind
            for kind, side in asked
            for dock in (day.docks if self.typed_doors else ())
            if set(dock.doors_for(side, kind)) != set(self.typed_doors.get((dock.name, kind, side), ()))
        }
        if not wrong:
            return day
        for_both = {kind for kind in wrong if all((kind, side) in asked for side in SIDES)}
        names = {(kind, side): f"{side} {kind}" if kind in for_both else kind for kind, side in asked if kind in wrong}
        docks = []
        for dock in day.docks:
            types = {kind: doors for kind, doors in dock.door_types.items() if kind not in wrong}
            types |= {name: doors for key, name in names.items() if (doors := self.typed_doors.get((dock.name, *key)))}
            docks.append(replace(dock, door_types=types))
        inbound, outbound = (
            [replace(t, door_type=names.get((t.door_type or "", side), t.door_type)) for t in day.trucks(side)]
            for side in SIDES
        )
        return replace(day, docks=docks, inbound=inbound, outbound=outbound)


def _reading(typed: TypedTime, clock: DayClock, unit: OneUnit) -> Reading:
    if not isinstance(typed.cell, Duration):
        reading = clock.read(typed.cell, None, typed.mark)
        return reading if clock.first_day else reading._replace(time=as_time(reading.time))
    if clock.clock:
        raise InputError(f"counts {typed.cell.unit}, but this day has clock times; write it as 12:30")
    return Reading(unit(typed.cell))


def _leaves(node: Any, kind: type) -> Iterator[Any]:
    """The Durations, or the TypedTimes, anywhere within."""
    if isinstance(node, kind):
        yield node
    elif isinstance(node, Mapping | list | tuple):
        for member in node.values() if isinstance(node, Mapping) else node:
            yield from _leaves(member, kind)


def _converted(node: Any, convert: Callable[[Any], Any]) -> Any:
    if isinstance(node, Mapping):
        return {key: _converted(member, convert) for key, member in node.items()}
    return [_converted(member, convert) for member in node] if isinstance(node, list) else convert(node)


def site_from_json(text: str) -> TypedSite:
    """Unlike an instance, a site may give clock times. A whole instance serves too: its trucks are left aside."""
    document, faults, later = parse_object(text), Faults(), dict[str, Any]()
    if any(document.get(side) for side in SIDES):
        note("", "is read as a site, so its trucks are not used.")
    if isinstance(document.get("now"), str):
        later["now"] = faults.attempt("now", typed_time, document.pop("now"), "now")
    if any(isinstance(pin.get(key), str) for _, pin in _objects(document.get("pinned")) for key in ("start", "end")):
        later["pinned"] = document.pop("pinned")
        for number, pin in _objects(later["pinned"]):
            for key in (key for key in ("start", "end") if isinstance(pin.get(key), str)):
                pin[key] = faults.attempt(place := f"pinned: entry {number + 1}: {key}", typed_time, pin[key], place)
    typed = {
        (index, kind): dock.pop(kind)
        for index, dock in _objects(document.get("docks"))
        for kind in PERIOD_KEYS
        if any(_is_typed(kind, entry) for _, entry in _objects(dock.get(kind)))
    }
    site = site_from_document(document, faults)
    faults.raise_any()
    periods = [
        faults.attempt(place := f"docks[{index}]: {kind}: entry {n}", _period, kind, site.docks[index], entry, place)
        for (index, kind), entries in typed.items()
        for n, entry in enumerate(entries, 1)
    ]
    faults.raise_any()
    return TypedSite(site.docks, site.settings | later, periods=[*filter(None, periods)]).require_sound()


def _objects(node: object) -> Iterator[tuple[int, dict[str, Any]]]:
    return ((i, item) for i, item in enumerate(node if isinstance(node, list) else ()) if isinstance(item, dict))


def _is_typed(kind: str, entry: dict[str, Any]) -> bool:
    is_open = kind == "closed" and entry.get("to") is None
    return is_open or isinstance(entry.get("from"), str) or isinstance(entry.get("to"), str)


def _period(kind: str, dock: Dock, entry: object, place: str) -> TypedPeriod:
    known, faults, keys = PERIOD_KEYS[kind], Faults(), dict[str, Any]()
    given = require_fields(entry, ["from"] if kind == "closed" else known, known)
    for key, value in given.items():
        if kind == "closed" and key == "to" and value in (None, ""):
            continue
        is_text = key in ("from", "to") and isinstance(value, str)
        keys[key] = faults.attempt(key, *((typed_time, value, f"{place}: {key}") if is_text else (known[key], value)))
    faults.raise_any()
    require_door(dock, keys.get("side"), keys.get("door"))
    return TypedPeriod(kind, dock.name, keys, current_file(), place)
