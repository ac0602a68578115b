"""Which visits of the plan in force have begun."""

from collections import defaultdict
from typing import NamedTuple

from ...problem.clock import show_time
from ...problem.errors import Faults
from ...problem.instance import Instance
from ...problem.rules import routes_of
from ...problem.schedule import Schedule, Visit
from ...problem.text import printable
from ...problem.times import Time

_FACTS = ("begun", "done")


class Progress(NamedTuple):
    fixed: list[Visit]  # begun or pinned, other than those that the day itself pins
    movable: list[Visit]
    notes: list[str]


def progress_of(instance: Instance, plan: Schedule, now: Time) -> Progress:
    """A visit that was to start before `now` has begun, unless the day or the planner's entries show otherwise."""
    reader = _Reader(instance, plan, now)
    for key, route in routes_of(sorted(plan.visits, key=lambda visit: visit.start)).items():
        (reader.follow if key in instance.fleet else reader.cancel)(route)
    reader.faults.raise_any()
    return reader.progress


class _Reader:
    def __init__(self, instance: Instance, plan: Schedule, now: Time) -> None:
        self.progress, self.faults = Progress([], [], []), Faults()
        self._instance, self._marks, self._now = instance, plan.marks, now
        self._docks = {dock.name: dock for dock in instance.docks}
        self._pinned_by_day = {(pin.side, pin.truck, pin.dock): pin for pin in instance.pinned}
        self._at_the_door = defaultdict(list)
        for visit in filter(self._is_fact, plan.marks):
            if visit.start < now <= visit.end and visit.dock in self._docks:
                self._at_the_door[self._door(visit)].append(visit)

    def cancel(self, route: list[Visit]) -> None:
        if any(map(self._is_fact, route)):
            self._fault(route[0], "has an actual time, but is no longer in the day; put it back, or clear the time")
        elif route[0].start < self._now and self._marks.get(route[0]) != "waiting":
            self._note(route[0], "but is no longer in the day, so it is taken never to have come.")

    def follow(self, route: list[Visit]) -> None:
        if len({visit.dock for visit in route}) < len(route):
            self._fault(route[0], "has two visits to one dock; if a visit has several rows, change them all alike")
        release = self._instance.fleet[route[0].side, route[0].truck].release
        known = max((index for index, visit in enumerate(route) if self._is_fact(visit)), default=-1)
        is_held_up = False
        for index, visit in enumerate(route):
            mark = self._marks.get(visit)
            if pin := self._pinned_by_day.get((visit.side, visit.truck, visit.dock)):
                self._give_way(visit, pin)
            elif self._is_fact(visit) and visit.start > self._now:
                starts = f"has the actual start {self._at(visit.start)}, but it is only {self._at(self._now)} now"
                self._fault(visit, f"{starts}; for a truck that is yet to come, change its release in the day")
            elif self._is_fact(visit) or (mark == "pinned" and visit.start >= self._now):
                self.progress.fixed.append(visit)
            elif visit.start >= self._now or mark == "waiting" or (index > known and is_held_up):
                is_held_up = True
                self._free(visit)
            elif index > known and (obstacle := self._obstacle(route, index, release if known < 0 else 0)):
                is_held_up = True
                self._note(visit, f"but {obstacle}, so it has not begun.")
                self._free(visit)
            else:
                self.progress.fixed.append(visit)

    def _obstacle(self, route: list[Visit], index: int, release: Time) -> str | None:
        visit = route[index]
        if release > visit.start:
            return f"its release is now {self._at(release)}"
        if index and self._is_fact(before := route[index - 1]) and before.end >= self._now:
            return f"it is still at dock {before.dock}"
        for other in self._at_the_door.get(self._door(visit), ()) if visit.dock in self._docks else ():
            if other.start < visit.end:
                return f"{other.truck} has been at that door since {self._at(other.start)}"
        return None

    def _free(self, visit: Visit) -> None:
        if self._marks.get(visit) == "pinned":
            self._note(visit, "and was pinned there. That time has passed, so the pin is dropped.")
        if visit.dock in self._docks:
            self.progress.movable.append(visit)

    def _give_way(self, visit: Visit, pin: Visit) -> None:
        if visit != pin and visit in self._marks:
            self._fault(visit, f"is marked at dock {visit.dock}, where the day pins it otherwise; drop one of the two")
        elif visit != pin:
            self._note(visit, "but the day pins that visit otherwise, and the day holds.")

    def _is_fact(self, visit: Visit) -> bool:
        return self._marks.get(visit) in _FACTS

    def _door(self, visit: Visit) -> tuple[str, object, int]:
        return visit.dock, self._docks[visit.dock].is_shared(visit.door) or visit.side, visit.door

    def _at(self, time: Time) -> str:
        return show_time(self._instance, time)

    def _note(self, visit: Visit, rest: str) -> None:
        planned = f"was to start at dock {visit.dock} at {self._at(visit.start)}"
        self.progress.notes.append(printable(f"{visit.side} truck {visit.truck} {planned}, {rest}"))

    def _fault(self, visit: Visit, cause: str) -> None:
        self.faults.add("", printable(f"{visit.side} truck {visit.truck} {cause}"))
