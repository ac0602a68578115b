"""What a planner asks of a valid schedule: who is late and why, and what changed. Sheets and pictures share it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ..problem.clock import Times
from ..problem.instance import Instance, Side
from ..problem.schedule import Cost, Schedule
from ..problem.text import counted, listed
from ..problem.times import thousandths
from .changes import Change, changes
from .lateness import Lateness, LateTruck, explain_lateness
from .timeline import routes_of

TOP_CAUSES = 3
SHORT, NEXT_SHIFT, ASSUMED = "goes short", "next shift", "assumed"  # the titles of notices
WEAK_BOUND = "the bound may be the weak side: a wide gap does not show that a much better plan exists"

_WIDE_GAP = 0.1
_SHORTEST_CLOSED_NIGHT = 4 * 60  # minutes; a closure of this length lies between two shifts
_MOST_PRODUCTS_NAMED = 20


class Figure(NamedTuple):
    title: str
    value: str
    note: str


class Risk(NamedTuple):
    """A truck's `chance` of being late, from 0 to 1, and in words what most often causes that."""

    chance: float
    cause: str

    @property
    def percent(self) -> str:
        """A rare or nearly certain event must not read as impossible or certain."""
        return "<1%" if 0 < self.chance < 0.01 else ">99%" if 0.99 < self.chance < 1 else f"{self.chance:.0%}"

    @property
    def in_words(self) -> str:
        return f"{self.percent} chance of being late" + (f", {self.cause}" if self.cause else "")


class Outlook(NamedTuple):
    """How a plan holds up when trucks come late. `basis` says in a sentence what was simulated and assumed."""

    figures: Sequence[Figure]
    basis: str
    risks: Mapping[tuple[Side, str], Risk]

    def ranked(self) -> list[tuple[tuple[Side, str], Risk]]:
        """The trucks that are at any risk, the greatest first."""
        return sorted((item for item in self.risks.items() if item[1].chance), key=lambda item: -item[1].chance)


class Review:
    """The schedule has visits, and has passed the checker."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.instance, self.routes = instance, routes_of(instance, schedule.visits)
        self.times = Times(instance, max(route.leaves for route in self.routes))
        self.notices = notices(instance, schedule)
        self.changes = changes(instance, schedule)
        self.has_earlier_plan = bool(schedule.now is not None or schedule.previous or instance.announced)

    @cached_property
    def lateness(self) -> Lateness:
        return explain_lateness(self.instance, self.routes)

    @cached_property
    def late(self) -> dict[tuple[Side, str], LateTruck]:
        return {(truck.route.side, truck.route.truck.name): truck for truck in self.lateness.trucks}

    @cached_property
    def changed(self) -> dict[tuple[Side, str], Change]:
        return {(change.side, change.truck): change for change in self.changes}

    def figures(self) -> list[Figure]:
        """None on a day that asks only when the last truck leaves."""
        found = [self._on_time(), self._lateness()] if self.lateness.with_due_time else []
        if found or "turnaround" in self.instance.weights:
            found.append(self.turnaround())
        return [*found, self.changed_trucks()] if self.has_earlier_plan else found

    def _on_time(self) -> Figure:
        late, count = len(self.lateness.trucks), self.lateness.with_due_time
        notes = [f"{late:,} late" if late else "none late"]
        if count < len(self.routes):
            notes.append(f"{len(self.routes) - count:,} with no due time")
        if short := self.notices.get(SHORT):
            notes.append(f"{len(short):,} short of goods")
        return Figure("Trucks on time", f"{count - late:,} of {count:,}", ", ".join(notes))

    def _lateness(self) -> Figure:
        lateness, length = self.lateness, self.times.length
        if not lateness.total:
            spare = min(route.due - route.leaves for route in self.routes if route.due is not None)
            note = f"the closest has {length(spare)} to spare"
        elif lateness.unavoidable:
            part = "all" if lateness.unavoidable == lateness.total else length(lateness.unavoidable)
            note = f"{part} is unavoidable"
        else:
            note = f"longest {length(max(truck.route.lateness for truck in lateness.trucks))}"
        return Figure("Total lateness", length(lateness.total), note)

    def turnaround(self) -> Figure:
        lengths = [route.turnaround for route in self.routes]
        return Figure("Mean turnaround", self.times.mean(lengths), f"longest {self.times.length(max(lengths))}")

    def changed_trucks(self) -> Figure:
        kinds = Counter(change.kind for change in self.changes)
        moved = kinds.pop("moved", 0)
        others = ", ".join(counted(n, kind) if kind.startswith("new") else f"{n:,} {kind}" for kind, n in kinds.items())
        return Figure("Trucks moved", f"{moved:,}", f"also {others}" if others else "no other change")


def notices(instance: Instance, schedule: Schedule) -> dict[str, list[str]]:
    """What every output must tell, since no figure shows it: lines by title, without the titles that have none."""
    if not schedule.visits:
        return {}
    found = {
        SHORT: [*_shortages(instance, schedule)],
        NEXT_SHIFT: [*_left_for_the_next_shift(instance, schedule)],
        ASSUMED: [*schedule.assumptions],
    }
    return {title: lines for title, lines in found.items() if lines}


def shortages(instance: Instance, schedule: Schedule) -> dict[str, Mapping[str, int]]:
    """The units that outbound trucks go without, by truck and product. `instance` is the day as of the schedule."""
    return {**instance.cuts, **schedule.left_without}


def _shortages(instance: Instance, schedule: Schedule) -> Iterator[str]:
    for name, goods in shortages(instance, schedule).items():
        verb = "has left" if name in schedule.left_without else "goes"
        rest = "" if instance.loads.get(("outbound", name)) else ", which is all its load, so it is not scheduled"
        yield f"{name} {verb} without {goods_in_words(goods)}{rest}"


def _left_for_the_next_shift(instance: Instance, schedule: Schedule) -> Iterator[str]:
    nights = {
        dock.name: [c for c in dock.closed if c.door is None and c.end - c.start >= _SHORTEST_CLOSED_NIGHT]
        for dock in (instance.docks if instance.clock else ())
    }
    if not any(nights.values()):
        return
    times, told = Times(instance, thousandths(schedule.makespan or 0)), set()
    for visit in sorted(schedule.visits, key=lambda visit: visit.start):
        truck = instance.fleet.get(key := (visit.side, visit.truck))
        for night in nights.get(visit.dock, ()) if truck and not instance.is_past(visit) else ():
            waits_over = truck and truck.release < night.start and night.end <= visit.start
            if waits_over and night.side in (None, visit.side) and key not in told:
                told.add(key)
                closes, starts = (times.at(thousandths(time)) for time in (night.start, visit.start))
                yield f"{visit.truck} does not fit the shift that ends at {closes}, and starts only at {starts}"


def goods_in_words(goods: Mapping[str, int]) -> str:
    return listed([f"{units:,} of {product}" for product, units in goods.items()], _MOST_PRODUCTS_NAMED) or "nothing"


def is_gap_wide(instance: Instance, cost: Cost, bound: Cost | None) -> bool:
    """Whether to add `WEAK_BOUND`. As in a result's gap, the makespan counts from the first release."""
    origin = instance.weights.get("makespan", 0) * instance.first_release
    return bound is not None and cost - bound > _WIDE_GAP * (bound - origin)
