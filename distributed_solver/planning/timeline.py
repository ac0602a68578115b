"""A valid schedule as it unfolds: each truck's route, and where the goods are. Times are in thousandths."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from ..problem.description import Description
from ..problem.instance import SIDES, Dock, Instance, Side, Truck
from ..problem.schedule import Schedule, Visit
from ..problem.times import thousandths

Door = tuple[str, str, int]  # dock, group of doors and number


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
    door_name: str  # as painted
    door_type: str | None  # that the truck needs
    crew: int  # that the truck needs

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

    def between(self, begin: int, end: int) -> "Profile":
        """Without the levels that it has only before or after this span."""
        first, last = bisect_right(self.times, begin), bisect_left(self.times, end)
        return Profile(self.times[first:last], self.levels[first:last], [self.opening, *self.levels][first])


class Crew(NamedTuple):
    """A dock's crew over time. A visit holds its crew through a break."""

    roster: Profile
    in_use: Profile
    spare: Profile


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
        stop = Stop(
            *visit.call,
            door=visit.door,
            ready=ready,
            start=thousandths(visit.start),
            end=thousandths(visit.end),
            load=visit.load,
            past=instance.is_past(visit),
            pinned=bool(pins) and visit in pins,
            door_name=instance.dock_named[visit.dock].door_name(visit.side, visit.door),
            door_type=truck.door_type,
            crew=truck.crew,
        )
        stops.append(stop)
    return [route for route in routes.values() if route.stops]


def door_of(instance: Description, visit: Stop | Visit) -> Door:
    return visit.dock, instance.dock_named[visit.dock].door_group(visit.side, visit.door), visit.door


def stock_time(instance: Description, visit: Stop | Visit) -> int:
    """When the visit's goods enter or leave the stock."""
    time = visit.end if visit.side == "inbound" else visit.start
    time = thousandths(time) if isinstance(visit, Visit) else int(time)
    return time + thousandths(instance.transfer_time) * (visit.side == "inbound")


def stock_profile(instance: Description, moves: Iterable[tuple[Stop | Visit, int]], opening: int) -> Profile:
    """The stock as these visits each move so many units."""
    signed = ((stock_time(instance, stop), units if stop.side == "inbound" else -units) for stop, units in moves)
    return profile_of(signed, opening)


def crew_profiles(dock: Dock, stops: Iterable[Stop]) -> Crew:
    sizes = [0, *(step.size for step in dock.roster)]
    steps = [(thousandths(step.start), step.size - before) for step, before in zip(dock.roster, sizes, strict=False)]
    use = [change for stop in stops for change in ((stop.start, stop.crew), (stop.end, -stop.crew))]
    return Crew(profile_of(steps), profile_of(use), profile_of([*steps, *((time, -change) for time, change in use)]))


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
