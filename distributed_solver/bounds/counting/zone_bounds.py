"""The bounds on a paper day's makespan, zone by zone and in a planner's words. They know no field of a real day."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...problem.day import Day, Integers
from ...problem.encoding import Encoding
from ...problem.instance import SIDES
from ...problem.text import counted, quoted
from ..proof import Bound
from ..words import dock_names, time_of, truck_name
from .goods import Margins, Pace, held_back, late_goods, margins
from .lag import lag
from .zones import Fleet, Zone, openings, zones


def zone_bounds(encoding: Encoding, day: Day, longer: int) -> Iterator[Bound]:
    """`day` is the encoded day, or a paper day that it outlasts by `longer` ticks."""
    best = 0
    for zone in zones(day):
        bounds = _ZoneBounds(encoding, zone)
        found = [*bounds.trucks(), bounds.late_goods(), *bounds.doors(), bounds.lag()]
        best = max(best, *(bound.cost for bound in found))
        found += bounds.whole_loads(best)
        yield from (Bound(ticks + longer, reason) for ticks, reason in found)


class _ZoneBounds:
    def __init__(self, encoding: Encoding, zone: Zone) -> None:
        self.encoding, self.zone, self.place = encoding, zone, dock_names(encoding, zone.docks)
        inbound, outbound = zone.inbound, zone.outbound
        self.unloading = Pace(zone.day, inbound, inbound.release)
        self.loading = Pace(zone.day, outbound, np.zeros_like(outbound.release))
        self.before, self.after = margins(outbound, self.unloading), margins(inbound, self.loading)
        self.heads = np.maximum(np.minimum.reduceat(self.before.any_unit, outbound.first_line), outbound.release)
        self.tails = np.minimum.reduceat(self.after.any_unit, inbound.first_line)

    def trucks(self) -> Iterator[Bound]:
        encoding, inbound, outbound = self.encoding, self.zone.inbound, self.zone.outbound
        ends = truck_spans(self.zone, outbound, self.before, outbound.release)
        last = ends.argmax()
        release = encoding.day.release[outbound.truck[last]]
        why = f"is released at {time_of(encoding, release)} and has {counted(outbound.units[last], 'unit')} to load"
        if ends[last] > release + route_times(self.zone, outbound)[last]:
            why = "must wait for its goods and then load them"
        yield Bound(int(ends[last]), f"{truck_name(encoding, outbound.truck[last])} {why}")

        ends = inbound.release + truck_spans(self.zone, inbound, self.after, np.zeros_like(inbound.release))
        last = ends.argmax()
        release = time_of(encoding, encoding.day.release[inbound.truck[last]])
        why = f"is released at {release}, and its goods must then be unloaded and loaded"
        yield Bound(int(ends[last]), f"{truck_name(encoding, inbound.truck[last])} {why}")

    def late_goods(self) -> Bound:
        late = late_goods(self.unloading, self.loading)
        goods = f"{counted(late.units, 'unit')} of product {quoted(self.encoding.products[late.product])}"
        return Bound(
            late.makespan,
            f"{goods} cannot be in stock before {time_of(self.encoding, late.arrival)}, and must then be loaded",
        )

    def doors(self) -> Iterator[Bound]:
        zone = self.zone
        sides = (zone.inbound, zone.inbound.release, self.tails), (zone.outbound, self.heads, np.zeros_like(self.heads))
        for side, (fleet, heads, tails) in enumerate(sides):
            for workload in workloads(zone, fleet, heads, tails):
                doors = counted(zone.day.doors[side, workload.docks].sum(), f"{SIDES[side]} door")
                work = f"{counted(workload.units, 'unit')} on {counted(workload.trucks, 'truck')}"
                since = f" that cannot start before {time_of(self.encoding, workload.since)}" if workload.since else ""
                yield Bound(
                    workload.makespan,
                    f"the {doors} of {dock_names(self.encoding, workload.docks)} must handle {work}{since}",
                )

    def lag(self) -> Bound:
        flow, inbound, outbound = lag(self.zone), self.zone.inbound.doors.sum(), self.zone.outbound.doors.sum()
        doors = f"the {inbound:,} inbound and {counted(outbound, 'outbound door')} of {self.place}"
        since = f" that arrive from {time_of(self.encoding, flow.since)} on" if flow.since else ""
        why = f"must unload and load {counted(flow.units, 'unit')}{since}, and loading has to wait for unloading"
        return Bound(flow.makespan, f"{doors} {why}")

    def whole_loads(self, to_beat: int) -> Iterator[Bound]:
        if held := held_back(self.zone, self.heads, to_beat):
            doors = f"the {counted(self.zone.outbound.doors[0], 'outbound door')} of {self.place}"
            until = time_of(self.encoding, held.until)
            yield Bound(held.makespan, f"until {until} too few loads are complete to keep {doors} busy")


def route_times(zone: Zone, fleet: Fleet) -> Integers:
    return zone.day.handling * fleet.units + zone.travel * (fleet.fewest_visits - 1)


def truck_spans(zone: Zone, fleet: Fleet, margins: Margins, floor: Integers) -> Integers:
    """For each truck, its margin (at least `floor`) and the handling and travel that cannot overlap with it."""
    handling = zone.day.handling
    margin = np.maximum(margins.any_unit, floor[fleet.line_truck])
    order = np.lexsort((-margin, fleet.line_truck))
    units_so_far = np.cumsum(fleet.line_units[order]) - (np.cumsum(fleet.units) - fleet.units)[fleet.line_truck]
    by_line = np.maximum(margin[order] + handling * units_so_far, margins.last_unit + handling * fleet.line_least)
    route = route_times(zone, fleet)
    return np.maximum(
        np.maximum.reduceat(by_line, fleet.first_line), np.minimum.reduceat(margin, fleet.first_line) + route
    )


class Workload(NamedTuple):
    makespan: int
    since: int
    trucks: int
    units: int
    docks: Integers  # those of the zone that the trucks can use


def workloads(zone: Zone, fleet: Fleet, heads: Integers, tails: Integers) -> list[Workload]:
    """The work of the trucks that cannot start before some time, shared among the doors, for the likeliest times."""
    day, order = zone.day, np.argsort(heads, kind="stable")
    work = day.handling * fleet.units + day.changeover * fleet.fewest_visits
    work_left = np.cumsum(work[order][::-1])[::-1]
    place, left = np.arange(len(order)), np.arange(len(order), 0, -1)
    openers = np.minimum(-(-fleet.doors.sum() // len(zone.docks)), left)
    head_sums = np.concatenate([[0], np.cumsum(heads[order], dtype=np.float64)])
    shared = work_left / np.minimum(fleet.doors.sum(), left * len(zone.docks))
    estimate = (head_sums[place + openers] - head_sums[place]) / openers + shared
    likeliest = {0, int(estimate.argmax()), int((heads[order] + shared).argmax())}
    return [_workload(zone, fleet, heads, tails, order[first:], int(work_left[first])) for first in sorted(likeliest)]


def _workload(zone: Zone, fleet: Fleet, heads: Integers, tails: Integers, trucks: Integers, work: int) -> Workload:
    opens = openings(zone, fleet, heads, trucks)
    closes = openings(zone, fleet, tails, trucks[np.argsort(tails[trucks], kind="stable")])
    idle = accumulate(head + tail for head, tail in zip(opens.tolist(), closes.tolist(), strict=False))
    level = min(-(-(work + lost) // doors) for doors, lost in enumerate(idle, 1))
    docks = zone.docks[fleet.reach[trucks].any(axis=0)]
    return Workload(level - zone.day.changeover, int(opens[0]), len(trucks), int(fleet.units[trucks].sum()), docks)
