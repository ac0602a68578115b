"""Days built backwards from a schedule that cannot be beaten.

No outbound truck is released before an opening time, and from then on every outbound door works without a gap until
all finish together. Each outbound truck makes one visit, so there is no changeover to save either.
"""

import heapq
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from random import Random

from ..problem.instance import Dock, Instance, Side, Truck
from ..problem.schedule import Schedule, Visit
from .parts import (
    CHANGEOVER,
    HANDLING,
    TRANSFER,
    TRAVEL,
    Load,
    Size,
    dock_name,
    named_load,
    product_names,
    split,
    spread,
)

_OUTBOUND_TRUCKLOAD = 23
_SECOND_VISITS = 0.3  # for each inbound truck
_MIXING = 90  # goods that are due within this time of each other may come on one truck
_EARLIEST_RELEASE = 220  # before the planted start
_SHARING = 0.22
_SPARE_FLOOR = 1.1


@dataclass
class _Stop:
    dock: int
    door: int
    start: int
    load: Load

    @property
    def end(self) -> int:
        return self.start + HANDLING * sum(self.load.values())


def plant(random: Random, name: str, size: Size) -> tuple[Instance, Schedule]:
    """The day and an optimal schedule. It needs a product for each dock, and a truck each way for each door."""
    homes = [range(dock, size.products, size.docks) for dock in range(size.docks)]
    loadings = _loadings(random, size, homes)
    visits = size.inbound + (round(_SECOND_VISITS * size.inbound) if size.docks > 1 else 0)
    unloadings = [
        _unloadings(random, stops, visits // size.docks + (dock < visits % size.docks), size.doors)
        for dock, stops in enumerate(loadings)
    ]
    opening = -min(stop.start for stops in unloadings for stop in stops)
    for stops in loadings + unloadings:
        for stop in stops:
            stop.start += opening

    products = product_names(size.products)
    docks = [
        Dock(
            dock_name(dock),
            doors=size.doors,
            capacity=round(_SPARE_FLOOR * _peak(unloadings[dock], loadings[dock])) + _OUTBOUND_TRUCKLOAD,
            products=[p for n, p in enumerate(products) if n in homes[dock] or random.random() < _SHARING],
        )
        for dock in range(size.docks)
    ]
    routes = _routes(random, [stop for stops in unloadings for stop in stops], size.inbound)
    inbound, first = _trucks(random, "inbound", routes, 0, products)
    outbound, second = _trucks(random, "outbound", [[s] for stops in loadings for s in stops], opening, products)
    times = {"handling_time": HANDLING, "changeover_time": CHANGEOVER, "transfer_time": TRANSFER}
    instance = Instance(docks, inbound, outbound, name=name, travel_time=TRAVEL, **times)  # type: ignore[arg-type]
    schedule = Schedule(first + second)
    return instance, Schedule(schedule.visits, status="optimal", lower_bound=schedule.makespan)


def _loadings(random: Random, size: Size, homes: list[range]) -> list[list[_Stop]]:
    """For each dock, outbound visits that fill every door from time 0 to one common end."""
    doors = size.docks * size.doors
    counts = spread(random, size.outbound, doors, variation=0.12)
    pause = CHANGEOVER // HANDLING  # a changeover, in units
    length = max((_OUTBOUND_TRUCKLOAD + pause) * size.outbound // doors, (pause + 8) * max(counts))
    loadings: list[list[_Stop]] = [[] for _ in homes]
    for index, count in enumerate(counts):
        dock, start = index % size.docks, 0
        for units in spread(random, length - pause * count, count, variation=0.55):
            chosen = random.sample(homes[dock], min(random.choice((1, 1, 2, 2, 3)), len(homes[dock]), units))
            load = dict(zip(chosen, split(random, units, len(chosen)), strict=True))
            loadings[dock].append(_Stop(dock, index // size.docks, start, load))
            start += HANDLING * units + CHANGEOVER
    return loadings


def _unloadings(random: Random, loadings: list[_Stop], count: int, doors: int) -> list[_Stop]:
    """Inbound visits that bring what one dock loads, each as late as it can be."""
    lots = [
        (stop.start, product, part)
        for stop in loadings
        for product, units in stop.load.items()
        for part in split(random, units, 1 + units // 9)
    ]
    lots.sort(key=lambda lot: lot[0] + random.random() * _MIXING)
    stops, free = [], [(-max(stop.end for stop in loadings), door) for door in range(doors)]
    deliveries = _deliveries(lots, spread(random, sum(units for _, _, units in lots), count))
    for due, load in sorted(deliveries, key=lambda delivery: -delivery[0]):
        negated_end, door = free[0]
        start = min(-negated_end, due - TRANSFER) - HANDLING * sum(load.values())
        heapq.heapreplace(free, (CHANGEOVER - start, door))
        stops.append(_Stop(loadings[0].dock, door, start, load))
    return stops


def _deliveries(lots: list[tuple[int, int, int]], sizes: list[int]) -> list[tuple[int, Load]]:
    """Cut the lots, from the last, into loads of these sizes, each due when its first lot is."""
    deliveries = []
    for size in sizes:
        load: Counter[int] = Counter()
        dues = []
        while room := size - load.total():
            due, product, units = lots.pop()
            load[product] += min(units, room)
            dues.append(due)
            if units > room:
                lots.append((due, product, units - room))
        deliveries.append((min(dues), dict(load)))
    return deliveries


def _routes(random: Random, stops: list[_Stop], trucks: int) -> list[list[_Stop]]:
    """Pair up visits that one truck can make in turn. A tiny day may have too few such pairs, and so more trucks."""
    stops = sorted(stops, key=lambda stop: stop.start)
    routes = {index: [stop] for index, stop in enumerate(stops)}
    reach = max(10, len(stops) // 3)
    for _ in range(200 * len(stops)):
        if len(routes) == trucks:
            break
        first = random.randrange(len(stops))
        second = first + random.randint(1, reach)
        alone = len(routes.get(first, ())) == len(routes.get(second, ())) == 1
        if alone and stops[first].dock != stops[second].dock and stops[first].end + TRAVEL <= stops[second].start:
            routes[first] += routes.pop(second)
    return list(routes.values())


def _peak(unloadings: list[_Stop], loadings: list[_Stop]) -> int:
    changes = [(stop.end + TRANSFER, sum(stop.load.values())) for stop in unloadings]
    changes += [(stop.start, -sum(stop.load.values())) for stop in loadings]
    return max(accumulate(units for _, units in sorted(changes)))


def _trucks(
    random: Random, side: Side, routes: list[list[_Stop]], earliest: int, products: list[str]
) -> tuple[list[Truck], list[Visit]]:
    released = [(max(earliest, route[0].start - random.randint(0, _EARLIEST_RELEASE)), route) for route in routes]
    released.sort(key=lambda pair: (pair[0], random.random()))
    trucks, visits = [], []
    for number, (release, route) in enumerate(released, 1):
        name = f"{'R' if side == 'inbound' else 'S'}{number}"
        load = {product: units for stop in route for product, units in stop.load.items()}
        trucks.append(Truck(name, named_load(load, products), release))
        visits += [
            Visit(side, name, dock_name(s.dock), s.door + 1, s.start, s.end, named_load(s.load, products))
            for s in route
        ]
    return trucks, visits
