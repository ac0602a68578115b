"""From the day as it now stands and the plan in force, to the day that is left to solve."""

from typing import NamedTuple

from ...problem.clock import show_time
from ...problem.errors import Faults, InputError
from ...problem.instance import Instance
from ...problem.past import as_of
from ...problem.schedule import Schedule, Visit
from ...problem.times import Time
from .doubts import doubts
from .loads import refitted
from .progress import progress_of


class Situation(NamedTuple):
    day: Instance  # with `now`, the past and the pins, the announced doors, and a weight for changing them
    settled: Schedule  # the past and the pins, with all that the new plan is to record
    movable: list[Visit]  # the other visits of the plan in force
    notes: list[str]  # what was assumed


def situation(instance: Instance, plan: Schedule, now: Time) -> Situation:
    _require_sequel(instance, plan, now)
    progress = progress_of(instance, plan, now)
    refits, notes = refitted(instance, plan, now, progress)
    fixed = [*instance.pinned, *filter(None, refits.values())]
    marks = {new: mark for old, new in refits.items() if new and (mark := plan.marks.get(old))}
    history = {visit for visit in fixed if visit.start < now}
    settled = Schedule(
        fixed,
        now=now,
        previous=[visit for visit in plan.visits if visit not in history],
        marks={visit: mark for visit, mark in marks.items() if mark != "pinned" or visit.start >= now},
    )
    day = _day_with(instance, settled)
    if instance.announced:
        notes.append("the doors of the plan in force take the place of those that the day lists as announced.")
    assumed = {visit for visit in history if visit.start >= (plan.now or 0)} - {*settled.marks, *instance.pinned}
    return Situation(day, settled, progress.movable, [*progress.notes, *notes, *doubts(day, assumed)])


def _require_sequel(instance: Instance, plan: Schedule, now: Time) -> None:
    if not plan.visits:
        raise InputError("the plan has no visits; `solve` makes a first one")
    if not any((visit.side, visit.truck) in instance.fleet for visit in plan.visits):
        raise InputError("the day has none of the plan's trucks, so this seems to be the plan of another day")
    for what, then in (("the plan was made at", plan.now), ("the day's own `now` is", instance.now)):
        if then is not None and now < then:
            raise InputError(f"{what} {show_time(instance, then)}, so now cannot be {show_time(instance, now)}")


def _day_with(instance: Instance, settled: Schedule) -> Instance:
    try:
        return as_of(instance, settled)
    except InputError as error:
        faults = Faults()
        for fault in error.faults:
            cause = fault.removeprefix("pinned: ")
            faults.add("" if cause == fault else "a visit that has begun or is pinned does not fit the day", cause)
        raise faults.error() from None
