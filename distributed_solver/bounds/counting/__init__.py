"""Lower bounds that need no solver, each with the bottleneck that it stands for. docs/bounds.md says why they hold."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...problem.encoding import Encoding
from ...problem.instance import SIDES
from ...problem.text import counted
from ..doors import NEVER
from ..paper_day import with_quickest_times
from ..proof import Bound
from ..trucks import Trucks
from ..words import dock_names, time_of, truck_name
from .suppliers import supplier_bounds
from .zone_bounds import zone_bounds
from .zones import ROUNDING

_NOTHING = Bound(0, "no dock can be used")


def counting_bound(encoding: Encoding, trucks: Trucks | None = None) -> Bound:
    """The makespan's highest bound, plus what each truck would cost if it had the docks to itself.

    `trucks` are those of the encoded day. A caller that has them already saves working out their times again.
    """
    trucks = trucks or Trucks(encoding.day)
    if encoding.day.real is None:
        return makespan_bound(encoding, trucks)
    if not trucks.count:
        return Bound(0, "every visit is pinned")
    if trucks.earliest_departure.max() >= NEVER:
        return _NOTHING
    alone, rate = trucks.cost_alone(), trucks.real.rates.makespan
    makespan = makespan_bound(encoding, trucks) if rate else _NOTHING
    reason = makespan.reason if rate * makespan.cost > alone else _alone(encoding, trucks)
    return Bound(rate * makespan.cost + alone, reason)


def makespan_bound(encoding: Encoding, trucks: Trucks) -> Bound:
    """In ticks: the highest bound, and of equal ones the simplest."""
    bounds = [_NOTHING, *_plain_bounds(encoding, trucks)]
    bounds += supplier_bounds(encoding, trucks, max(bounds).cost)
    return max(bounds, key=lambda bound: bound.cost)


def _plain_bounds(encoding: Encoding, trucks: Trucks) -> Iterator[Bound]:
    if encoding.day.real is None:
        yield from zone_bounds(encoding, encoding.day, 0)
        return
    pinned, departures = trucks.real.rates.last_pinned, trucks.earliest_departure
    yield Bound(pinned, f"a pinned visit ends at {time_of(encoding, pinned)}")
    last = int(departures.argmax())
    yield Bound(int(departures[last]), f"{truck_name(encoding, last)} cannot leave sooner, even if served first")
    yield from _doors(encoding, trucks)
    yield from _crews(encoding, trucks)
    if paper := with_quickest_times(trucks):
        yield from zone_bounds(encoding, *paper)


def _doors(encoding: Encoding, trucks: Trucks) -> Iterator[Bound]:
    """The door time of the trucks that cannot start before some time, shared evenly among all their doors."""
    day, real = trucks.day, trucks.real
    heads, work = trucks.earliest_start.min(axis=0), trucks.door_time(trucks.fewest_visits)
    pools = [
        ("inbound door", trucks.inbound, day.doors[0]),
        ("outbound door", ~trucks.inbound, day.doors[1]),
        ("door", np.ones_like(trucks.inbound), day.doors.sum(axis=0) - real.shared),
    ]
    for kind, side in np.unique(real.typed_doors[:, [0, 2]], axis=0).tolist():
        members = (real.door_type == kind) & (trucks.inbound != side)
        docks = real.typed_doors[(real.typed_doors[:, 0] == kind) & (real.typed_doors[:, 2] == side), 1]
        pools.append((f"suitable {SIDES[side]} door", members, np.bincount(docks, minlength=len(real.shared))))
    for noun, members, by_dock in pools:
        if doors := int(by_dock @ trucks.reach[:, members].any(axis=1)):
            order = np.flatnonzero(members)[np.argsort(-heads[members], kind="stable")]
            ends = heads[order] - (-np.cumsum(work[order]) // doors) - day.changeover
            worst = int(ends.argmax())
            served = _late_trucks(encoding, worst + 1, heads[order[worst]])
            yield Bound(int(ends[worst]), f"the {counted(doors, noun)} must serve {served}")


def _crews(encoding: Encoding, trucks: Trucks) -> Iterator[Bound]:
    """The same for the crew of each dock, and for all crews together, as their rosters and breaks allow."""
    real, heads = trucks.real, trucks.earliest_start.min(axis=0)
    staffed = trucks.staffed.tolist()
    for docks in [[dock] for dock in staffed] + [staffed] * (len(staffed) > 1):
        is_confined = trucks.reach[docks].sum(axis=0) == trucks.reach.sum(axis=0)
        sure_work = (trucks.shortest * (trucks.least > 0))[docks].sum(axis=0)
        work = real.crew * np.where(is_confined, trucks.work, sure_work).astype(np.float64)
        order = np.flatnonzero(work)[np.argsort(-heads[work > 0], kind="stable")]
        if len(order):
            offered = partial(trucks.calendar.crew_time, docks)
            needed = offered(heads[order]) + np.cumsum(work[order])
            worst = int(needed.argmax())
            end = bisect_left(range(NEVER), needed[worst] * (1 - ROUNDING), key=lambda time: offered(np.array(time)))
            served = _late_trucks(encoding, worst + 1, heads[order[worst]])
            # A crew that goes home too soon leaves the day without a schedule, which is for the MILP to explain.
            yield Bound(end if end < NEVER else 0, f"the crew of {dock_names(encoding, docks)} must serve {served}")


def _late_trucks(encoding: Encoding, count: int, head: int) -> str:
    return f"{counted(count, 'truck')} that cannot start before {time_of(encoding, head)}"


def _alone(encoding: Encoding, trucks: Trucks) -> str:
    late = np.flatnonzero(trucks.earliest_departure > trucks.real.rates.due)
    if not len(late):
        return "the trucks would cost this much even if each were served first"
    worst = truck_name(encoding, late[trucks.cost(late, trucks.earliest_departure[late]).argmax()])
    who = worst if len(late) == 1 else f"{len(late):,} trucks, above all {worst},"
    return f"{who} would be late even if served first"
