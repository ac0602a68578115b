"""A site as it was typed. What its times come to depends on the trucks that it is used with."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from ..problem.dock import CLOSURE_KEYS
from ..problem.errors import Faults, InputError
from ..problem.instance import SETTINGS, SIDES, Closure, Dock, Side
from ..problem.text import quoted
from ..problem.times import MINUTES_A_DAY, Time
from ..problem.values import require_fields
from .json.instance import Site, require_sound, site_from_document
from .json.text import parse_object
from .sheets.cells import Cell, Sheet
from .sheets.units import Duration, OneUnit, cell_duration, is_counted
from .source import current_file, note, place_in, unremarked
from .times.clock import HALF_A_DAY, DayClock, Reading, days_later
from .times.spelling import cell_moment, looks_like_moment


@dataclass(frozen=True)
class TypedTime:
    """A point in time that is read once the day's clock is known."""

    cell: Cell | Duration
    mark: str | None
    file: str | Path
    spot: str

    @property
    def place(self) -> str:
        return place_in(self.file, self.spot)


class TypedClosure(NamedTuple):
    dock: str
    start: TypedTime | Time
    end: TypedTime | Time
    side: Side | None
    door: int | None
    file: str | Path
    spot: str

    def require_door(self, dock: Dock) -> None:
        try:
            replace(dock, closed=[Closure(0, 1, self.side, self.door)])
        except InputError as error:
            raise InputError(str(error).replace("closed: entry 1: ", "")) from None


def typed_time(cell: Cell, place: str, mark: str | None = None, unit: str | None = None) -> TypedTime:
    """Raises InputError if the cell is no time on any day."""
    if is_counted(cell) or (unit and not looks_like_moment(cell)):
        return TypedTime(cell_duration(cell, mark, unit, place), mark, current_file(), place)
    cell_moment(cell, "day first", mark)
    return TypedTime(cell, mark, current_file(), place)


@dataclass(frozen=True)
class TypedSite:
    docks: list[Dock] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)  # a time may be a Duration or a TypedTime
    floor_unit: str | None = None  # what the heading of `capacity` says that it counts
    closures: list[TypedClosure] = field(default_factory=list)
    commitments: dict[str, tuple[str | Path, Sheet]] = field(default_factory=dict)  # they name trucks, so they wait

    def with_settings(self, own: Mapping[str, Any]) -> "TypedSite":
        """The day's own settings come first."""
        if both := [key for key in own if key != "name" and self.settings.get(key, own[key]) != own[key]]:
            note("", f"its own {', '.join(both)} is used, and not the site's.")
        return replace(self, settings={**self.settings, **own})

    def typed_times(self) -> set[Cell]:
        return {leaf for leaf in _leaves([self.settings, self.closures], TypedTime) if not isinstance(leaf, Duration)}

    def one_unit(self, clock: bool, other_times: Iterable[Any] = ()) -> OneUnit:
        return OneUnit(_leaves([self.settings, self.closures, *other_times], Duration), clock)

    def settled(self, unit: OneUnit, day: DayClock, first: Time = 0, last: Time = 0) -> Site:
        """`first` and `last` are the earliest release, and the latest release or due time."""
        faults = Faults()

        def read(value: Any) -> Any:
            if isinstance(value, TypedTime):
                return in_unit(faults.attempt(value.place, day.read, value.cell, None, value.mark), unit)
            return Reading(unit(value))

        def settle(value: Any) -> Any:
            return (reading := read(value)) and day.near(reading, first)

        settings, closed = _converted(self.settings, settle), {dock.name: [*dock.closed] for dock in self.docks}
        for typed in self.closures:
            place = place_in(typed.file, typed.spot)
            if all(ends := [read(typed.start), read(typed.end)]):
                closed[typed.dock] += faults.attempt(place, _closure, typed, *ends, first, last, place) or []
        faults.raise_any()
        settings = {key: faults.attempt(key, SETTINGS[key], value) for key, value in settings.items()}
        faults.raise_any()
        return Site([replace(dock, closed=closed[dock.name]) for dock in self.docks], settings)

    def settled_by(self, settings: Mapping[str, Any]) -> Site:
        """For trucks whose times are plain numbers, and whose file has these settings."""
        day = DayClock.of({**self.settings, **settings})
        return self.settled(self.one_unit(day.clock), day)

    def require_sound(self) -> "TypedSite":
        """As far as that can be told without the trucks."""
        known = {key: value for key, value in self.settings.items() if not [*_leaves(value, TypedTime)]}
        with unremarked():
            require_sound(replace(self, settings=known, closures=[]).settled_by({}))
        return self


def _closure(typed: TypedClosure, start: Reading, end: Reading, first: Time, last: Time, place: str) -> list[Closure]:
    """None, if it is over before the first day begins."""
    begins, ends = start.time, end.time
    if end.any_day and (begins - ends >= HALF_A_DAY or (begins and not ends)):
        ends = days_later(ends, int(begins // MINUTES_A_DAY) + (begins % MINUTES_A_DAY >= ends))
        note(place, "the closure is taken to end after midnight.")
    if ends <= begins:
        shown = (quoted(time.cell if isinstance(time, TypedTime) else time) for time in (typed.start, typed.end))
        advice = "; write +1d for the next day" if end.any_day else ""
        raise InputError("a closure must end after it starts, but this is from {} to {}".format(*shown) + advice)
    if start.any_day and end.any_day:
        if ends <= first and (last >= MINUTES_A_DAY or first - ends >= HALF_A_DAY):
            days = int((first - ends) // MINUTES_A_DAY) + 1
            begins, ends = days_later(begins, days), days_later(ends, days)
            note(place, "the closure would be over before the first release, so it is taken to be on the next day.")
        if last > begins + MINUTES_A_DAY:
            note(place, "the closure holds on one day only, but the trucks come on several. List it for each.")
    if ends <= 0:
        note(place, "the closure is over before the first day, so it is not used.")
        return []
    return [Closure(max(begins, 0), ends, typed.side, typed.door)]


def in_unit(value: Any, unit: OneUnit) -> Any:
    return value._replace(time=unit(value.time)) if isinstance(value, Reading) else unit(value)


def _leaves(node: Any, kind: type) -> Iterator[Any]:
    """The Durations, or the cells of the TypedTimes, anywhere within."""
    if isinstance(node, TypedTime):
        yield from [node.cell] if kind is TypedTime else _leaves(node.cell, kind)
    elif isinstance(node, kind):
        yield node
    elif isinstance(node, Mapping | list | tuple):
        for member in node.values() if isinstance(node, Mapping) else node:
            yield from _leaves(member, kind)


def _converted(node: Any, convert: Callable[[Any], Any]) -> Any:
    if isinstance(node, Mapping):
        return {key: _converted(member, convert) for key, member in node.items()}
    return [_converted(member, convert) for member in node] if isinstance(node, list) else convert(node)


def site_from_json(text: str) -> TypedSite:
    """A whole instance serves too: its trucks are left aside."""
    document, faults, later = parse_object(text), Faults(), dict[str, Any]()
    if any(document.get(side) for side in SIDES):
        note("", "is read as a site, so its trucks are not used.")
    if isinstance(document.get("now"), str):
        later["now"] = faults.attempt("now", typed_time, document.pop("now"), "now")
    if _has_text(document.get("pinned"), ("start", "end")):
        later["pinned"] = document.pop("pinned")
        for number, visit in _objects(later["pinned"]):
            visit |= _times(visit, ("start", "end"), f"pinned: entry {number + 1}", faults)
    docks = _objects(document.get("docks"))
    closed = {index: dock.pop("closed") for index, dock in docks if _has_text(dock.get("closed"), ("from", "to"))}
    site = site_from_document(document, faults)
    faults.raise_any()
    closures = [
        faults.attempt(place := f"docks[{index}]: closed: entry {number}", _typed_closure, site.docks[index], entry, place)
        for index, entries in closed.items()
        for number, entry in enumerate(entries, 1)
    ]
    faults.raise_any()
    return TypedSite(site.docks, site.settings | later, closures=[*filter(None, closures)]).require_sound()


def _objects(node: object) -> Iterator[tuple[int, dict[str, Any]]]:
    return ((i, item) for i, item in enumerate(node if isinstance(node, list) else ()) if isinstance(item, dict))


def _has_text(node: object, keys: tuple[str, str]) -> bool:
    return any(isinstance(item.get(key), str) for _, item in _objects(node) for key in keys)


def _times(entry: dict[str, Any], keys: tuple[str, str], place: str, faults: Faults) -> dict[str, Any]:
    texts = (key for key in keys if isinstance(entry.get(key), str))
    return {key: faults.attempt(f"{place}: {key}", typed_time, entry[key], f"{place}: {key}") for key in texts}


def _typed_closure(dock: Dock, entry: object, place: str) -> TypedClosure:
    given, faults = require_fields(entry, ["from", "to"], CLOSURE_KEYS), Faults()
    values: list[Any] = [
        faults.attempt(key, typed_time, given[key], f"{place}: {key}")
        if key in ("from", "to") and isinstance(given[key], str)
        else faults.attempt(key, normaliser, given.get(key))
        for key, normaliser in CLOSURE_KEYS.items()
    ]
    faults.raise_any()
    start, end, side, door = values
    closure = TypedClosure(dock.name, start, end, side, door, current_file(), place)
    closure.require_door(dock)
    return closure
