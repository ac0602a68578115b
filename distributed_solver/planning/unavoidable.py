"""When a truck leaves at the earliest, in any valid schedule. Times are in thousandths.

Each truck is taken as if it had every door, the crew and all goods to itself, and no break or earlier job. So the
true time may be later, never earlier.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Literal, NamedTuple

from ..problem.instance import Dock, Instance, Side, Truck
from ..problem.schedule import Visit
from ..problem.times import thousandths
from ..problem.values import total


class Earliest(NamedTuple):
    """The truck cannot leave before `time`. With `goods`, there is not enough of `product` before `available`."""

    time: int
    reason: Literal["arrival", "past", "pin", "route", "closure", "goods", "goods and closure"]
    product: str | None = None
    available: int = 0


class _Work(NamedTuple):
    """What a truck has left to do beside its pinned visits, from `ready` on."""

    side: Side
    ready: int
    length: Callable[[int], int]  # of a visit that moves so many units
    load: Counter[str]
    docks: dict[str, list[Dock]]  # where each product can go
    forced: Counter[str]  # by dock, the units that can go nowhere else


class EarliestDepartures:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._now = instance, thousandths(instance.now or 0)
        self._pins: dict[tuple[Side, str], list[Visit]] = defaultdict(list)
        for visit in sorted(instance.pinned, key=lambda visit: visit.start):
            self._pins[visit.side, visit.truck].append(visit)
        self._docks = {dock.name: dock for dock in instance.docks}
        self._products = {dock.name: None if dock.products is None else set(dock.products) for dock in instance.docks}
        self._closures, self._supply = cache(self._closures_of), cache(self._supply_of)
        self._shortest_drive = cache(self._shortest_drive_from)

    def of(self, side: Side, truck: Truck) -> Earliest:
        """The latest of all arguments, and of equal ones the simplest."""
        return max(self._arguments(side, truck), key=lambda earliest: earliest.time)

    def _arguments(self, side: Side, truck: Truck) -> Iterator[Earliest]:
        for pin in self._pins[side, truck.name]:
            yield Earliest(thousandths(pin.end), "past" if self._instance.is_past(pin) else "pin")
        work = self._work(side, truck)
        length = work.length(work.load.total())
        if (side, truck.name) in self._instance.loads_left:
            yield Earliest(work.ready + length, "arrival" if work.ready == thousandths(truck.release) else "past")
        if not work.load:
            return
        if len(work.forced) > 1:
            drives = sorted(map(self._shortest_drive, work.forced))[:-1]  # the last dock is not driven from
            length += sum(drives) + work.length(0) * len(drives)
            yield Earliest(work.ready + length, "route")
        opens = min(start for product in work.load for start, _ in self._visits(work, product, work.ready))
        yield Earliest(opens + length, "closure")
        for product in work.load:
            yield Earliest(self._first_end(work, product, work.ready), "closure")
        for product, units in work.load.items() if side == "outbound" else ():
            if (available := self._available(product, units)) > work.ready:
                start, end = min(self._visits(work, product, available), key=lambda visit: visit[1])
                yield Earliest(end, "goods and closure" if start > available else "goods", product, available)

    def _work(self, side: Side, truck: Truck) -> _Work:
        instance, pins = self._instance, self._pins[side, truck.name]
        ready = max(thousandths(truck.release), self._now)
        if past := [pin for pin in pins if instance.is_past(pin)]:
            ready = max(ready, thousandths(past[-1].end) + self._shortest_drive(past[-1].dock))
        load = Counter(instance.loads[side, truck.name]) - total(pin.load for pin in pins)
        visited = {pin.dock for pin in pins}
        usable = [dock for dock in instance.docks if dock.door_count(side) and dock.name not in visited]
        docks = {product: [dock for dock in usable if self._handles(dock, product)] for product in load}
        forced = total({docks[product][0].name: units} for product, units in load.items() if len(docks[product]) == 1)
        return _Work(side, ready, partial(instance.visit_length, truck), load, docks, forced)

    def _handles(self, dock: Dock, product: str) -> bool:
        products = self._products[dock.name]
        return products is None or product in products

    def _shortest_drive_from(self, dock: str) -> int:
        return thousandths(min((self._instance.travel(dock, to) for to in self._docks if to != dock), default=0))

    def _visits(self, work: _Work, product: str, ready: int) -> Iterator[tuple[int, int]]:
        """At each door, the first start and end of the shortest visit that could move some of the product."""
        for dock in work.docks[product]:
            length = work.length(work.forced[dock.name] + (len(work.docks[product]) > 1))
            for closures in self._closures(dock.name, work.side):
                start = ready
                for closes, opens in closures:
                    if closes < start + length and start < opens:
                        start = opens
                yield start, start + length

    def _first_end(self, work: _Work, product: str, ready: int) -> int:
        return min(end for _, end in self._visits(work, product, ready))

    def _closures_of(self, name: str, side: Side) -> set[tuple[tuple[int, int], ...]]:
        """Once for all doors that close alike."""
        dock = self._docks[name]
        doors = range(1, dock.door_count(side) + 1) if dock.closed else [1]
        return {tuple((thousandths(a), thousandths(b)) for a, b in dock.closures(side, door)) for door in doors}

    def _available(self, product: str, units: int) -> int:
        for time, lot in self._supply()[product]:
            if (units := units - lot) <= 0:
                return time
        return 0

    def _supply_of(self) -> dict[str, list[tuple[int, int]]]:
        """By product, lots in the order in which they could enter some stock."""
        instance, transfer = self._instance, thousandths(self._instance.transfer_time)
        lots: dict[str, list[tuple[int, int]]] = defaultdict(list)
        stock = {dock.name: Counter(dock.stock) for dock in instance.docks}
        for pin in instance.pinned:
            if pin.side == "outbound":
                stock[pin.dock].subtract(pin.load if instance.is_past(pin) else {})
            elif (arrives := thousandths(pin.end) + transfer) <= self._now:
                stock[pin.dock].update(pin.load)
            else:
                for product, units in pin.load.items():
                    lots[product].append((arrives, units))
        for product, units in total(+held for held in stock.values()).items():  # one dock's debt is not another's
            lots[product].append((0, units))
        for truck in instance.inbound:
            work = self._work("inbound", truck)
            for product, units in work.load.items():
                lots[product].append((self._first_end(work, product, work.ready) + transfer, units))
        return defaultdict(list, {product: sorted(found) for product, found in lots.items()})
