"""A valid schedule as it unfolds: each truck's route, and where the goods are. Times are in thousandths."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from ..problem.description import Description
from ..problem.instance import SIDES, Instance, Side, Truck
from ..problem.schedule import Schedule, Visit
from ..problem.times import thousandths


class Stop(NamedTuple):
    """A visit, and from when its truck was `ready` for it: its release, or the end of its drive."""

    side: Side
    truck: str
    dock: str
    door: int
    ready: int
    start: int
    end: int
    load: Mapping[str, int]
    past: bool
    pinned: bool

    @property
    def units(self) -> int:
        return sum(self.load.values())

    @property
    def waiting(self) -> int:
        return max(0, self.start - self.ready)  # the past may have begun before its time


class Route(NamedTuple):
    side: Side
    truck: Truck
    stops: list[Stop]

    @property
    def leaves(self) -> int:
        return max(stop.end for stop in self.stops)

    @property
    def due(self) -> int | None:
        return None if self.truck.due is None else thousandths(self.truck.due)

    @property
    def lateness(self) -> int:
        return 0 if self.due is None else max(0, self.leaves - self.due)

    @property
    def turnaround(self) -> int:
        return max(0, self.leaves - thousandths(self.truck.release))

    @property
    def waiting(self) -> int:
        return sum(stop.waiting for stop in self.stops)


class Profile(NamedTuple):
    """A count that is `opening` at first, and `levels[i]` from `times[i]` on."""

    times: list[int]
    levels: list[int]
    opening: int = 0

    @property
    def peak(self) -> int:
        return max([self.opening, *self.levels])


def routes_of(instance: Instance, visits: Sequence[Visit]) -> list[Route]:
    """In the day's order of trucks, without those that a shortage leaves with nothing."""
    routes = {(side, truck.name): Route(side, truck, []) for side in SIDES for truck in instance.trucks(side)}
    pins = set(instance.pinned)
    for visit in sorted(visits, key=lambda visit: visit.start):
        _, truck, stops = routes[visit.side, visit.truck]
        if stops:
            ready = stops[-1].end + thousandths(instance.travel(stops[-1].dock, visit.dock))
        else:
            ready = thousandths(truck.release)
        place, times = (visit.dock, visit.door), (ready, thousandths(visit.start), thousandths(visit.end))
        pinned = bool(pins) and visit in pins
        stops.append(Stop(visit.side, visit.truck, *place, *times, visit.load, instance.is_past(visit), pinned))
    return [route for route in routes.values() if route.stops]


def stock_time(instance: Instance, stop: Stop) -> int:
    """When the visit's goods enter or leave the stock."""
    return stop.end + thousandths(instance.transfer_time) if stop.side == "inbound" else stop.start


def stock_profile(instance: Instance, moves: Iterable[tuple[Stop, int]], opening: int) -> Profile:
    """The stock as these visits each move so many units."""
    signed = ((stock_time(instance, stop), units if stop.side == "inbound" else -units) for stop, units in moves)
    return profile_of(signed, opening)


def profile_of(changes: Iterable[tuple[int, int]], opening: int = 0) -> Profile:
    """Changes at the same instant net out, as they do in the rules on stock."""
    net: Counter[int] = Counter()
    for time, change in changes:
        net[time] += change
    times = sorted(time for time, change in net.items() if change)
    return Profile(times, list(accumulate((net[time] for time in times), initial=opening))[1:], opening)


class Flow(NamedTuple):
    dock: str
    inbound: str | None  # None is the opening stock
    outbound: str
    product: str
    units: int


def flows(instance: Description, schedule: Schedule) -> list[Flow]:
    """First in, first out, in the order of loading. Such goods are there in time, unless the past overdrew them."""
    lots: dict[tuple[str, str], deque[tuple[str | None, int]]] = defaultdict(deque)
    for dock in instance.docks:
        for product, units in dock.stock.items():
            lots[dock.name, product].append((None, units))
    for visit in sorted((visit for visit in schedule.visits if visit.side == "inbound"), key=lambda visit: visit.end):
        for product, units in visit.load.items():
            lots[visit.dock, product].append((visit.truck, units))
    found = []
    for visit in sorted(
        (visit for visit in schedule.visits if visit.side == "outbound"), key=lambda visit: visit.start
    ):
        for product, wanted in visit.load.items():
            queue = lots[visit.dock, product]
            while wanted > 0 and queue:
                source, units = queue.popleft()
                found.append(Flow(visit.dock, source, visit.truck, product, min(units, wanted)))
                if units > wanted:
                    queue.appendleft((source, units - wanted))
                wanted -= units
    return found
