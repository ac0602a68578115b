"""A day to be scheduled: docks, trucks and times."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from typing import Literal

from .times import Time

Side = Literal["inbound", "outbound"]
SIDES: tuple[Side, Side] = ("inbound", "outbound")


@dataclass(frozen=True)
class Truck:
    """A truck that brings or takes `load` (units by product), from `release` on."""

    name: str
    load: Mapping[str, int]
    release: Time = 0


@dataclass(frozen=True)
class Dock:
    """A cross-dock. `None` means unlimited `capacity`, all `products`, and `doors` doors on that side."""

    name: str
    doors: int = 1
    capacity: int | None = None
    products: Sequence[str] | None = None
    inbound_doors: int | None = None
    outbound_doors: int | None = None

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

    def trucks(self, side: Side) -> Sequence[Truck]:
        return self.inbound if side == "inbound" else self.outbound

    def travel(self, origin: str, target: str) -> Time:
        if origin == target:
            return 0
        return self.travel_time[origin][target] if isinstance(self.travel_time, Mapping) else self.travel_time
