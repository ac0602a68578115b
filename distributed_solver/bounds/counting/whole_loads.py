"""At a single dock an outbound truck needs its whole load at once, so early goods may serve only a few trucks.

For each time at which goods arrive, a small search finds the most work that could start before then. All other work
starts later. The search is exact or, past a fixed number of steps, gives no bound.
"""

from typing import NamedTuple

import numpy as np

from ...problem.day import Integers
from .zone import Fleet, Zone

MOST_TRUCKS = 100
MOST_LINES = 1_000
STEPS_FOR_ONE_TIME = 20_000
STEPS = 80_000


class HeldBack(NamedTuple):
    makespan: int
    until: int


class Load(NamedTuple):
    work: int
    goods: int


def held_back(zone: Zone, heads: Integers, to_beat: int) -> HeldBack | None:
    day, inbound, outbound = zone.day, zone.inbound, zone.outbound
    if (
        len(zone.docks) > 1
        or max(len(inbound.truck), len(outbound.truck)) > MOST_TRUCKS
        or len(inbound.line_units) > MOST_LINES
    ):
        return None
    shelves = Shelves(inbound)
    arrivals = (inbound.release + day.handling * inbound.units + day.transfer).tolist()
    brought = list(zip(arrivals, shelves.pack(inbound), strict=True))
    works = (day.handling * outbound.units + day.changeover).tolist()
    taken = sorted(zip(map(Load, works, shelves.pack(outbound)), heads.tolist(), strict=True), reverse=True)
    doors, found, steps = int(outbound.doors[0]), None, STEPS
    for time in sorted(set(arrivals)):
        stock = shelves.empty + sum(goods for arrival, goods in brought if arrival < time)
        search = Search(shelves.empty, sum(works) - doors * (to_beat + day.changeover - time), steps)
        if search.run(stock, [load for load, head in taken if head < time]):
            to_beat = time - day.changeover - (search.best - sum(works)) // doors
            found = HeldBack(to_beat, time)
        steps -= search.steps
    return found


class Shelves:
    """Units by product as fields of one integer, each under a guard bit that a shortage borrows."""

    def __init__(self, inbound: Fleet) -> None:
        self.products = np.unique(inbound.line_product)
        self.width = int(inbound.units.sum()).bit_length() + 1
        self.empty = sum(1 << self.width * (field + 1) - 1 for field in range(len(self.products)))

    def pack(self, fleet: Fleet) -> list[int]:
        packed = [0] * len(fleet.truck)
        fields = np.searchsorted(self.products, fleet.line_product).tolist()
        for truck, field, units in zip(fleet.line_truck.tolist(), fields, fleet.line_units.tolist(), strict=True):
            packed[truck] += units << self.width * field
        return packed


class Search:
    """Branch and bound for the most work whose goods are in stock. It is of use only if that is less than `enough`."""

    def __init__(self, guards: int, enough: int, steps_left: int) -> None:
        self.guards, self.enough, self.most_steps = guards, enough, min(steps_left, STEPS_FOR_ONE_TIME)
        self.best = self.steps = 0

    def run(self, stock: int, loads: list[Load], work: int = 0) -> bool:
        """Whether the search came to its end."""
        self.best, self.steps = max(self.best, work), self.steps + len(loads)
        if self.best >= self.enough or self.steps > self.most_steps:
            return False
        loads = [load for load in loads if (stock - load.goods) & self.guards == self.guards]
        left = sum(load.work for load in loads)
        for index, load in enumerate(loads):
            if work + left <= self.best:
                break
            if not self.run(stock - load.goods, loads[index + 1 :], work + load.work):
                return False
            left -= load.work
        return True
