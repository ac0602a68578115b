"""A day as a replanned schedule sees it: with a past, pinned visits, and doors that trucks were told to go to."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from .description import Description
from .limits import HEAVIEST, MOST_DOORS
from .schedule import Schedule
from .times import from_thousandths, thousandths
from .truck import Announcement

AnyDay = TypeVar("AnyDay", bound=Description)

# Unless the objective says otherwise, a change of door costs as much as all of these together.
_PRICE_OF_A_CHANGE = {"makespan": 1, "lateness": 1, "late_trucks": 0.1, "turnaround": 10}


def as_of(instance: AnyDay, schedule: Schedule) -> AnyDay:
    """The day for which `replan` made the schedule, or else the day with the visits pinned that it marks."""
    changed = {key: value for key, value in _recorded(instance, schedule).items() if getattr(instance, key) != value}
    return replace(instance, **changed) if changed else instance


def described_as_of(instance: Description, schedule: Schedule) -> Description:
    """The same for a schedule that is yet to be checked, whose faults an `Instance` would refuse as its own."""
    if not (recorded := _recorded(instance, schedule)):
        return instance
    return Description(**{field.name: getattr(instance, field.name) for field in fields(Description)} | recorded)


def continuing(earlier: Schedule | None, schedule: Schedule) -> Schedule:
    """The schedule with the `now`, the replaced visits and the marks that the earlier one records."""
    if not (earlier and schedule.visits) or (earlier.now is None and not earlier.marks):
        return schedule
    marks = {visit: mark for visit, mark in earlier.marks.items() if mark != "waiting"}
    return replace(schedule, now=earlier.now, previous=earlier.previous, marks=marks)


def _recorded(instance: Description, schedule: Schedule) -> dict[str, Any]:
    marked = {visit for visit, mark in schedule.marks.items() if mark != "waiting"}
    kept = [v for v in schedule.visits if (schedule.now and v.start < schedule.now) or (marked and v in marked)]
    pinned = tuple(dict.fromkeys([*instance.pinned, *kept]))
    if schedule.now is None:
        return {"pinned": pinned} if kept else {}
    docks = {dock.name for dock in instance.docks}
    told = [Announcement(v.side, v.truck, v.dock, v.door) for v in schedule.previous if _has_a_door(v.door)]
    return {
        "now": max(schedule.now, instance.now or 0),
        "pinned": pinned,
        "announced": tuple(one for one in told if (one.side, one.truck) in instance.fleet and one.dock in docks),
        "objective": with_changes(instance.objective or instance.weights),
    }


def _has_a_door(door: float) -> bool:
    return isinstance(door, int) and 1 <= door <= 2 * MOST_DOORS


def with_changes(weights: Mapping[str, float]) -> Mapping[str, float]:
    """The weights, with one for `changes` if they give none. Beside lateness at 20 and turnaround at 1, it is 30."""
    if "changes" in weights:
        return weights
    price = sum(thousandths(weight) * _PRICE_OF_A_CHANGE[term] for term, weight in weights.items())
    return {**weights, "changes": min(from_thousandths(max(1, round(price))), HEAVIEST)}
