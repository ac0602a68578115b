"""What a planner asks of a valid schedule: who is late and why, and what changed. Sheets and pictures share it."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

from ..problem.clock import Times
from ..problem.instance import Instance, Side
from ..problem.schedule import Schedule
from ..problem.text import counted
from .changes import Change, changes
from .lateness import LateTruck, explain_lateness
from .timeline import routes_of

TOP_CAUSES = 3


class Figure(NamedTuple):
    title: str
    value: str
    note: str


class Review:
    """The schedule has visits, and has passed the checker."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self.instance, self.routes = instance, routes_of(instance, schedule.visits)
        self.times = Times(instance, max(route.leaves for route in self.routes))
        self.lateness = explain_lateness(instance, self.routes)
        self.changes = changes(instance, schedule)
        self.has_earlier_plan = bool(schedule.now is not None or schedule.previous or instance.announced)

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
