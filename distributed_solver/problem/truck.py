"""A truck, and where it has been told to go."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from .errors import InputError
from .limits import MOST_DOORS
from .records import Normaliser, Side, as_goods, as_side, as_weight, normalise, optional
from .text import quoted
from .times import Time
from .values import FrozenDict, as_count, as_name, as_time


@dataclass(frozen=True)
class Truck:
    """A truck that brings or takes `load` (units by product), from `release` on, and should have left by `due`.

    `cost_weight` is how much its lateness and turnaround count. `visit_time` and `handling_time` replace the day's.
    """

    name: str
    load: Mapping[str, int]
    release: Time = 0
    due: Time | None = None
    cost_weight: float = 1
    visit_time: Time | None = None
    handling_time: Time | None = None

    def __post_init__(self) -> None:
        normalise(self, TRUCK_FIELDS, lambda: f"truck {quoted(self.name)}, ")


@dataclass(frozen=True)
class Announcement:
    """A door that a truck has been told to go to. A schedule without that visit has one change."""

    side: Side
    truck: str
    dock: str
    door: int

    def __post_init__(self) -> None:
        normalise(self, ANNOUNCEMENT_FIELDS, lambda: f"truck {quoted(self.truck)}, ")


def _as_load(value: object) -> FrozenDict:
    if load := as_goods(value):
        return load
    raise InputError("is empty; give the truck at least one unit, or leave it out")


TRUCK_FIELDS: dict[str, Normaliser] = {
    "name": as_name,
    "load": _as_load,
    "release": as_time,
    "due": optional(as_time),
    "cost_weight": as_weight,
    "visit_time": optional(as_time),
    "handling_time": optional(as_time),
}
ANNOUNCEMENT_FIELDS: dict[str, Normaliser] = {
    "side": as_side,
    "truck": as_name,
    "dock": as_name,
    "door": partial(as_count, least=1, most=2 * MOST_DOORS),
}
