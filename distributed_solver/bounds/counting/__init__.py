"""Lower bounds that need no solver, each with the bottleneck that it stands for. docs/bounds.md says why they hold."""

from collections.abc import Iterator

import numpy as np

from ...problem.encoding import Encoding
from ...problem.text import counted
from ..proof import Bound
from ..trucks import NEVER, Trucks
from ..words import time_of, truck_name
from .paper_day import as_paper_day
from .zone_bounds import zone_bounds

_NOTHING = Bound(0, "no dock can be used")


def counting_bound(encoding: Encoding) -> Bound:
    """The makespan's highest bound, plus what each truck would cost if it had the docks to itself."""
    day = encoding.day
    if day.real is None:
        return makespan_bound(encoding)
    trucks, rates = Trucks(day), day.real.rates
    if not trucks.count:
        return Bound(0, "every visit is pinned")
    if trucks.earliest_departure.max() >= NEVER:
        return _NOTHING
    alone = trucks.cost_alone()
    makespan = makespan_bound(encoding, trucks) if rates.makespan else _NOTHING
    reason = makespan.reason if rates.makespan * makespan.cost > alone else _alone(encoding, trucks)
    return Bound(rates.makespan * makespan.cost + alone, reason)


def makespan_bound(encoding: Encoding, trucks: Trucks | None = None) -> Bound:
    """In ticks: the highest bound, and of equal ones the simplest."""
    return max(makespan_bounds(encoding, trucks), key=lambda bound: bound.cost, default=_NOTHING)


def makespan_bounds(encoding: Encoding, trucks: Trucks | None = None) -> Iterator[Bound]:
    if encoding.day.real is None:
        yield from zone_bounds(encoding, encoding.day, 0)
        return
    trucks = trucks or Trucks(encoding.day)
    yield Bound(
        trucks.real.rates.last_pinned, f"a pinned visit ends at {time_of(encoding, trucks.real.rates.last_pinned)}"
    )
    last = int(trucks.earliest_departure.argmax())
    yield Bound(
        int(trucks.earliest_departure[last]), f"{truck_name(encoding, last)} cannot leave sooner, even if served first"
    )
    yield from _workloads(encoding, trucks)
    if relaxed := as_paper_day(trucks):
        yield from zone_bounds(encoding, *relaxed)


def _workloads(encoding: Encoding, trucks: Trucks) -> Iterator[Bound]:
    """The door time of the trucks that cannot start before some time, shared evenly among all their doors."""
    day, heads, work = trucks.day, trucks.earliest_start.min(axis=0), trucks.door_time(trucks.fewest_visits)
    by_side = [day.doors[0], day.doors[1], day.doors.sum(axis=0) - trucks.real.shared]
    sides = trucks.inbound, ~trucks.inbound, np.ones_like(trucks.inbound)
    for noun, members, by_dock in zip(("inbound door", "outbound door", "door"), sides, by_side, strict=True):
        if doors := int(by_dock @ trucks.most[:, members].any(axis=1)):
            order = np.flatnonzero(members)[np.argsort(-heads[members], kind="stable")]
            ends = heads[order] - (-np.cumsum(work[order]) // doors) - day.changeover
            worst = int(ends.argmax())
            served = f"{counted(worst + 1, 'truck')} that cannot start before {time_of(encoding, heads[order[worst]])}"
            yield Bound(int(ends[worst]), f"the {counted(doors, noun)} must serve {served}")


def _alone(encoding: Encoding, trucks: Trucks) -> str:
    late = np.flatnonzero(trucks.earliest_departure > trucks.real.rates.due)
    if not len(late):
        return "the trucks would cost this much even if each were served first"
    worst = truck_name(encoding, late[trucks.cost(late, trucks.earliest_departure[late]).argmax()])
    who = worst if len(late) == 1 else f"{len(late):,} trucks, above all {worst},"
    return f"{who} would be late even if served first"
