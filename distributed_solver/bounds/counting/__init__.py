"""Lower bounds that need no solver, each with the bottleneck that it stands for. docs/bounds.md says why they hold."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...problem.clock import show_time
from ...problem.day import Integers
from ...problem.encoding import Encoding
from ...problem.instance import SIDES
from ...problem.text import counted, quoted
from .goods import Pace, late_goods, margins
from .groups import zones
from .lag import lag
from .whole_loads import held_back
from .work import route_times, rushes, truck_spans
from .zone import Zone

MOST_NAMED_DOCKS = 4


class Bound(NamedTuple):
    """No schedule is shorter than `ticks`. `reason` names the bottleneck in a planner's words."""

    ticks: int
    reason: str


def counting_bound(encoding: Encoding) -> Bound:
    """The highest bound, and of equal ones the simplest."""
    return max(counting_bounds(encoding), key=lambda bound: bound.ticks, default=Bound(0, "no dock can be used"))


def counting_bounds(encoding: Encoding) -> Iterator[Bound]:
    best = 0
    for zone in zones(encoding.day):
        arguments = _Arguments(encoding, zone)
        for bound in (*arguments.trucks(), arguments.late_goods(), *arguments.doors(), arguments.lag()):
            best = max(best, bound.ticks)
            yield bound
        yield from arguments.whole_loads(best)


class _Arguments:
    """The bounds of one zone, in words."""

    def __init__(self, encoding: Encoding, zone: Zone) -> None:
        self.encoding, self.zone, self.place = encoding, zone, _place(encoding, zone.docks)
        inbound, outbound = zone.inbound, zone.outbound
        self.unloading = Pace(zone.day, inbound, inbound.release)
        self.loading = Pace(zone.day, outbound, np.zeros_like(outbound.release))
        self.before, self.after = margins(outbound, self.unloading), margins(inbound, self.loading)
        self.heads = np.maximum(np.minimum.reduceat(self.before.any_unit, outbound.first_line), outbound.release)
        self.tails = np.minimum.reduceat(self.after.any_unit, inbound.first_line)

    def trucks(self) -> Iterator[Bound]:
        day, instance, inbound, outbound = self.zone.day, self.encoding.instance, self.zone.inbound, self.zone.outbound
        ends = truck_spans(self.zone, outbound, self.before, outbound.release)
        last = ends.argmax()
        name = quoted(instance.outbound[outbound.truck[last] - day.inbound_count].name)
        why = (
            f"is released at {self._at(outbound.release[last])} and has {counted(outbound.units[last], 'unit')} to load"
        )
        if ends[last] > outbound.release[last] + route_times(self.zone, outbound)[last]:
            why = "must wait for its goods and then load them"
        yield Bound(int(ends[last]), f"outbound truck {name} {why}")

        ends = inbound.release + truck_spans(self.zone, inbound, self.after, np.zeros_like(inbound.release))
        last = ends.argmax()
        name, release = quoted(instance.inbound[inbound.truck[last]].name), self._at(inbound.release[last])
        why = f"is released at {release}, and its goods must then be unloaded and loaded"
        yield Bound(int(ends[last]), f"inbound truck {name} {why}")

    def late_goods(self) -> Bound:
        late = late_goods(self.unloading, self.loading)
        goods = f"{counted(late.units, 'unit')} of product {quoted(self.encoding.products[late.product])}"
        return Bound(
            late.makespan, f"{goods} cannot be in stock before {self._at(late.arrival)}, and must then be loaded"
        )

    def doors(self) -> Iterator[Bound]:
        zone = self.zone
        sides = (zone.inbound, zone.inbound.release, self.tails), (zone.outbound, self.heads, np.zeros_like(self.heads))
        for side, (fleet, heads, tails) in enumerate(sides):
            for rush in rushes(zone, fleet, heads, tails):
                doors = counted(zone.day.doors[side, rush.docks].sum(), f"{SIDES[side]} door")
                work = f"{counted(rush.units, 'unit')} on {counted(rush.trucks, 'truck')}"
                since = f" that cannot start before {self._at(rush.since)}" if rush.since else ""
                yield Bound(rush.makespan, f"the {doors} {_place(self.encoding, rush.docks)} must handle {work}{since}")

    def lag(self) -> Bound:
        flow, inbound, outbound = lag(self.zone), self.zone.inbound.doors.sum(), self.zone.outbound.doors.sum()
        doors = f"the {inbound:,} inbound and {counted(outbound, 'outbound door')} {self.place}"
        goods = f"{counted(flow.units, 'unit')} from {self._at(flow.since)} on"
        return Bound(flow.makespan, f"{doors} must pass {goods}, with loading a visit behind unloading")

    def whole_loads(self, to_beat: int) -> Iterator[Bound]:
        if held := held_back(self.zone, self.heads, to_beat):
            doors = f"the {counted(self.zone.outbound.doors.sum(), 'outbound door')} {self.place}"
            yield Bound(held.makespan, f"until {self._at(held.until)} too few loads are complete to keep {doors} busy")

    def _at(self, ticks: int) -> str:
        return show_time(self.encoding.instance, self.encoding.time(ticks))


def _place(encoding: Encoding, docks: Integers) -> str:
    names = [quoted(encoding.instance.docks[dock].name) for dock in docks]
    if len(names) == len(encoding.instance.docks) > 1:
        return "of all docks"
    if len(names) > MOST_NAMED_DOCKS:
        names[MOST_NAMED_DOCKS - 1 :] = [f"{len(names) - MOST_NAMED_DOCKS + 1} more"]
    return f"of dock {names[0]}" if len(names) == 1 else f"of docks {', '.join(names[:-1])} and {names[-1]}"
