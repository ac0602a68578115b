"""Why each late truck of a valid schedule is late, in figures and in words. docs/pictures.md gives the method.

Times are in thousandths. The words hold names as typed: whoever shows them makes them safe.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import astuple
from fractions import Fraction
from typing import NamedTuple

from ..problem.clock import Times
from ..problem.instance import Instance
from ..problem.text import counted, listed
from ..problem.times import thousandths
from .delays import Delay, Delays
from .timeline import Route
from .unavoidable import Earliest, EarliestDepartures


class LateTruck(NamedTuple):
    """The `parts` add up to the truck's lateness. `cost` is what that adds to the day's."""

    route: Route
    parts: list[Delay]
    earliest: Earliest
    cost: Fraction

    @property
    def unavoidable(self) -> int:
        return max(0, self.earliest.time - (self.route.due or 0))


class Cause(NamedTuple):
    """The parts of all late trucks that have the same root, such as one inbound truck or one closure."""

    parts: list[Delay]
    cost: Fraction

    @property
    def length(self) -> int:
        return sum(part.length for part in self.parts)

    @property
    def trucks(self) -> list[str]:
        return [name for _, name in dict.fromkeys((part.stop.side, part.stop.truck) for part in self.parts)]


class Lateness(NamedTuple):
    """`trucks` and `causes` have the costliest first."""

    with_due_time: int
    trucks: list[LateTruck]
    causes: list[Cause]

    @property
    def total(self) -> int:
        return sum(truck.route.lateness for truck in self.trucks)

    @property
    def unavoidable(self) -> int:
        return sum(truck.unavoidable for truck in self.trucks)


def explain_lateness(instance: Instance, routes: Sequence[Route]) -> Lateness:
    trucks = []
    if late := [route for route in routes if route.lateness]:
        delays, earliest = Delays(instance, routes), EarliestDepartures(instance)
        for route in late:
            parts = _beyond_the_slack([_late_arrival(instance, route), *delays.of(route)], route.lateness)
            trucks.append(LateTruck(route, parts, earliest.of(route.side, route.truck), _cost(instance, route)))
    trucks.sort(key=lambda truck: (-truck.cost, -truck.route.lateness))
    return Lateness(sum(route.due is not None for route in routes), trucks, _causes(trucks))


def _late_arrival(instance: Instance, route: Route) -> Delay:
    """By how much the truck would be late with one visit and no wait."""
    units = sum(stop.units for stop in route.stops)
    done = thousandths(route.truck.release) + instance.visit_length(route.truck, units)
    return Delay("arrival", max(0, done - (route.due or 0)), route.stops[0])


def _beyond_the_slack(delays: list[Delay], lateness: int) -> list[Delay]:
    """The first delays only use up the time that the truck had to spare, so the last ones make it late."""
    parts = []
    for delay in reversed(delays):
        if length := min(delay.length, lateness):
            parts.append(delay.last(length))
            lateness -= length
    return parts[::-1]


def _cost(instance: Instance, route: Route) -> Fraction:
    per_time, per_truck = (thousandths(instance.weights.get(term, 0)) for term in ("lateness", "late_trucks"))
    return Fraction(thousandths(route.truck.cost_weight) * (per_time * route.lateness + per_truck * 1000), 1000**3)


def _causes(trucks: Iterable[LateTruck]) -> list[Cause]:
    parts: dict[Hashable, list[Delay]] = defaultdict(list)
    costs: dict[Hashable, Fraction] = defaultdict(Fraction)
    for truck in trucks:
        for part in truck.parts:
            parts[root := part.cause].append(part)
            costs[root] += truck.cost * part.length / truck.route.lateness
    return sorted((Cause(parts[root], costs[root]) for root in parts), key=lambda cause: (-cause.cost, -cause.length))


def _reasons(times: Times, truck: LateTruck) -> list[tuple[int, str]]:
    """The truck's lateness in parts, the longest first. All waits for one door are one part."""
    alike: dict[Hashable, list[Delay]] = defaultdict(list)
    for part in truck.parts:
        alike[part.kind, part.kind == "route" or part.stop.dock, part.cause].append(part)
    found = [(sum(part.length for part in parts), _reason(times, truck, parts)) for parts in alike.values()]
    return sorted(found, key=lambda reason: -reason[0])


def why_late(times: Times, truck: LateTruck) -> str:
    parts = _reasons(times, truck)
    return parts[0][1] if len(parts) == 1 else "; ".join(f"{words} ({times.length(n)})" for n, words in parts)


def _reason(times: Times, truck: LateTruck, parts: list[Delay]) -> str:
    part, others = parts[0], [*dict.fromkeys(part.other.truck for part in parts if part.other)]
    stop, dock = part.stop, part.stop.dock
    door = f"{_a_door(stop.door_type)} at {dock}" if stop.door_type else f"door {stop.door_name} of {dock}"
    missed = f"started late at {dock}, at {times.at(stop.start)}"
    words = {
        "arrival": lambda: f"arrived at {times.at(thousandths(truck.route.truck.release))}, too late for its load",
        "earlier job": lambda: f"waited for its earlier job, {others[0]}",
        "goods": lambda: f"waited at {dock} for {part.product} from {others[0]}",
        "floor": lambda: f"waited for floor space at {dock}, to be cleared by {others[0]}",
        "break": lambda: f"stopped for {_break(times, part)}",
        "door": lambda: f"waited for {door}, behind {listed(others)}",
        "closure": lambda: f"waited out {_closure(times, part)}",
        "crew": lambda: f"waited for a forklift or crew at {dock}",
        "route": lambda: f"stopped at {counted(len(truck.route.stops), 'dock')}",
        "overrun": lambda: f"took longer at {dock} than its load should",
        "past": lambda: missed if stop.past else f"could have started at {dock} before now, and has not",
        "pin": lambda: f"is pinned to {times.at(stop.start)} at {dock}",
        "choice of door": lambda: f"kept to door {stop.door_name} of {dock}, though another stood free",
        "plan": lambda: f"is planned later at {dock} than it could start",
    }[part.kind]()
    return f"{words}, held up in turn by {_cause_of(times, part.root)}" if part.root else words


def why_unavoidable(times: Times, truck: LateTruck) -> str:
    """Empty if no lateness is proven."""
    if not truck.unavoidable:
        return ""
    earliest = truck.earliest
    goods = f"too little {earliest.product} before {times.at(earliest.available)}"
    because = {
        "arrival": "its arrival and its load",
        "past": "what has already happened",
        "pin": "its pinned visit",
        "route": "the docks that its load needs",
        "closure": "closed doors",
        "goods": goods,
        "goods and closure": f"{goods}, and then closed doors",
    }[earliest.reason]
    return f"no plan has it leave before {times.at(earliest.time)}, given {because}"


def cause_name(times: Times, cause: Cause) -> str:
    return _cause_of(times, cause.parts[0].root or cause.parts[0])


def _cause_of(times: Times, part: Delay) -> str:
    stop, other = part.stop, part.other and part.other.truck
    doors = f"{stop.door_type.removesuffix(' door')} doors" if stop.door_type else "doors"
    return {
        "arrival": lambda: f"{stop.truck} arrives too late",
        "earlier job": lambda: f"the earlier job {other}",
        "goods": lambda: f"goods from {other}",
        "floor": lambda: f"floor space at {stop.dock}",
        "break": lambda: _break(times, part),
        "door": lambda: f"busy {doors} for {stop.side} trucks at {stop.dock}",
        "closure": lambda: _closure(times, part),
        "crew": lambda: f"too few forklifts or crew at {stop.dock}",
        "route": lambda: "stops at more than one dock",
        "overrun": lambda: "visits that took longer",
        "past": lambda: "late starts",
        "pin": lambda: "pinned visits",
        "choice of door": lambda: "trucks that keep to their doors",
        "plan": lambda: "starts that could be earlier",
    }[part.kind]()


def cause_line(times: Times, cause: Cause) -> str:
    trucks = "" if cause.parts[0].kind == "arrival" else f" for {listed(cause.trucks)}"
    cost = f" (cost {round(cause.cost):,})" if cause.cost >= 1 else ""
    return f"{cause_name(times, cause)}: {times.length(cause.length)}{cost}{trucks}"


def _a_door(door_type: str) -> str:
    return f"{'an' if door_type[0].lower() in 'aeiou' else 'a'} {door_type.removesuffix(' door')} door"


def _break(times: Times, part: Delay) -> str:
    assert part.pause
    return f"the break at {part.stop.dock} from {times.at(part.pause[0])} to {times.at(part.pause[1])}"


def _closure(times: Times, part: Delay) -> str:
    assert part.closure
    start, end, side, door = astuple(part.closure)
    doors = f"{side or ''} door {part.stop.door_name} at ".lstrip() if door else f"the {side} doors at " if side else ""
    span = f"from {times.at(thousandths(start))} to {times.at(thousandths(end))}"
    return f"the closure of {doors}{part.stop.dock} {span}"
