"""A day to be scheduled: docks, trucks and times. Each class checks and copies what it is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime
from functools import partial
from typing import Any, Literal

from .consistency import require_consistent
from .errors import Faults, InputError
from .limits import LARGEST_CAPACITY, MOST_DOORS, MOST_LINE_UNITS
from .text import quoted
from .times import Time
from .values import FrozenDict, as_count, as_mapping, as_name, as_time, as_tuple, described

Side = Literal["inbound", "outbound"]
SIDES: tuple[Side, Side] = ("inbound", "outbound")

Normaliser = Callable[[Any], Any]


@dataclass(frozen=True)
class Truck:
    """A truck that brings or takes `load` (units by product), from `release` on."""

    name: str
    load: Mapping[str, int]
    release: Time = 0

    def __post_init__(self) -> None:
        normalise(self, TRUCK_FIELDS, lambda: f"truck {quoted(self.name)}, ")


@dataclass(frozen=True)
class Dock:
    """A cross-dock. `None` means unlimited `capacity`, all `products`, and `doors` doors on that side."""

    name: str
    doors: int = 1
    capacity: int | None = None
    products: Sequence[str] | None = None
    inbound_doors: int | None = None
    outbound_doors: int | None = None

    def __post_init__(self) -> None:
        normalise(self, DOCK_FIELDS, lambda: f"dock {quoted(self.name)}, ")

    def door_count(self, side: Side) -> int:
        count = self.inbound_doors if side == "inbound" else self.outbound_doors
        return self.doors if count is None else count


@dataclass(frozen=True)
class Instance:
    """A day. With `clock`, times are minutes from the first midnight, whose date is `first_day` if known."""

    docks: Sequence[Dock]
    inbound: Sequence[Truck]
    outbound: Sequence[Truck]
    _: KW_ONLY
    name: str = "day"
    handling_time: Time = 1
    travel_time: Time | Mapping[str, Mapping[str, Time]] = 0
    changeover_time: Time = 0
    transfer_time: Time = 0
    clock: bool = False
    first_day: date | None = None

    def __post_init__(self) -> None:
        trucks = partial(as_tuple, kind=Truck)
        normalise(self, {"docks": partial(as_tuple, kind=Dock), "inbound": trucks, "outbound": trucks, **SETTINGS})
        require_consistent(self)

    @property
    def first_release(self) -> Time:
        return min((truck.release for truck in (*self.inbound, *self.outbound)), default=0)

    def trucks(self, side: Side) -> Sequence[Truck]:
        return self.inbound if side == "inbound" else self.outbound

    def travel(self, origin: str, target: str) -> Time:
        if origin == target:
            return 0
        return self.travel_time[origin][target] if isinstance(self.travel_time, Mapping) else self.travel_time


def normalise(record: object, fields: Mapping[str, Normaliser], label: Callable[[], str] = str) -> None:
    """Replace each field of a frozen record by its normal form, or raise what is wrong with all of them."""
    faults = Faults()
    for field, normaliser in fields.items():
        try:
            object.__setattr__(record, field, normaliser(getattr(record, field)))
        except InputError as error:
            faults.include(label() + field, error)
    faults.raise_any()


def optional(normaliser: Normaliser) -> Normaliser:
    return lambda value: None if value is None else normaliser(value)


def as_units(value: object) -> int:
    return as_count(value, 0, MOST_LINE_UNITS)


def _as_load(value: object) -> FrozenDict:
    faults, load = Faults(), {}
    for product, given in as_mapping(value, "products to units").items():
        try:
            if units := as_units(given):
                load[as_name(product)] = units
        except InputError as error:
            faults.include(f"units of {quoted(product)}", error)
    faults.raise_any()
    if not load:
        raise InputError("is empty; give the truck at least one unit, or leave it out")
    return FrozenDict(sorted(load.items()))  # so that equal trucks are written, hashed and searched alike


def _as_doors(value: object) -> int:
    return as_count(value, 1, MOST_DOORS)


def _as_products(value: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(as_name, as_tuple(value))))


def _as_handling_time(value: object) -> Time:
    if time := as_time(value):
        return time
    raise InputError("must be above 0")


def _as_travel_time(value: object) -> Time | FrozenDict:
    if not isinstance(value, Mapping):
        return as_time(value)
    faults, matrix = Faults(), {}
    for origin, given in value.items():
        place = f"from {quoted(origin)}"
        row = faults.attempt(place, as_mapping, given, "docks to times") or {}
        matrix[origin] = FrozenDict(
            (target, faults.attempt(f"{place} to {quoted(target)}", as_time, time)) for target, time in row.items()
        )
    faults.raise_any()
    return FrozenDict(matrix)


def _as_flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"must be true or false, not {described(value)}")
    return value


def _as_date(value: object) -> date:
    if isinstance(value, datetime) or not isinstance(value, date):
        raise InputError(f"must be a date such as 2026-03-31, not {described(value)}")
    return value


TRUCK_FIELDS: dict[str, Normaliser] = {"name": as_name, "load": _as_load, "release": as_time}
DOCK_FIELDS: dict[str, Normaliser] = {
    "name": as_name,
    "doors": _as_doors,
    "inbound_doors": optional(_as_doors),
    "outbound_doors": optional(_as_doors),
    "capacity": optional(partial(as_count, least=0, most=LARGEST_CAPACITY)),
    "products": optional(_as_products),
}
SETTINGS: dict[str, Normaliser] = {
    "name": as_name,
    "handling_time": _as_handling_time,
    "travel_time": _as_travel_time,
    "changeover_time": as_time,
    "transfer_time": as_time,
    "clock": _as_flag,
    "first_day": optional(_as_date),
}
