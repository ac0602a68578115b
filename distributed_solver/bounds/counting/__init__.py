"""Lower bounds that need no solver, each with the bottleneck that it stands for. docs/bounds.md says why they hold."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...problem.clock import show_time
from ...problem.day import Encoding
from ...problem.instance import SIDES
from ...problem.text import counted, quoted
from .goods import Pace, late_goods, margins
from .groups import zones
from .lag import lag
from .work import rushes, truck_spans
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
    for zone in zones(encoding.day):
        yield from _zone_bounds(encoding, zone)


def _zone_bounds(encoding: Encoding, zone: Zone) -> Iterator[Bound]:
    day, inbound, outbound = zone.day, zone.inbound, zone.outbound
    unloading, loading = Pace(day, inbound, inbound.release), Pace(day, outbound, np.zeros_like(outbound.release))
    before, after = margins(outbound, unloading), margins(inbound, loading)
    heads = np.maximum(np.minimum.reduceat(before.any_unit, outbound.first_line), outbound.release)
    tails = np.minimum.reduceat(after.any_unit, inbound.first_line)
    place = _place(encoding, zone)

    def at(ticks: int) -> str:
        return show_time(encoding.instance, encoding.time(ticks))

    ends = truck_spans(zone, outbound, before, outbound.release)
    last = ends.argmax()
    name = quoted(encoding.instance.outbound[outbound.truck[last] - day.inbound_count].name)
    if ends[last] == outbound.release[last] + day.handling * outbound.units[last]:
        yield Bound(int(ends[last]), f"outbound truck {name} is released at {at(outbound.release[last])} and must load")
    yield Bound(
        int(ends[last]), f"outbound truck {name} cannot start before {at(heads[last])}, and must fetch its goods"
    )

    ends = inbound.release + truck_spans(zone, inbound, after, np.zeros_like(inbound.release))
    last = ends.argmax()
    name, release = quoted(encoding.instance.inbound[inbound.truck[last]].name), at(inbound.release[last])
    yield Bound(int(ends[last]), f"inbound truck {name} is released at {release}, and its goods must pass through")

    late = late_goods(unloading, loading)
    goods = f"{counted(late.units, 'unit')} of product {quoted(encoding.products[late.product])}"
    yield Bound(late.makespan, f"{goods} cannot be in stock before {at(late.arrival)}, and must then be loaded")

    for side, fleet, times in zip(
        SIDES, (inbound, outbound), ((inbound.release, tails), (heads, np.zeros_like(heads))), strict=True
    ):
        for rush in rushes(zone, fleet, *times):
            work = f"{counted(rush.units, 'unit')} on {counted(rush.trucks, 'truck')}"
            doors = counted(int(fleet.doors.sum()), f"{side} door")
            yield Bound(rush.makespan, f"the {doors} {place} must handle {work} from {at(rush.since)} on")

    flow = lag(zone)
    doors = f"{inbound.doors.sum()} inbound and {counted(int(outbound.doors.sum()), 'outbound door')}"
    goods = f"{counted(flow.units, 'unit')} from {at(flow.since)} on"
    yield Bound(flow.makespan, f"the {doors} {place} must pass {goods}, and loading trails unloading")


def _place(encoding: Encoding, zone: Zone) -> str:
    names = [quoted(encoding.instance.docks[dock].name) for dock in zone.docks]
    if len(names) == len(encoding.instance.docks) > 1:
        return "of all docks"
    if len(names) > MOST_NAMED_DOCKS:
        names[MOST_NAMED_DOCKS - 1 :] = [f"{len(names) - MOST_NAMED_DOCKS + 1} more"]
    return f"of dock {names[0]}" if len(names) == 1 else f"of docks {', '.join(names[:-1])} and {names[-1]}"
