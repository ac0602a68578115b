"""A day and a schedule as integer arrays, which is all that searches and bounds see. encoding.py makes them.

Times are in ticks from the day's start, and costs in whole cost units. Pinned visits are not part of a `Day`'s loads or
of a `Plan`: they have become closed doors, stops of trucks and changes of stock that nothing can move.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]

UNLIMITED = 2**60
EVERY_DOOR = -1  # in `Real.closed`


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
    # Rows of (dock, side, door, from, to), where the door may be EVERY_DOOR that the side can use.
    # A shared door has rows for each side that it is closed to.
    closed: Integers
    may_visit: NDArray[np.bool_]  # [truck, dock]: it has a door of its side and type there, and no pinned visit
    # [truck], the dock that it comes from, or -1: that of its last visit in the past or, if it has none, of the last
    # visit of an earlier job that is wholly pinned. Only in the second case may it visit that dock.
    left_dock: Integers
    left_at: Integers  # [truck], the end of that visit
    stops: Integers  # rows of (truck, dock, start, end) for the pinned visits to come, by truck and start
    stock: Integers  # [dock, product] at the start; below 0 where the past overdrew it
    # Rows of (time, dock, product, units, judged), by time: what pinned visits add to the stock or, below 0, take.
    # Rules 6 and 7 apply to those that are judged, and not to goods of the past that are still on their way.
    pinned_goods: Integers
    rates: Rates
    crew: Integers  # [truck]
    # Rows of (dock, from, size) by dock and time, a dock's first from 0: the crew that pinned visits leave free.
    # A dock without rows has no limit. The size never changes within a break, so a break needs no exception.
    roster: Integers
    breaks: Integers  # rows of (dock, from, to) by dock and time, from 0 on; no two touch
    door_type: Integers  # [truck], or -1 for any door
    typed_doors: Integers  # rows of (type, dock, side, door), sorted; a shared door has a row for each side
    # [truck], its earlier job or -1. Its first visit, which may be a stop, waits until that truck has left and driven
    # there. If its own `left_dock` is not -1 it has begun already, and waits only until that truck has left.
    after: Integers
    last_pinned_dock: Integers  # [truck], or -1: where it leaves from unless a visit ends after `rates.pinned_until`
    # Rows of (truck, dock, time): the truck must have left and driven to the dock by then, for a pinned visit of its
    # next job. With a dock of -1, it must only have left.
    leave_by: Integers


class Day(NamedTuple):
    """Trucks are numbered inbound first. A line is one product on one truck; a truck's lines are consecutive.

    Only trucks that need a further visit are here, so a real day may have none. A booking has one line with 0 units
    of a blank product, which is the last and which every dock handles.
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
    """A valid schedule, with a row for each line at each dock where some of it moves, and one for a booking."""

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
        crew=zeros + 1,
        roster=np.zeros((0, 3), np.int64),
        breaks=np.zeros((0, 3), np.int64),
        door_type=zeros - 1,
        typed_doors=np.zeros((0, 4), np.int64),
        after=zeros - 1,
        last_pinned_dock=zeros - 1,
        leave_by=np.zeros((0, 3), np.int64),
    )


def ends_with_breaks(breaks: Integers, dock: Integers, start: Integers, work: Integers) -> Integers:
    """When each visit ends, if it starts outside a break and its `work` stops for each of `Real.breaks`."""
    end = start + work
    for index in np.unique(breaks[:, 0]):
        _, since, until = breaks[breaks[:, 0] == index].T
        here, paused = dock == index, np.append(0, np.cumsum(until - since))
        # On a clock that stands still in breaks, a visit lasts just its work.
        worked = end[here] - paused[np.searchsorted(until, start[here], side="right")]
        end[here] = worked + paused[np.searchsorted(since - paused[:-1], worked)]
    return end


def row_ends(day: Day, line: Integers, dock: Integers, start: Integers, units: Integers) -> Integers:
    """For each row of a plan, when its visit ends."""
    real, truck = as_real(day), day.line_truck[line]
    visit = np.unique(truck * len(day.capacity) + dock, return_inverse=True)[1]
    work = real.visit_time[truck] + real.handling[truck] * np.bincount(visit, units).astype(np.int64)[visit]
    return ends_with_breaks(real.breaks, dock, start, work)


def plan_of(day: Day, line: Integers, dock: Integers, door: Integers, start: Integers, units: Integers) -> Plan:
    """The plan with these rows, and what it costs."""
    real, truck, end = as_real(day), day.line_truck[line], row_ends(day, line, dock, start, units)
    rates, leaves = real.rates, real.rates.pinned_until.copy()
    np.maximum.at(leaves, truck, end)
    makespan, late = int(end.max(initial=rates.last_pinned)), np.maximum(leaves - rates.due, 0)
    made = set(zip(truck.tolist(), dock.tolist(), door.tolist(), strict=True)) if rates.change_fee else set()
    changes = sum(tuple(told) not in made for told in rates.announced.tolist())
    by_truck = rates.turnaround @ (leaves - rates.arrival) + rates.lateness @ late + rates.late_fee @ (late > 0)
    cost = rates.makespan * makespan + int(by_truck) + rates.change_fee * changes
    return Plan(cost, makespan, line, dock, door, start, units)
