"""A day as a replanned schedule sees it: with a past, pinned visits, and doors that trucks were told to go to."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar

from .description import Description
from .limits import HEAVIEST, MOST_DOORS
from .schedule import Schedule, Visit
from .times import Time, from_thousandths, thousandths
from .truck import Announcement, Job, Truck
from .values import SIDES, Side, total

AnyDay = TypeVar("AnyDay", bound=Description)

# A truck visits a dock only once, so what it has left after an interrupted visit is a job with this after its name.
REST = " (rest)"

_CARRIED_OVER = ("now", "previous", "first_day", "day_starts", "left_without", "assumptions", "notes")

# Unless the objective says otherwise, a change of door costs as much as all of these together.
_PRICE_OF_A_CHANGE = {"makespan": 1, "lateness": 1, "late_trucks": 0.1, "turnaround": 10}


def as_of(instance: AnyDay, schedule: Schedule, rests: Collection[tuple[Side, str]] = ()) -> AnyDay:
    """The day for which `replan` made the schedule, or else the day with the visits pinned that it marks.

    Args:
        instance: The day as the planner has it, or what this function has made of it before.
        schedule: A plan, or the part of one that is settled.
        rests: Trucks whose rest is a job of its own, though the schedule has no visit for that job yet.
    """
    recorded = _recorded(instance, schedule, rests)
    changed = {key: value for key, value in recorded.items() if getattr(instance, key) != value}
    return replace(instance, **changed) if changed else instance


def described_as_of(instance: Description, schedule: Schedule) -> Description:
    """The same for a schedule that is yet to be checked, whose faults an `Instance` would refuse as its own."""
    recorded = _recorded(instance, schedule)
    return _described(instance, recorded) if recorded else instance


def continuing(earlier: Schedule | None, schedule: Schedule) -> Schedule:
    """The schedule with all that the earlier one records of the past and of the planner's entries."""
    if not (earlier and schedule.visits):
        return schedule
    # That a truck is waiting or at its door was true when it was said, and says nothing of a later time.
    marks = {v: "begun" if mark == "at door" else mark for v, mark in earlier.marks.items() if mark != "waiting"}
    kept = {visit.call for visit in earlier.visits if visit in marks or visit.start < (earlier.now or 0)}
    record = {key: getattr(earlier, key) for key in _CARRIED_OVER}
    return replace(schedule, marks=marks, confirmed_loads=kept.intersection(earlier.confirmed_loads), **record)


def left_short(instance: Description, schedule: Schedule) -> dict[str, Counter[str]]:
    """`Schedule.left_without` for a whole plan: what trucks of its past went without, as far as the day is short."""
    if schedule.now is None or not instance.allow_shortage:
        return {}
    routes, shortage, found = _routes(schedule.visits), instance.demand() - instance.supply(), {}
    for truck in with_rests(instance, schedule.visits, schedule.now).outbound if shortage else ():
        route = routes.get(("outbound", truck.name))
        if route and all(visit.start < schedule.now for visit in route):
            missing = Counter(truck.load) - total(visit.load for visit in route)
            if missing and missing <= shortage:
                found[truck.name], shortage = missing, shortage - missing
    return found


def with_rests(
    instance: Description, visits: Sequence[Visit], now: Time, more: Collection[tuple[Side, str]] = ()
) -> Description:
    """The day with a truck for each rest that has a visit, and for the rests of `more` trucks.

    The first job keeps what its visits move. The rest takes over the due time and the weight, so that these count once.
    """
    split = set(more)
    for side, name in {(visit.side, visit.truck) for visit in visits if visit.truck.endswith(REST)}:
        while name.endswith(REST) and (side, name) not in instance.fleet:
            split.add((side, name := name.removesuffix(REST)))
    if not split:
        return instance
    routes, last_jobs = _routes(visits), {}
    trucks: dict[Side, list[Truck]] = {side: [] for side in SIDES}
    for (side, name), truck in instance.fleet.items():
        while (side, truck.name) in split and (route := routes.get((side, truck.name))):
            rest = Counter(truck.load) - total(visit.load for visit in route)
            if not (rest and (moved := Counter(truck.load) - rest)):
                break
            trucks[side].append(replace(truck, load=moved, due=None, cost_weight=0))
            after = None if _is_free_by(instance, route, now) else Job(side, truck.name)
            truck = replace(truck, name=truck.name + REST, load=rest, after=after)
            last_jobs[side, name] = Job(side, truck.name)
        trucks[side].append(truck)

    def following(side: Side, truck: Truck) -> Truck:
        is_next_job = truck.after in last_jobs and (side, truck.name) in instance.fleet
        return replace(truck, after=last_jobs[truck.after]) if truck.after and is_next_job else truck

    return _described(instance, {side: tuple(following(side, truck) for truck in trucks[side]) for side in SIDES})


def _is_free_by(instance: Description, route: Sequence[Visit], now: Time) -> bool:
    """Whether the truck can be at any dock by then."""
    last = max(route, key=lambda visit: visit.end)
    if last.dock not in instance.dock_named:
        return False
    drive = max(instance.travel(last.dock, dock.name) for dock in instance.docks)
    return thousandths(last.end) + thousandths(drive) <= thousandths(now)


def _recorded(instance: Description, schedule: Schedule, rests: Collection[tuple[Side, str]] = ()) -> dict[str, Any]:
    marked = {visit for visit, mark in schedule.marks.items() if mark != "waiting"}
    kept = [v for v in schedule.visits if (schedule.now and v.start < schedule.now) or (marked and v in marked)]
    pinned = tuple(dict.fromkeys([*instance.pinned, *kept]))
    if schedule.now is None:
        return {"pinned": pinned} if kept else {}
    day = with_rests(instance, schedule.visits, schedule.now, rests)
    told = [Announcement(v.side, v.truck, v.dock, v.door) for v in schedule.previous if _has_a_door(v.door)]
    return {
        "inbound": day.inbound,
        "outbound": _as_they_left(day, schedule),
        "now": max(schedule.now, instance.now or 0),
        "pinned": pinned,
        "announced": tuple(one for one in told if (one.side, one.truck) in day.fleet and one.dock in day.dock_named),
        "objective": with_changes(instance.objective or instance.weights),
    }


def _as_they_left(day: Description, schedule: Schedule) -> tuple[Truck, ...]:
    """A truck that has left short bears that much of the shortage, whatever its place in the order of cuts."""
    routes = _routes(schedule.visits) if schedule.left_without and day.allow_shortage else {}

    def as_it_left(truck: Truck) -> Truck:
        moved = total(visit.load for visit in routes.get(("outbound", truck.name), ()))
        missing = Counter(schedule.left_without.get(truck.name, {}))
        return replace(truck, load=moved) if moved and missing and moved + missing == truck.load else truck

    return tuple(map(as_it_left, day.outbound) if routes else day.outbound)


def _routes(visits: Sequence[Visit]) -> dict[tuple[Side, str], list[Visit]]:
    routes = defaultdict(list)
    for visit in visits:
        routes[visit.side, visit.truck].append(visit)
    return routes


def _described(instance: Description, changes: Mapping[Any, Any]) -> Description:
    return Description(**{field.name: getattr(instance, field.name) for field in fields(Description)} | dict(changes))


def _has_a_door(door: float) -> bool:
    return isinstance(door, int) and 1 <= door <= 2 * MOST_DOORS


def with_changes(weights: Mapping[str, float]) -> Mapping[str, float]:
    """The weights, with one for `changes` if they give none. Beside lateness at 20 and turnaround at 1, it is 30."""
    if "changes" in weights:
        return weights
    price = sum(thousandths(weight) * _PRICE_OF_A_CHANGE[term] for term, weight in weights.items())
    return {**weights, "changes": min(from_thousandths(max(1, round(price))), HEAVIEST)}
