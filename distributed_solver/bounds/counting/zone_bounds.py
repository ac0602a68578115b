"""The bounds on a paper day's makespan, zone by zone and in a planner's words. They know no field of a real day."""

from collections.abc import Iterator

import numpy as np

from ...problem.day import Day
from ...problem.encoding import Encoding
from ...problem.instance import SIDES
from ...problem.text import counted, quoted
from ..proof import Bound
from ..words import dock_names, time_of, too_few_loads, truck_name
from .goods import Pace, late_goods, margins
from .groups import zones
from .lag import lag
from .whole_loads import held_back
from .work import route_times, truck_spans, workloads
from .zone import Zone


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
        release, units = time_of(encoding, outbound.release[last]), counted(outbound.units[last], "unit")
        why = f"is released at {release} and has {units} to load"
        if ends[last] > outbound.release[last] + route_times(self.zone, outbound)[last]:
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
            yield Bound(held.makespan, too_few_loads(self.encoding, self.zone.docks[0], held.until))
