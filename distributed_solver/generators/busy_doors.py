"""A shift played forward with every door kept busy. Trucks and their loads are made up as doors fall free."""

import heapq
from collections import Counter, deque
from dataclasses import dataclass, field
from random import Random

from ..problem.dock import Dock
from ..problem.values import SIDES, Side, total
from .parts import CHANGEOVER, HANDLING, TRANSFER, TRAVEL, VISIT, split

OPENS = 360  # 06:00

_TRUCKLOAD = {"inbound": (14, 36), "outbound": (12, 35)}
_LINES = {"inbound": (1, 2, 3, 3, 4, 5), "outbound": (1, 1, 2, 2, 3)}
_OWN_HANDLING = (None,) * 6 + (1, 1, 1, 3)
_PART_LOAD = (8, 18)
_TWO_DOCKS = 0.25  # the share of trucks that go on to a second dock
_LONGEST_WAIT = 45  # of such a truck, after which it is done for the day
_DESTINATIONS = (10, 20)  # on an inbound truck at a hub
_OPEN_DESTINATIONS = 25  # for which goods are coming in at any one time


@dataclass
class Stop:
    dock: str
    door: int
    start: int
    end: int
    load: dict[str, int]


@dataclass
class Tour:
    side: Side
    handling: int | None
    stops: list[Stop] = field(default_factory=list)

    def stop_at(self, dock: Dock, door: int, ready: int, load: dict[str, int]) -> int:
        """Add a visit as soon from `ready` on as the door is open, and return its end."""
        length = VISIT + (self.handling or HANDLING) * sum(load.values())
        start = int(dock.earliest_start(self.side, door, ready, length))
        self.stops.append(Stop(dock.name, door, start, dock.finishes(1000 * start, 1000 * length) // 1000, load))
        return self.stops[-1].end


class _Floor:
    def __init__(self) -> None:
        self.opening: Counter[str] = Counter()
        self.ready: Counter[str] = Counter()
        self.coming: list[tuple[int, str, int]] = []  # a heap of time, product and units

    def advance(self, time: int) -> None:
        while self.coming and self.coming[0][0] <= time:
            _, product, units = heapq.heappop(self.coming)
            self.ready[product] += units

    def add_opening(self, load: dict[str, int]) -> None:
        self.opening.update(load)
        self.ready.update(load)


class BusyDoors:
    def __init__(self, random: Random, docks: list[Dock], inbound: int, outbound: int) -> None:
        self.tours: list[Tour] = []
        self._random, self._docks = random, docks
        self._floors = {dock.name: _Floor() for dock in docks}
        self._to_come = {"inbound": inbound, "outbound": outbound}
        self._on_the_road: dict[Side, deque[Tour]] = {side: deque() for side in SIDES}
        self._play()

    @property
    def opening_stock(self) -> dict[str, Counter[str]]:
        return {name: floor.opening for name, floor in self._floors.items()}

    def _play(self) -> None:
        free = [
            (OPENS, self._random.random(), number, door, sides)
            for number, dock in enumerate(self._docks)
            for door in range(1, dock.door_count("inbound") + 1)
            for sides in ([SIDES] if dock.is_shared(door) else [SIDES[:1], SIDES[1:]])
        ]
        heapq.heapify(free)
        while any(self._to_come.values()):
            time, tie, number, door, sides = heapq.heappop(free)
            if wanted := [side for side in sides if self._to_come[side]]:
                heapq.heappush(free, (self._serve(self._docks[number], door, wanted, time), tie, number, door, sides))

    def _serve(self, dock: Dock, door: int, sides: list[Side], time: int) -> int:
        """Give the door its next visit, if there are goods for one, and return when it is free again."""
        random, floor = self._random, self._floors[dock.name]
        floor.advance(time)
        is_full = floor.ready.total() > _TRUCKLOAD["outbound"][1] * (1 + dock.door_count("outbound") / 4)
        side = sides[-1] if is_full else sides[0]
        tour = self._arrived(side, dock, time)
        goes_on = tour is None and len(self._docks) > 1 and random.random() < _TWO_DOCKS
        units = random.randint(*(_PART_LOAD if tour or goes_on else _TRUCKLOAD[side]))
        if side == "outbound" and (missing := units - floor.ready.total()) > 0:
            more_comes = floor.coming or self._to_come["inbound"]
            if more_comes and not (time == OPENS and random.random() < 0.3):
                return max(time + 1, floor.coming[0][0]) if floor.coming else time + VISIT
            floor.add_opening(self._mixed(dock, missing))
        if tour:
            self._on_the_road[side].popleft()
        else:
            self.tours.append(tour := Tour(side, random.choice(_OWN_HANDLING)))
            self._to_come[side] -= 1
        load = self._mixed(dock, units) if side == "inbound" else self._picked(floor, units)
        end = tour.stop_at(dock, door, time, load)
        for product, count in load.items() if side == "inbound" else ():
            heapq.heappush(floor.coming, (end + TRANSFER, product, count))
        if goes_on:
            self._on_the_road[side].append(tour)
        return end + CHANGEOVER

    def _arrived(self, side: Side, dock: Dock, time: int) -> Tour | None:
        """The truck that has been on its way to a second dock the longest, if it can be here by now."""
        road = self._on_the_road[side]
        while road and road[0].stops[0].end + TRAVEL + _LONGEST_WAIT < time:
            road.popleft()
        if road and road[0].stops[0].dock != dock.name and road[0].stops[0].end + TRAVEL <= time:
            return road[0]
        return None

    def _mixed(self, dock: Dock, units: int) -> dict[str, int]:
        products = dock.products or ()
        lines = min(self._random.choice(_LINES["inbound"]), len(products), units)
        shares = split(self._random, units, lines)
        return dict(zip(self._random.sample(products, lines), shares, strict=True))

    def _picked(self, floor: _Floor, units: int) -> dict[str, int]:
        """Outbound trucks take few products, so mostly those of which there is much."""
        load: Counter[str] = Counter()
        share = -(-units // self._random.choice(_LINES["outbound"]))
        while left := units - load.total():
            product = max(self._random.choices(list(floor.ready), k=4), key=floor.ready.__getitem__)
            taken = min(left, share, floor.ready[product])
            load[product] += taken
            floor.ready[product] -= taken
            if not floor.ready[product]:
                del floor.ready[product]
        return load


def groupage(random: Random, dock: Dock, inbound: int, outbound: int) -> list[Tour]:
    """A hub with shared doors. An outbound truck serves one destination, and an inbound one has goods for many."""
    doors, width = dock.door_count("inbound"), min(_OPEN_DESTINATIONS, outbound)
    loads, turns = [], dict[str, float]()
    for number in range(inbound):
        own = number * outbound // inbound  # so that no destination is left out
        first = min(max(0, own - width // 2), outbound - width)
        targets = {own, *random.sample(range(first, first + width), min(width, random.randint(*_DESTINATIONS)))}
        loads.append({f"To{target + 1}": random.choice((1, 1, 2, 2, 3)) for target in sorted(targets)})
        # A destination's turn comes a round of the doors after its last goods, which are then about ready.
        turns |= dict.fromkeys(loads[-1], number + doors / 2)
    units = total(loads)
    queue: list[tuple[float, Side, dict[str, int]]] = [(turn, "inbound", load) for turn, load in enumerate(loads)]
    queue += [(turn, "outbound", {name: units[name]}) for name, turn in turns.items()]
    free, ready, tours = [(OPENS, door + 1) for door in range(doors)], Counter[str](), []
    for _, side, load in sorted(queue, key=lambda entry: entry[0]):
        time, door = free[0]
        tours.append(Tour(side, random.choice(_OWN_HANDLING)))
        end = tours[-1].stop_at(dock, door, time if side == "inbound" else max(time, ready[next(iter(load))]), load)
        for name in load:
            ready[name] = max(ready[name], end + TRANSFER)
        heapq.heapreplace(free, (end + CHANGEOVER, door))
    return tours
