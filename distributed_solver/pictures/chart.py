"""What every picture of a valid schedule shows: doors, stock and each truck's route. Times are in thousandths."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..planning.review import Outlook, Review, Risk
from ..planning.timeline import Profile, Route, Stop, crew_profiles, profile_of, stock_profile
from ..problem.instance import SIDES, Dock, Instance, Side
from ..problem.schedule import Schedule
from ..problem.times import thousandths

GROUPS = {"inbound": "in", "shared": "both", "outbound": "out"}  # in the order of the rows

# A dock with more unused doors than this in one group is drawn without them.
_MOST_IDLE_DOORS = 8
_LEAST_RISK_MARKED = 0.1

_MINUTE, _HOUR, _DAY = 1000, 60_000, 1_440_000
_ROUND_STEPS = [digit * 10**power for power in range(16) for digit in (1, 2, 5)]
_CLOCK_STEPS = [
    *(50, 250, 500),  # 3, 15 and 30 seconds
    *(minutes * _MINUTE for minutes in (1, 2, 5, 10, 15, 30)),
    *(hours * _HOUR for hours in (1, 2, 3, 6, 12)),
    *(days * _DAY for days in _ROUND_STEPS[:30]),
]


class Closed(NamedTuple):
    """`side` is given where a shared door stays open to the other side."""

    start: int
    end: int
    side: Side | None


class Door(NamedTuple):
    """One row. `use` is the share of the day in which the door handles goods."""

    group: str
    number: int
    painted: str
    stops: list[Stop]
    use: float
    closed: list[Closed]

    @property
    def name(self) -> str:
        return f"{GROUPS[self.group]} {self.painted}"


class Curve(NamedTuple):
    """A count over time, below a dock's doors, with its limit if it has one."""

    title: str
    profile: Profile
    limit: Profile | None


class Panel(NamedTuple):
    dock: Dock
    doors: list[Door]
    stock: Profile
    curves: list[Curve]


@dataclass(frozen=True)
class Chart:
    """The day runs from the first release to the last departure, at `end`. The time axis runs to `until`."""

    review: Review
    begin: int
    end: int
    until: int
    panels: list[Panel]
    outlook: Outlook | None

    @property
    def instance(self) -> Instance:
        return self.review.instance

    @property
    def routes(self) -> list[Route]:
        return self.review.routes

    @property
    def now(self) -> int | None:
        """Only if some of the day is past."""
        now = thousandths(self.instance.now or 0)
        return now if now > self.begin else None

    def is_moved(self, stop: Stop) -> bool:
        change = self.review.changed.get((stop.side, stop.truck))
        return change is not None and change.is_new_place(stop.dock, stop.door)

    def risk(self, stop: Stop) -> Risk | None:
        """Of being late under delays, if it has any."""
        risk = self.outlook.risks.get((stop.side, stop.truck)) if self.outlook else None
        return risk if risk and risk.chance else None

    def marked_risk(self, stop: Stop) -> Risk | None:
        """That which is worth a mark on the bars of a truck that the plan has on time."""
        risk, is_late = self.risk(stop), (stop.side, stop.truck) in self.review.late
        return risk if risk and risk.chance >= _LEAST_RISK_MARKED and not is_late else None

    def queue(self, side: Side) -> Profile:
        """How many trucks are waiting."""
        stops = (stop for route in self.routes if route.side == side for stop in route.stops if stop.waiting)
        return profile_of(change for stop in stops for change in ((stop.ready, 1), (stop.start, -1)))


def chart_of(instance: Instance, schedule: Schedule, outlook: Outlook | None = None) -> Chart:
    review = Review(instance, schedule)
    begin = min(min(route.stops[0].ready, route.stops[0].start) for route in review.routes)
    end = max(route.leaves for route in review.routes)
    length = end - begin or 1000  # the past may have taken no time
    at_dock = defaultdict(list)
    for stop in sorted((stop for route in review.routes for stop in route.stops), key=lambda stop: stop.start):
        at_dock[stop.dock].append(stop)
    stocks = [
        stock_profile(instance, ((stop, stop.units) for stop in at_dock[dock.name]), sum(dock.stock.values()))
        for dock in instance.docks
    ]
    later = [*(route.due or 0 for route in review.routes), *(time for stock in stocks for time in stock.times[-1:])]
    until = max(time for time in [begin + length, *later] if time <= begin + length * 3 // 2)
    panels = []
    for dock, stock in zip(instance.docks, stocks, strict=True):
        curves = []
        if dock.stock or not all(truck.is_booking for truck in instance.fleet.values()):
            curves.append(Curve("stock", stock, None if dock.capacity is None else Profile([], [], dock.capacity)))
        if dock.roster:
            crew = crew_profiles(dock, at_dock[dock.name])
            curves.append(Curve("crew", crew.in_use, crew.roster.between(begin, until)))
        panels.append(Panel(dock, list(_doors(dock, at_dock[dock.name], begin, length, until)), stock, curves))
    return Chart(review, begin, end, until, panels, outlook)


def door_numbers(dock: Dock, group: str) -> range:
    shared = dock.shared_doors or 0
    if group == "shared":
        return range(1, shared + 1)
    return range(shared + 1, dock.door_count("inbound" if group == "inbound" else "outbound") + 1)


def door_use(panels: list[Panel]) -> dict[str, float]:
    """For each group of doors that these docks have."""
    counts = {group: sum(len(door_numbers(panel.dock, group)) for panel in panels) for group in GROUPS}
    doors = [door for panel in panels for door in panel.doors]
    return {group: sum(d.use for d in doors if d.group == group) / count for group, count in counts.items() if count}


def _doors(dock: Dock, stops: list[Stop], begin: int, length: int, until: int) -> Iterator[Door]:
    by_door: dict[str, dict[int, list[Stop]]] = {group: {} for group in GROUPS}
    for stop in stops:
        by_door[dock.door_group(stop.side, stop.door)].setdefault(stop.door, []).append(stop)
    for group, used in by_door.items():
        numbers = door_numbers(dock, group)
        for number in numbers if len(numbers) - len(used) <= _MOST_IDLE_DOORS else sorted(used):
            there = used.get(number, [])
            closed = [closed for closed in _closed(dock, group, number) if closed.start < until and closed.end > begin]
            painted = dock.door_name("outbound" if group == "outbound" else "inbound", number)
            yield Door(group, number, painted, there, sum(stop.end - stop.start for stop in there) / length, closed)


def _closed(dock: Dock, group: str, number: int) -> Iterator[Closed]:
    closures = {side: dock.closures(side, number) for side in SIDES if group in (side, "shared")}
    for start, end in sorted({closure for found in closures.values() for closure in found}):
        sides = [side for side, found in closures.items() if (start, end) in found]
        yield Closed(thousandths(start), thousandths(end), None if len(sides) == len(closures) else sides[0])


def time_steps(*, clock: bool) -> list[int]:
    """The distances between marks that read well, in thousandths, from the smallest."""
    return _CLOCK_STEPS if clock else _ROUND_STEPS


def time_marks(begin: int, end: int, most: int, *, clock: bool) -> range:
    step = next(step for step in time_steps(clock=clock) if step * most >= end - begin)
    return range(-(-begin // step) * step, end + 1, step)
