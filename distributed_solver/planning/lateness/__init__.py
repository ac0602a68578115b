"""Why each late truck of a valid schedule is late. docs/pictures.md gives the method. Times are in thousandths."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...problem.instance import Instance
from ...problem.times import thousandths
from ..timeline import Route
from .delays import Delay, Delays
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
            since = None if delay.since is None else delay.since + delay.length - length
            parts.append(delay._replace(length=length, since=since))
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
            parts[root := _root(part)].append(part)
            costs[root] += truck.cost * part.length / truck.route.lateness
    return sorted((Cause(parts[root], costs[root]) for root in parts), key=lambda cause: (-cause.cost, -cause.length))


def _root(part: Delay) -> Hashable:
    """What a planner could act on."""
    match part.kind:
        case "arrival":
            return part.kind, part.stop.side, part.stop.truck
        case "goods":
            return part.kind, part.other and part.other.truck
        case "door":
            return part.kind, part.stop.dock, part.stop.side
        case "closure" | "floor":
            return part.kind, part.stop.dock, part.closure
    return part.kind
