"""How soon one side can have moved some units of a product.

For inbound trucks that says when goods can be there. Read backwards from the end of the day, it says how long
outbound trucks still need once the goods have come.
"""

from typing import NamedTuple

import numpy as np

from ...problem.day import Day, Integers
from ..tuning import WHOLE_LOAD_LINES, WHOLE_LOAD_STEPS, WHOLE_LOAD_STEPS_A_TIME, WHOLE_LOAD_TRUCKS
from .zones import Fleet, Zone


class Ranking:
    """A fleet's lines by product, and within a product by rising `key`."""

    def __init__(self, fleet: Fleet, key: Integers) -> None:
        self.lines = np.lexsort((key, fleet.line_product))
        self.first = np.searchsorted(fleet.line_product[self.lines], np.arange(len(fleet.product_doors)))
        self.units_before = self.sums(fleet.line_units)

    def sums(self, values: Integers) -> Integers:
        """The sum of `values` before each place. Only differences are used, so it does no harm if it wraps round."""
        return np.concatenate([[0], np.cumsum(values[self.lines])])

    def place(self, product: Integers, units: Integers) -> Integers:
        """The place of the line with which the product's lines so far add up to `units`."""
        return np.searchsorted(self.units_before, self.units_before[self.first[product]] + units) - 1


class Pace:
    """A fleet as a source of each product, if its trucks are free from `release` on."""

    def __init__(self, day: Day, fleet: Fleet, release: Integers) -> None:
        self.day, self.fleet = day, fleet
        self.done = release[fleet.line_truck] + day.handling * fleet.line_least
        self.soonest = Ranking(fleet, self.done)
        self.largest = Ranking(fleet, -fleet.line_units)
        self.shortest = Ranking(fleet, fleet.line_least)
        self.opening = np.full(len(fleet.product_doors), release.max())
        np.minimum.at(self.opening, fleet.line_product, release[fleet.line_truck])

    def time_for(self, product: Integers, units: Integers) -> Integers:
        """No visits that move `units` of `product` between them are all over before this time."""
        day, doors = self.day, self.fleet.product_doors[product]
        visits = self.largest.place(product, units) - self.largest.first[product] + 1
        least, first = self.shortest.sums(self.fleet.line_least), self.shortest.first[product]

        def shortest(count: Integers) -> Integers:
            return day.handling * (least[first + count] - least[first]) + day.changeover * count

        work = np.maximum(shortest(visits), day.handling * units + day.changeover * visits)
        # Even if the visits are dealt out evenly, some doors get one more than the others.
        rounds, busiest = (visits - 1) // doors + 1, (visits - 1) % doors + 1
        spans = -(-work // doors), -(-shortest(rounds * busiest) // busiest)
        at_doors = self.opening[product] + np.maximum(*spans) - day.changeover
        return np.maximum(at_doors, self.done[self.soonest.lines[self.soonest.place(product, units)]])


class Margins(NamedTuple):
    """For each line, the time that the other side needs on the far side of the stock."""

    any_unit: Integers  # beyond every visit that moves some of the line
    last_unit: Integers  # beyond at least one of them


def margins(fleet: Fleet, other: Pace) -> Margins:
    transfer = other.day.transfer
    whole = other.time_for(fleet.line_product, fleet.line_units) + transfer
    first = other.time_for(fleet.line_product, np.ones_like(fleet.line_units)) + transfer
    by_visit = np.zeros_like(whole)
    np.maximum.at(by_visit, fleet.line_visit, np.where(fleet.line_confined, whole, first))
    return Margins(by_visit[fleet.line_visit], whole)


class LateGoods(NamedTuple):
    makespan: int
    product: int
    units: int
    arrival: int


def late_goods(unloading: Pace, loading: Pace) -> LateGoods:
    """The units of a product that cannot be in stock before some time must all be loaded after it."""
    fleet, ranking = unloading.fleet, unloading.soonest
    product = fleet.line_product[ranking.lines]
    ends = np.searchsorted(product, product, side="right")
    units = ranking.units_before[ends] - ranking.units_before[:-1]
    arrival = unloading.done[ranking.lines] + unloading.day.transfer
    makespan = arrival + loading.time_for(product, units)
    worst = makespan.argmax()
    return LateGoods(*(int(column[worst]) for column in (makespan, product, units, arrival)))


class HeldBack(NamedTuple):
    makespan: int
    until: int


class Load(NamedTuple):
    work: int
    goods: int


def held_back(zone: Zone, heads: Integers, to_beat: int) -> HeldBack | None:
    """At a single dock an outbound truck needs its whole load at once, so early goods may serve only a few trucks.

    For each time at which goods arrive, a small search finds the most work that could start before then. All other work
    starts later. The search is exact or, past a fixed number of steps, gives no bound.
    """
    day, inbound, outbound = zone.day, zone.inbound, zone.outbound
    if (
        len(zone.docks) > 1
        or max(len(inbound.truck), len(outbound.truck)) > WHOLE_LOAD_TRUCKS
        or len(inbound.line_units) > WHOLE_LOAD_LINES
    ):
        return None
    packing = PackedGoods(inbound)
    arrivals = (inbound.release + day.handling * inbound.units + day.transfer).tolist()
    brought = list(zip(arrivals, packing.pack(inbound), strict=True))
    works = (day.handling * outbound.units + day.changeover).tolist()
    taken = sorted(zip(map(Load, works, packing.pack(outbound)), heads.tolist(), strict=True), reverse=True)
    doors, found, steps = int(outbound.doors[0]), None, WHOLE_LOAD_STEPS
    for time in sorted(set(arrivals)):
        stock = packing.empty + sum(goods for arrival, goods in brought if arrival < time)
        search = LoadSearch(packing.empty, sum(works) - doors * (to_beat + day.changeover - time), steps)
        if search.run(stock, [load for load, head in taken if head < time]):
            to_beat = time - day.changeover - (search.best - sum(works)) // doors
            found = HeldBack(to_beat, time)
        steps -= search.steps
    return found


class PackedGoods:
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


class LoadSearch:
    """Branch and bound for the most work whose goods are in stock. It is of use only if that is less than `enough`."""

    def __init__(self, guards: int, enough: int, steps_left: int) -> None:
        self.guards, self.enough, self.most_steps = guards, enough, min(steps_left, WHOLE_LOAD_STEPS_A_TIME)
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
