"""A truck, and where it has been told to go."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from .errors import Faults, InputError
from .text import quoted
from .times import Time
from .values import (
    FrozenDict,
    Normaliser,
    Side,
    as_crew_size,
    as_door,
    as_goods,
    as_mapping,
    as_name,
    as_side,
    as_time,
    as_weight,
    described,
    normalise,
    optional,
    require_fields,
)

_NOTHING = FrozenDict()


class Job(NamedTuple):
    """One of a day's trucks, by its side and name."""

    side: Side
    truck: str


@dataclass(frozen=True)
class Truck:
    """A truck that brings or takes goods, or a booking that only needs a door for a time.

    Args:
        name: Unique within its side.
        load: Units by product. Without any it is a booking, which makes one visit of `visit_time`.
        release: When it arrives.
        due: When it should have left, if there is such a time.
        cost_weight: How much its lateness and turnaround count.
        visit_time: The fixed part of each of its visits, in place of the day's.
        handling_time: Its time for each unit, in place of the day's.
        crew: How many of a dock's crew it needs at once; 0 if the driver does the work.
        door_type: The type of door that it needs, or None for any door.
        after: The same vehicle's earlier job, as `("inbound", "K7")` or `{"side": "inbound", "truck": "K7"}`.
        notes: The planner's own columns, such as carrier and phone, by heading. They are only printed.
    """

    name: str
    load: Mapping[str, int] = _NOTHING
    release: Time = 0
    due: Time | None = None
    cost_weight: float = 1
    visit_time: Time | None = None
    handling_time: Time | None = None
    crew: int = 1
    door_type: str | None = None
    after: Job | None = None
    notes: Mapping[str, str] = field(default=_NOTHING, compare=False)

    def __post_init__(self) -> None:
        normalise(self, TRUCK_FIELDS, lambda: f"truck {quoted(self.name)}, ")

    @property
    def is_booking(self) -> bool:
        return not self.load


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
    if (load := as_goods(value)) or not value:
        return load
    raise InputError("is empty; give the truck at least one unit, or no load at all if it is a booking")


def _as_job(value: object) -> Job:
    is_pair = isinstance(value, tuple) and len(value) == len(Job._fields)
    given = dict(zip(Job._fields, value, strict=True)) if is_pair else value  # type: ignore[call-overload]
    given, faults = require_fields(given, Job._fields, Job._fields), Faults()
    job: list = [faults.attempt("side", as_side, given["side"]), faults.attempt("truck", as_name, given["truck"])]
    faults.raise_any()
    return Job(*job)


def _as_notes(value: object) -> FrozenDict:
    notes = as_mapping(value, "headings to text")
    for heading, text in notes.items():
        if not isinstance(text, str):
            raise InputError(f"{quoted(heading)}: must be text, not {described(text)}")
    return FrozenDict((as_name(heading), text) for heading, text in notes.items())


TRUCK_FIELDS: dict[str, Normaliser] = {
    "name": as_name,
    "load": _as_load,
    "release": as_time,
    "due": optional(as_time),
    "cost_weight": as_weight,
    "visit_time": optional(as_time),
    "handling_time": optional(as_time),
    "crew": as_crew_size,
    "door_type": optional(as_name),
    "after": optional(_as_job),
    "notes": _as_notes,
}
ANNOUNCEMENT_FIELDS: dict[str, Normaliser] = {
    "side": as_side,
    "truck": as_name,
    "dock": as_name,
    "door": as_door,
}
