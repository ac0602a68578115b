"""A day to be scheduled: docks, trucks and times. Each class checks and copies what it is given."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import partial

from .consistency import require_consistent
from .description import Description
from .dock import DOCK_FIELDS, Break, Closure, CrewStep, Dock
from .errors import Faults, InputError
from .schedule import Visit, visit_from
from .text import quoted
from .times import MINUTES_A_DAY, Time
from .truck import ANNOUNCEMENT_FIELDS, TRUCK_FIELDS, Announcement, Job, Truck
from .values import (
    SIDES,
    FrozenDict,
    Normaliser,
    Side,
    as_count,
    as_flag,
    as_mapping,
    as_name,
    as_objective,
    as_time,
    as_tuple,
    as_units,
    collector_paused,
    described,
    normalise,
    optional,
    records_of,
    require_fields,
)

__all__ = [
    "DOCK_FIELDS",
    "SETTINGS",
    "SIDES",
    "TRUCK_FIELDS",
    "Announcement",
    "Break",
    "Closure",
    "CrewStep",
    "Dock",
    "Instance",
    "Job",
    "Side",
    "Truck",
    "as_units",
    "with_objective",
]


@dataclass(frozen=True)
class Instance(Description):
    """A day to be scheduled. Times are in any one unit, with up to three decimals. docs/problem.md has the rules.

    Args:
        docks: The cross-docks.
        inbound: The trucks that bring goods.
        outbound: The trucks that take them away.
        name: How results and pictures call the day.
        handling_time: The time to move one unit.
        travel_time: From one dock to another: one time for all, or times by origin and then by target.
        changeover_time: How long a door stays empty between two trucks.
        transfer_time: From the end of unloading until the goods can be loaded.
        clock: Whether times are minutes from the first midnight, and are shown as clock times.
        first_day: The date of that midnight, if it is known.
        utc_offset: The minutes by which that clock is ahead of UTC, so that dated times are shown with their zone.
        visit_time: The fixed part of each visit.
        allow_surplus: Whether goods may be left on the floor.
        allow_shortage: Whether outbound loads are cut where there are too few goods.
        now: No visit but a pinned one starts before this.
        pinned: Visits that a schedule must hold as they are.
        announced: The doors that trucks have been told to go to.
        objective: A weight for each term of the cost. By default it depends on whether any truck has a due time.
        day_starts: The time of day, such as "18:00", at which a table's day of bare times begins.
        clock_zone: Set by the readers of tables.
    """

    @collector_paused()
    def __post_init__(self) -> None:
        trucks = partial(as_tuple, kind=Truck)
        normalise(self, {"docks": partial(as_tuple, kind=Dock), "inbound": trucks, "outbound": trucks, **SETTINGS})
        require_consistent(self)


def with_objective(instance: Instance, weights: Mapping[str, float] | None) -> Instance:
    """The same day with these weights in place of its objective, or as it is if there are none."""
    return replace(instance, objective=weights) if weights else instance


def _announcement(value: object) -> Announcement:
    given = require_fields(value, ANNOUNCEMENT_FIELDS, None)
    return Announcement(**{key: given[key] for key in ANNOUNCEMENT_FIELDS})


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


def _as_date(value: object) -> date:
    if isinstance(value, datetime) or not isinstance(value, date):
        raise InputError(f"must be a date such as 2026-03-31, not {described(value)}")
    return value


def _as_time_of_day(value: object) -> Time:
    written = re.fullmatch(r"(\d\d?):([0-5]\d)", value) if isinstance(value, str) else None
    minutes = 60 * int(written[1]) + int(written[2]) if written else value
    if isinstance(minutes, str) or as_time(minutes) >= MINUTES_A_DAY:
        raise InputError(f"must be a time of day such as 18:00, not {described(value)}")
    return as_time(minutes)


SETTINGS: dict[str, Normaliser] = {
    "name": as_name,
    "handling_time": as_time,
    "travel_time": _as_travel_time,
    "changeover_time": as_time,
    "transfer_time": as_time,
    "clock": as_flag,
    "first_day": optional(_as_date),
    "utc_offset": optional(partial(as_count, least=1 - MINUTES_A_DAY, most=MINUTES_A_DAY - 1)),
    "visit_time": as_time,
    "allow_surplus": as_flag,
    "allow_shortage": as_flag,
    "now": optional(as_time),
    "objective": as_objective,
    "pinned": records_of(Visit, visit_from),
    "announced": records_of(Announcement, _announcement),
    "day_starts": optional(_as_time_of_day),
}
