"""A day and a schedule as integer arrays, which is all that searches and bounds see. encoding.py makes them.

Times are in ticks from the day's start, and costs in whole cost units. Pinned visits are not part of a `Day`'s loads or
of a `Plan`: they have become closed doors, stops of trucks and changes of stock that nothing can move.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

UNLIMITED = 2**60


class Rates(NamedTuple):
    """The objective. A truck leaves at the end of its last visit, and not before `pinned_until`."""

    makespan: int  # a tick
    last_pinned: int  # the makespan is at least this
    arrival: Integers  # [truck], from which its turnaround counts; may be before the day's start
    due: Integers  # [truck], UNLIMITED where it has none
    pinned_until: Integers  # [truck], -UNLIMITED where it has no pinned visit
    turnaround: Integers  # [truck], a tick
    lateness: Integers  # [truck], a tick
    late_fee: Integers  # [truck]
    change_fee: int
    announced: Integers  # rows of (truck, dock, door), by truck


class Real(NamedTuple):
    """What a real day has beyond the paper's. Doors count from 0 within a dock and side, the shared ones first."""

    visit_time: Integers  # [truck]
    handling: Integers  # [truck]; `Day.handling` does not apply
    shared: Integers  # [dock], counted on both sides of `Day.doors`
    closed: Integers  # rows of (dock, side, door, from, to); a shared door has rows for each side that it is closed to
    may_visit: NDArray[np.bool_]  # [truck, dock]: its side has a door there, and it has no pinned visit there
    left_dock: Integers  # [truck], the dock of its last visit in the past, or -1
    left_at: Integers  # [truck], the end of that visit
    stops: Integers  # rows of (truck, dock, start, end) for the pinned visits to come, by truck and start
    stock: Integers  # [dock, product] at the start; below 0 where the past overdrew it
    # Rows of (time, dock, product, units, judged), by time: what pinned visits add to the stock or, below 0, take.
    # Rules 6 and 7 apply to those that are judged, and not to goods of the past that are still on their way.
    pinned_goods: Integers
    rates: Rates


class Day(NamedTuple):
    """Trucks are numbered inbound first. A line is one product on one truck; a truck's lines are consecutive.

    Only trucks with something left to move are here, so a real day may have none.
    """

    handling: int
    changeover: int
    transfer: int
    travel: Integers  # [origin, target]
    doors: Integers  # [side, dock], side 0 is inbound
    capacity: Integers  # [dock], UNLIMITED where there is no limit
    handles: NDArray[np.bool_]  # [dock, product]
    inbound_count: int
    release: Integers  # [truck]
    first_line: Integers  # [truck], and one past the last
    line_truck: Integers
    line_product: Integers
    line_units: Integers
    real: Real | None = None  # None on a paper day, whose cost is its makespan in ticks


class Plan(NamedTuple):
    """A valid schedule, with a row for each line at each dock where some of it moves."""

    cost: int
    makespan: int
    line: Integers
    dock: Integers
    door: Integers  # from 0, within the dock and side
    start: Integers
    units: Integers


def as_real(day: Day) -> Real:
    """The day's real fields, which on a paper day are at their defaults."""
    if day.real is not None:
        return day.real
    trucks, docks = len(day.release), len(day.capacity)
    zeros, never = np.zeros(trucks, np.int64), np.full(trucks, UNLIMITED)
    return Real(
        visit_time=zeros,
        handling=zeros + day.handling,
        shared=np.zeros(docks, np.int64),
        closed=np.zeros((0, 5), np.int64),
        may_visit=np.ones((trucks, docks), np.bool_),
        left_dock=zeros - 1,
        left_at=zeros,
        stops=np.zeros((0, 4), np.int64),
        stock=np.zeros(day.handles.shape, np.int64),
        pinned_goods=np.zeros((0, 5), np.int64),
        rates=Rates(1, 0, day.release, never, -never, zeros, zeros, zeros, 0, np.zeros((0, 3), np.int64)),
    )


def plan_of(day: Day, line: Integers, dock: Integers, door: Integers, start: Integers, units: Integers) -> Plan:
    """The plan with these rows, and what it costs."""
    real, docks, truck = as_real(day), len(day.capacity), day.line_truck[line]
    visit = np.unique(truck * docks + dock, return_inverse=True)[1]
    end = start + real.visit_time[truck] + real.handling[truck] * np.bincount(visit, units).astype(np.int64)[visit]
    rates, leaves = real.rates, real.rates.pinned_until.copy()
    np.maximum.at(leaves, truck, end)
    makespan, late = int(end.max(initial=rates.last_pinned)), np.maximum(leaves - rates.due, 0)
    made = set(zip(truck.tolist(), dock.tolist(), door.tolist(), strict=True)) if rates.change_fee else set()
    changes = sum(tuple(told) not in made for told in rates.announced.tolist())
    by_truck = rates.turnaround @ (leaves - rates.arrival) + rates.lateness @ late + rates.late_fee @ (late > 0)
    cost = rates.makespan * makespan + int(by_truck) + rates.change_fee * changes
    return Plan(cost, makespan, line, dock, door, start, units)
