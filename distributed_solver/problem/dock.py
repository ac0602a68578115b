"""A cross-dock: its doors, when they are closed, and its floor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from .errors import Faults, InputError
from .limits import LARGEST_CAPACITY, MOST_DOORS
from .records import SIDES, Normaliser, Side, as_goods, as_side, normalise, optional, records_of, require_fields
from .text import counted, quoted
from .times import Time, thousandths
from .values import FrozenDict, as_count, as_name, as_time, as_tuple


@dataclass(frozen=True)
class Closure:
    """No visit may overlap `start` to `end`: at every door, at those of a `side`, or at one `door`."""

    start: Time
    end: Time
    side: Side | None = None
    door: int | None = None

    def __post_init__(self) -> None:
        normalise(self, dict(zip(("start", "end", "side", "door"), CLOSURE_KEYS.values(), strict=True)))
        if self.end <= self.start:
            raise InputError(f"a closure must end after it starts, but this is from {self.start} to {self.end}")


@dataclass(frozen=True)
class Dock:
    """A cross-dock. `None` means unlimited `capacity`, all `products`, and `doors` doors on that side.

    Doors 1 to `shared_doors` serve both sides, and each side's own follow. `doors` is 1 by default, or 0 where
    `shared_doors` is given. `stock` is on the floor at the start.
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

    def __post_init__(self) -> None:
        if self.doors is None:
            object.__setattr__(self, "doors", int(self.shared_doors is None))
        label = f"dock {quoted(self.name)}, "
        normalise(self, DOCK_FIELDS, lambda: label)
        if not any(map(self.door_count, SIDES)):
            raise InputError(f"{label}doors: must be at least 1, since the dock has no other door")
        faults = Faults()
        for number, closure in enumerate(self.closed, 1):
            count = max(map(self.door_count, [closure.side] if closure.side else SIDES))
            if closure.door and closure.door > count:
                doors = counted(count, f"{closure.side} door") if closure.side else f"no door above {count}"
                faults.add(f"{label}closed: entry {number}", f"there is no door {closure.door}: the dock has {doors}")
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

    def closures(self, side: Side, door: int) -> list[tuple[Time, Time]]:
        """When the side cannot use the door, in order of their starts. They may overlap."""
        return sorted((closure.start, closure.end) for closure in self.closed if self.closes(closure, side, door))

    def closes(self, closure: Closure, side: Side, door: int) -> bool:
        return closure.door in (None, door) and (
            closure.side in (None, side) or (closure.door is not None and self.is_shared(door))
        )

    def earliest_start(self, side: Side, door: int, ready: Time, length: Time) -> Time:
        """The first time from `ready` on at which a visit of this length overlaps no closure of the door."""
        for start, end in self.closures(side, door):
            if ready < end and thousandths(start) < thousandths(ready) + thousandths(length):
                ready = end
        return ready


def _closure(value: object) -> Closure:
    given, faults = require_fields(value, ["from", "to"], CLOSURE_KEYS), Faults()
    values: list = [faults.attempt(key, normaliser, given.get(key)) for key, normaliser in CLOSURE_KEYS.items()]
    faults.raise_any()
    return Closure(*values)


def _as_doors(value: object) -> int:
    return as_count(value, 0, MOST_DOORS)


def _as_products(value: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(as_name, as_tuple(value))))


CLOSURE_KEYS: dict[str, Normaliser] = {
    "from": as_time,
    "to": as_time,
    "side": optional(as_side),
    "door": optional(partial(as_count, least=1, most=2 * MOST_DOORS)),
}
DOCK_FIELDS: dict[str, Normaliser] = {
    "name": as_name,
    "doors": _as_doors,
    "inbound_doors": optional(_as_doors),
    "outbound_doors": optional(_as_doors),
    "capacity": optional(partial(as_count, least=0, most=LARGEST_CAPACITY)),
    "products": optional(_as_products),
    "shared_doors": optional(_as_doors),
    "closed": records_of(Closure, _closure),
    "stock": as_goods,
}
