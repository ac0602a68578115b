"""The columns that a real day adds to each visit of a written schedule. They are for the eye, and never read back."""

from collections.abc import Callable
from typing import Any

from ...planning.changes import change_in_brief
from ...planning.review import Review
from ...problem.instance import Instance
from ...problem.rules import check
from ...problem.schedule import Schedule, Visit
from ...problem.times import Time, from_thousandths


class Remarks:
    """There is a `review` only of a valid schedule with something to say beyond its makespan."""

    def __init__(self, instance: Instance, schedule: Schedule) -> None:
        self._instance, self._pins, self.review = instance, set(instance.pinned), None
        has_due_times = any(truck.due is not None for truck in instance.fleet.values())
        has_history = bool(instance.now is not None or instance.pinned or instance.announced or schedule.previous)
        worth_it = has_due_times or has_history or "turnaround" in instance.weights
        if worth_it and schedule.visits and not check(instance, schedule):
            self.review = Review(instance, schedule)
        wanted = {"due": has_due_times, "late by": has_due_times, "note": has_history}
        self.header = [name for name in wanted if self.review and wanted[name]]

    def is_late(self, visit: Visit) -> bool:
        return self.review is not None and (visit.side, visit.truck) in self.review.late

    def cells(self, visit: Visit, write_time: Callable[[Instance, Time], Any]) -> list[Any]:
        if self.review is None:
            return []
        due, late = self._instance.fleet[visit.side, visit.truck].due, self.review.late.get((visit.side, visit.truck))
        cells = {
            "due": None if due is None else write_time(self._instance, due),
            "late by": late and from_thousandths(late.route.lateness),
            "note": self._note(self.review, visit),
        }
        return [cells[name] for name in self.header]

    def _note(self, review: Review, visit: Visit) -> str | None:
        if self._instance.is_past(visit):
            return "past"
        if change := review.changed.get((visit.side, visit.truck)):
            return change_in_brief(review.times, change)
        return "pinned" if visit in self._pins else None
