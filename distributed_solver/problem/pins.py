"""Pinned and announced visits that no schedule could honour, or that name what the day does not have."""

from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter

from . import rules
from .clock import show_time
from .description import Description
from .errors import Fault
from .records import SIDES
from .schedule import Visit
from .shortage import total
from .text import counted, printable, quoted, suggestion
from .times import Time, from_thousandths, thousandths
from .truck import Truck

_MOST_SUGGESTIONS = 100


def pin_faults(instance: Description) -> Iterator[Fault]:
    """Pins are held to each rule that further visits could not mend. Of the past, only what it names is judged."""
    if instance.pinned:
        pins = sorted(instance.pinned, key=attrgetter("start"))
        broken = [*rules.strangers(instance, pins)] or [*rules.at_the_doors(instance, pins), *_routes(instance, pins)]
        yield from (("pinned", printable(message)) for _, message in broken)


def _routes(instance: Description, pins: list[Visit]) -> rules.Broken:
    routes = rules.routes_of(pins)
    for side in SIDES:
        for truck in instance.trucks(side):
            if route := routes.get((side, truck.name)):
                yield from rules.along_the_route(instance, truck, route)
                yield from _route(instance, truck, route)
                if truck.after in routes:
                    last = max(routes[truck.after], key=attrgetter("end"))
                    # A further visit of either truck could come between the two, and shorten the way.
                    is_direct = not instance.loads_left.keys() & {truck.after, (side, truck.name)}
                    travel = instance.travel(last.dock, route[0].dock) if is_direct else 0
                    yield from rules.next_job(instance, last, route, travel)


def _route(instance: Description, truck: Truck, route: list[Visit]) -> rules.Broken:
    who, moved = f"{route[0].side} truck {truck.name}", total(visit.load for visit in route)
    for product, units in moved.items():
        if units > (has := truck.load.get(product, 0)):
            yield 1, f"{who} moves {counted(units, 'unit')} of {product}, but its load has {has or 'none'}"
    for visit in route:
        if visit.end < visit.start and instance.is_past(visit):
            start, end = show_time(instance, visit.start), show_time(instance, visit.end)
            yield 3, f"{who} ends at dock {visit.dock} at {end}, before it starts at {start}"
    for before, visit in pairwise(route):
        travel = instance.travel(before.dock, visit.dock)
        if moved != truck.load:
            travel = min([travel, *_detour(instance, before.dock, visit.dock)])
        yield from rules.drive(instance, before, visit, travel)


def _detour(instance: Description, origin: str, target: str) -> Iterator[Time]:
    """No way by other docks is shorter than this, though it may be shorter than the direct one."""
    if others := [dock.name for dock in instance.docks if dock.name not in (origin, target)]:
        first = min(instance.travel(origin, other) for other in others)
        last = min(instance.travel(other, target) for other in others)
        yield from_thousandths(thousandths(first) + thousandths(last))


def announcement_faults(instance: Description) -> Iterator[Fault]:
    if not instance.announced:
        return
    docks = {dock.name: dock for dock in instance.docks}
    trucks = {side: dict.fromkeys(truck.name for truck in instance.trucks(side)) for side in SIDES}
    for number, told in enumerate(instance.announced, 1):
        place = f"announced: entry {number}"
        if told.truck not in trucks[told.side]:
            hint = suggestion(told.truck, trucks[told.side]) if number <= _MOST_SUGGESTIONS else ""
            yield place, f"the day has no {told.side} truck {quoted(told.truck)}{hint}"
        if told.dock not in docks:
            yield place, f"the day has no dock {quoted(told.dock)}{suggestion(told.dock, docks)}"
