"""A cross-dock: its doors, its floor and its crew, and when they cannot be used."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from itertools import pairwise
from operator import attrgetter, itemgetter
from typing import Any

from .errors import Fault, Faults, InputError
from .limits import LARGEST_CAPACITY, MOST_DOORS
from .text import counted, quoted
from .times import Time, from_thousandths, thousandths
from .values import (
    SIDES,
    FrozenDict,
    Normaliser,
    Side,
    as_count,
    as_crew_size,
    as_door,
    as_goods,
    as_mapping,
    as_name,
    as_side,
    as_time,
    as_tuple,
    normalise,
    optional,
    records_of,
    require_fields,
)

DOOR_GROUPS = ("shared", *SIDES)


@dataclass(frozen=True)
class Closure:
    """No visit may overlap `start` to `end`: at every door, at those of a `side`, or at one `door`."""

    start: Time
    end: Time
    side: Side | None = None
    door: int | None = None

    def __post_init__(self) -> None:
        _normalise_entry(self, CLOSURE_KEYS)
        if self.end <= self.start:
            raise InputError(f"a closure must end after it starts, but this is from {self.start} to {self.end}")


@dataclass(frozen=True)
class Break:
    """All work at a dock stops from `start` to `end`. A truck that is half done stays at its door."""

    start: Time
    end: Time

    def __post_init__(self) -> None:
        _normalise_entry(self, BREAK_KEYS)
        if self.end <= self.start:
            raise InputError(f"a break must end after it starts, but this is from {self.start} to {self.end}")


@dataclass(frozen=True)
class CrewStep:
    """From `start` until the next step of its roster, a dock has a crew of `size`."""

    start: Time
    size: int

    def __post_init__(self) -> None:
        _normalise_entry(self, CREW_STEP_KEYS)


@dataclass(frozen=True)
class Dock:
    """A cross-dock.

    Args:
        name: Unique among the day's docks.
        doors: How many doors each side has to itself. The default is 1, or 0 where `shared_doors` is given.
        capacity: How many units its floor holds, or None for no limit.
        products: Those that it handles, or None for all.
        inbound_doors: Replaces `doors` for inbound trucks.
        outbound_doors: Replaces `doors` for outbound trucks.
        shared_doors: How many doors serve both sides. They are numbered from 1, and each side's own follow.
        closed: When doors cannot be used.
        stock: Units on the floor at the start, by product.
        crew: The people or forklifts that its doors share: a number, a roster of steps, or None for no limit.
        breaks: When all work stops.
        door_types: The numbers of the doors of each type, such as `{"cold": [9, 10]}`.
        door_names: What is painted on the `inbound`, `outbound` and `shared` doors, in order of their numbers.
    """

    name: str
    doors: int = None  # type: ignore[assignment]  # a number once the dock is built
    capacity: int | None = None
    products: Sequence[str] | None = None
    inbound_doors: int | None = None
    outbound_doors: int | None = None
    shared_doors: int | None = None
    closed: Sequence[Closure] = ()
    stock: Mapping[str, int] = field(default_factory=FrozenDict)
    crew: int | Sequence[CrewStep] | None = None
    breaks: Sequence[Break] = ()
    door_types: Mapping[str, Sequence[int]] = field(default_factory=FrozenDict)
    door_names: Mapping[str, Sequence[str]] = field(default_factory=FrozenDict)

    def __post_init__(self) -> None:
        if self.doors is None:
            object.__setattr__(self, "doors", int(self.shared_doors is None))
        label = f"dock {quoted(self.name)}, "
        normalise(self, DOCK_FIELDS, lambda: label)
        if not any(map(self.door_count, SIDES)):
            raise InputError(f"{label}doors: must be at least 1, since the dock has no other door")
        faults = Faults()
        for place, cause in (*self._missing_doors(), *self._misnamed_doors()):
            faults.add(label + place, cause)
        faults.raise_any()

    def door_count(self, side: Side) -> int:
        """How many doors the side can use, shared ones included."""
        own = self.inbound_doors if side == "inbound" else self.outbound_doors
        return (self.shared_doors or 0) + (self.doors if own is None else own)

    def handles(self, product: str) -> bool:
        return self.products is None or product in self.products

    def is_shared(self, door: int) -> bool:
        return door <= (self.shared_doors or 0)

    def door_group(self, side: Side, door: int) -> str:
        """`shared`, or the side that has the door to itself."""
        return "shared" if self.is_shared(door) else side

    def door_name(self, side: Side, door: int) -> str:
        """What is painted on the door, or else its number."""
        names = self.door_names.get(self.door_group(side, door), ())
        place = door if self.is_shared(door) else door - (self.shared_doors or 0)
        return names[place - 1] if place in range(1, len(names) + 1) else str(door)

    def doors_for(self, side: Side, door_type: str | None) -> Sequence[int]:
        """The doors that a truck of the side can use if it needs this type."""
        doors = range(1, self.door_count(side) + 1)
        return doors if door_type is None else [door for door in self.door_types.get(door_type, ()) if door in doors]

    def closures(self, side: Side, door: int) -> list[tuple[Time, Time]]:
        """When the side cannot use the door, in order of their starts. They may overlap."""
        return sorted((closure.start, closure.end) for closure in self.closed if self.closes(closure, side, door))

    def closes(self, closure: Closure, side: Side, door: int) -> bool:
        return closure.door in (None, door) and (
            closure.side in (None, side) or (closure.door is not None and self.is_shared(door))
        )

    @property
    def roster(self) -> Sequence[CrewStep]:
        """The crew as steps in order of time, or none if it is unlimited. There is nobody before the first step."""
        return (CrewStep(0, self.crew),) if isinstance(self.crew, int) else self.crew or ()

    @cached_property
    def pauses(self) -> Sequence[tuple[int, int]]:
        """The breaks in thousandths, in order, with those that touch or overlap made one."""
        return merged((thousandths(pause.start), thousandths(pause.end)) for pause in self.breaks)

    def resumes(self, time: int) -> int:
        """In thousandths: the end of the break that `time` lies in, or else `time` itself."""
        begun = bisect_right(self.pauses, time, key=itemgetter(0))
        return max(time, self.pauses[begun - 1][1]) if begun else time

    def finishes(self, start: int, work: int) -> int:
        """In thousandths: when so much work is done if it begins at `start` and stops for each break."""
        end = start + work
        for index in range(bisect_right(self.pauses, start, key=itemgetter(1)), len(self.pauses)):
            since, until = self.pauses[index]
            if end <= since:
                break
            end += until - max(since, start)
        return end

    def earliest_start(self, side: Side, door: int, ready: Time, length: Time) -> Time:
        """The first time from `ready` on, outside breaks, at which `length` of work overlaps no closure of the door."""
        start, work = self.resumes(thousandths(ready)), thousandths(length)
        for since, until in self.closures(side, door):
            if start < thousandths(until) and thousandths(since) < self.finishes(start, work):
                start = self.resumes(thousandths(until))
        return from_thousandths(start)

    def _missing_doors(self) -> Iterator[Fault]:
        named = [(f"closed: entry {n}", closure.side, closure.door) for n, closure in enumerate(self.closed, 1)]
        named += [(f"door_types: {quoted(kind)}", None, doors[-1]) for kind, doors in self.door_types.items() if doors]
        for place, side, door in named:
            count = max(map(self.door_count, [side] if side else SIDES))
            if door and door > count:
                doors = counted(count, f"{side} door") if side else f"no door above {count}"
                yield place, f"there is no door {door}: the dock has {doors}"

    def _misnamed_doors(self) -> Iterator[Fault]:
        shared = self.shared_doors or 0
        counts = {"shared": shared} | {side: self.door_count(side) - shared for side in SIDES}
        for group, names in self.door_names.items():
            if len(names) != counts[group]:
                doors = counted(counts[group], f"{group} door")
                yield f"door_names: {group}", f"lists {counted(len(names), 'name')}, but the dock has {doors}"
        for side in SIDES if self.door_names else ():
            for name, count in Counter(self.door_name(side, door) for door in self.doors_for(side, None)).items():
                if count > 1:
                    yield "door_names", f"{count} doors that {side} trucks can use are called {quoted(name)}"


def merged(spans: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """The spans in order, with those that touch or overlap made one."""
    joined: list[tuple[int, int]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end)
        else:
            joined.append((start, end))
    return joined


def _normalise_entry(entry: Any, keys: Mapping[str, Normaliser]) -> None:
    """`keys` are the entry's fields as JSON names them, since `from` cannot be a name in Python."""
    normalise(entry, dict(zip((one.name for one in fields(entry)), keys.values(), strict=True)))


def _entries(kind: type, keys: Mapping[str, Normaliser]) -> Normaliser:
    """For a list of closures, breaks or steps, each of which needs its first two keys."""

    def from_mapping(value: object) -> object:
        given, faults = require_fields(value, [*keys][:2], keys), Faults()
        values = [faults.attempt(key, normaliser, given.get(key)) for key, normaliser in keys.items()]
        faults.raise_any()
        return kind(*values)

    return records_of(kind, from_mapping)


def _as_doors(value: object) -> int:
    return as_count(value, 0, MOST_DOORS)


def _as_products(value: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(as_name, as_tuple(value))))


def _as_crew(value: object) -> int | tuple[CrewStep, ...]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return as_crew_size(value)
    steps = sorted(_entries(CrewStep, CREW_STEP_KEYS)(value), key=attrgetter("start"))
    if not steps:
        raise InputError("has no steps; leave it out for a crew without limit")
    for step, following in pairwise(steps):
        if step.start == following.start:
            raise InputError(f"two steps are from {step.start}; give one size for each time")
    return tuple(steps)


def _as_door_types(value: object) -> FrozenDict:
    faults, types = Faults(), {}
    for kind, doors in as_mapping(value, "types to lists of door numbers").items():
        types[as_name(kind)] = faults.attempt(quoted(kind), _as_door_numbers, doors)
    faults.raise_any()
    return FrozenDict(sorted(types.items()))


def _as_door_numbers(value: object) -> tuple[int, ...]:
    return tuple(sorted(set(map(as_door, as_tuple(value)))))


def _as_door_names(value: object) -> FrozenDict:
    given, faults = require_fields(value, (), DOOR_GROUPS), Faults()
    names = {group: faults.attempt(group, _as_painted, given[group]) for group in DOOR_GROUPS if group in given}
    faults.raise_any()
    return FrozenDict((group, some) for group, some in names.items() if some)


def _as_painted(value: object) -> tuple[str, ...]:
    return tuple(as_name(str(name) if type(name) is int else name) for name in as_tuple(value))


BREAK_KEYS: dict[str, Normaliser] = {"from": as_time, "to": as_time}
CLOSURE_KEYS: dict[str, Normaliser] = BREAK_KEYS | {"side": optional(as_side), "door": optional(as_door)}
CREW_STEP_KEYS: dict[str, Normaliser] = {"from": as_time, "size": as_crew_size}
DOCK_FIELDS: dict[str, Normaliser] = {
    "name": as_name,
    "doors": _as_doors,
    "inbound_doors": optional(_as_doors),
    "outbound_doors": optional(_as_doors),
    "capacity": optional(partial(as_count, least=0, most=LARGEST_CAPACITY)),
    "products": optional(_as_products),
    "shared_doors": optional(_as_doors),
    "closed": _entries(Closure, CLOSURE_KEYS),
    "stock": as_goods,
    "crew": optional(_as_crew),
    "breaks": _entries(Break, BREAK_KEYS),
    "door_types": _as_door_types,
    "door_names": _as_door_names,
}
