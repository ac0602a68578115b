"""Work that must fit between a head and a tail: that of one truck, and that of a zone's doors."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ...problem.day import Integers
from .goods import Margins
from .zone import Fleet, Zone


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


def openings(zone: Zone, fleet: Fleet, heads: Integers, trucks: Integers) -> Integers:
    """The earliest times at which a first, second, ... door can start on one of `trucks`, which rise in `heads`."""
    by_dock = [heads[trucks[fleet.reach[trucks, dock] > 0][:doors]] for dock, doors in enumerate(fleet.doors)]
    times = np.sort(np.concatenate(by_dock))
    # One truck can open a door at several docks, but only one after the other.
    first = trucks[: len(times)]
    stop = np.arange(len(zone.docks))
    by_truck = (heads[first, None] + stop * (zone.day.handling + zone.travel))[stop < fleet.most_visits[first, None]]
    by_truck = np.sort(by_truck)[: len(times)]
    return np.maximum(times[: len(by_truck)], by_truck)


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
