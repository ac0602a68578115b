"""What every picture of a valid schedule shows: doors, stock and each truck's route. Times are in thousandths."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from ..problem.instance import SIDES, Dock, Instance, Side, Truck
from ..problem.schedule import Schedule
from ..problem.times import thousandths

# A dock with more unused doors than this on one side is drawn without them.
_MOST_IDLE_LANES = 8


class Stop(NamedTuple):
    """A visit, with the moment from which its truck could have started: its release, or the end of its drive."""

    truck: str
    dock: str
    door: int
    ready: int
    start: int
    end: int
    load: Mapping[str, int]


class Route(NamedTuple):
    side: Side
    truck: str
    stops: list[Stop]

    @property
    def waiting(self) -> int:
        return sum(stop.start - stop.ready for stop in self.stops)


class Lane(NamedTuple):
    """One door. `use` is the share of the day in which it handles goods."""

    side: Side
    door: int
    stops: list[Stop]
    use: float

    @property
    def name(self) -> str:
        return f"{self.side.removesuffix('bound')} {self.door}"


class Steps(NamedTuple):
    """A count that is 0 at first and `levels[i]` from `times[i]` on."""

    times: list[int]
    levels: list[int]

    @property
    def peak(self) -> int:
        return max(self.levels, default=0)


class Panel(NamedTuple):
    dock: Dock
    lanes: list[Lane]
    stock: Steps

    def use(self, side: Side) -> float:
        return sum(lane.use for lane in self.lanes if lane.side == side) / max(1, self.dock.door_count(side))


@dataclass(frozen=True)
class Chart:
    """The day runs from the first release to the last departure."""

    instance: Instance
    begin: int
    end: int
    panels: list[Panel]
    routes: list[Route]

    @property
    def has_capacity(self) -> bool:
        return any(dock.capacity is not None for dock in self.instance.docks)

    def use(self, side: Side) -> float:
        doors = [panel.dock.door_count(side) for panel in self.panels]
        return sum(panel.use(side) * count for panel, count in zip(self.panels, doors, strict=True)) / sum(doors)

    def queue(self, side: Side) -> Steps:
        """How many trucks are waiting."""
        stops = (stop for route in self.routes if route.side == side for stop in route.stops)
        return _steps(change for stop in stops for change in ((stop.ready, 1), (stop.start, -1)))


def chart_of(instance: Instance, schedule: Schedule) -> Chart:
    routes = _routes(instance, schedule)
    begin = min(route.stops[0].ready for route in routes)
    end = max(route.stops[-1].end for route in routes)
    at_door: dict[tuple[str, Side], dict[int, list[Stop]]] = defaultdict(lambda: defaultdict(list))
    for route in routes:
        for stop in route.stops:
            at_door[stop.dock, route.side][stop.door].append(stop)

    panels = []
    for dock in instance.docks:
        lanes = [lane for side in SIDES for lane in _lanes(dock, side, at_door[dock.name, side], end - begin)]
        panels.append(Panel(dock, lanes, _stock(lanes, thousandths(instance.transfer_time))))
    return Chart(instance, begin, end, panels, routes)


def _routes(instance: Instance, schedule: Schedule) -> list[Route]:
    trucks = {(side, truck.name): truck for side in SIDES for truck in instance.trucks(side)}
    routes = {key: Route(*key, []) for key in trucks}
    for visit in sorted(schedule.visits, key=lambda visit: visit.start):
        stops = routes[visit.side, visit.truck].stops
        ready = _ready(instance, trucks[visit.side, visit.truck], stops, visit.dock)
        start, end = thousandths(visit.start), thousandths(visit.end)
        stops.append(Stop(visit.truck, visit.dock, visit.door, ready, start, end, visit.load))
    return list(routes.values())


def _ready(instance: Instance, truck: Truck, earlier: list[Stop], dock: str) -> int:
    if not earlier:
        return thousandths(truck.release)
    return earlier[-1].end + thousandths(instance.travel(earlier[-1].dock, dock))


def _lanes(dock: Dock, side: Side, stops: dict[int, list[Stop]], length: int) -> list[Lane]:
    count = dock.door_count(side)
    doors = range(1, count + 1) if count - len(stops) <= _MOST_IDLE_LANES else sorted(stops)
    lanes = []
    for door in doors:
        in_order = sorted(stops[door], key=lambda stop: stop.start)
        lanes.append(Lane(side, door, in_order, sum(stop.end - stop.start for stop in in_order) / length))
    return lanes


def _stock(lanes: list[Lane], transfer: int) -> Steps:
    moves = ((lane.side, stop, sum(stop.load.values())) for lane in lanes for stop in lane.stops)
    return _steps(
        (stop.end + transfer, units) if side == "inbound" else (stop.start, -units) for side, stop, units in moves
    )


def _steps(changes: Iterable[tuple[int, int]]) -> Steps:
    """Changes at the same instant net out, as they do in the rule on capacity."""
    net: Counter[int] = Counter()
    for time, change in changes:
        net[time] += change
    times = sorted(time for time, change in net.items() if change)
    return Steps(times, list(accumulate(net[time] for time in times)))
