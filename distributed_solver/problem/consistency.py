"""What must hold between the parts of an instance, each of which is sound by itself."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from itertools import pairwise
from math import gcd
from operator import attrgetter

from . import limits, rules
from .clock import show_time
from .description import Description
from .dock import Dock
from .errors import Fault, Faults
from .schedule import Visit
from .text import counted, printable, quoted, suggestion
from .times import LATEST, MINUTES_A_DAY, Time, from_thousandths, thousandths
from .truck import Job, Truck
from .values import SIDES, Side, total

_MOST_SUGGESTIONS = 100
_LONGEST_CIRCLE_SHOWN = 6


def require_consistent(instance: Description) -> None:
    supply, demand = instance.supply(), instance.demand()
    _raise_any(*_sizes(instance, supply, demand))
    _raise_any(
        *_repeated_names(instance),
        *travel_faults(instance.travel_time, [dock.name for dock in instance.docks]),
        *_instant_visits(instance),
        *_imbalances(instance, supply, demand),
        *_too_large(instance, supply.total() + demand.total()),
    )
    _raise_any(*_earlier_jobs(instance))
    _raise_any(*_pin_faults(instance), *_announcement_faults(instance), *_unserved_trucks(instance))
    if instance.cuts and not any(instance.loads[key] or truck.is_booking for key, truck in instance.fleet.items()):
        _raise_any(("", "there are no trucks to schedule: nothing is in stock or comes in for the outbound trucks"))


def _raise_any(*found: Fault) -> None:
    faults = Faults()
    for fault in found:
        faults.add(*fault)
    faults.raise_any()


def _sizes(instance: Description, supply: Counter[str], demand: Counter[str]) -> Iterator[Fault]:
    trucks = [*instance.inbound, *instance.outbound]
    if not instance.docks:
        yield "docks", "a day needs at least one dock"
    if not trucks:
        yield "", "there are no trucks to schedule"
    for count, most, what in (
        (len(instance.docks), limits.MOST_DOCKS, "docks"),
        (len(trucks), limits.MOST_TRUCKS, "trucks"),
        (len(supply.keys() | demand.keys()), limits.MOST_PRODUCTS, "products"),
        (sum(len(truck.load) for truck in trucks), limits.MOST_LINES, "load lines"),
        (max(supply.total(), demand.total()), limits.MOST_UNITS, "units"),
    ):
        if count > most:
            yield "", f"{count:,} {what} are too many: the limit is {most:,}"


def _repeated_names(instance: Description) -> Iterator[Fault]:
    for place, members in (("docks", instance.docks), ("inbound", instance.inbound), ("outbound", instance.outbound)):
        for name, count in Counter(member.name for member in members).items():
            if count > 1:
                yield place, f"the name {quoted(name)} is repeated ({count} times); each needs a name of its own"


def travel_faults(matrix: Time | Mapping[str, Mapping[str, Time]], docks: Sequence[str]) -> Iterator[Fault]:
    if not isinstance(matrix, Mapping):
        return
    named = dict.fromkeys(name for origin, row in matrix.items() for name in (origin, *row))
    for name in named:
        if name not in docks:
            yield "travel_time", f"unknown dock {quoted(name)}{suggestion(str(name), docks)}"
    for origin in docks:
        row = matrix.get(origin, {})
        if row.get(origin):
            yield "travel_time", f"the time from {quoted(origin)} to itself must be 0"
        if missing := [quoted(target) for target in docks if target != origin and target not in row]:
            yield "travel_time", f"no time is given from {quoted(origin)} to {', '.join(missing)}"


def _instant_visits(instance: Description) -> Iterator[Fault]:
    trucks = [*instance.inbound, *instance.outbound]
    for truck in trucks:
        if truck.is_booking and not instance.pace(truck)[0]:
            cause = "has no load, so it is a booking and needs a visit_time above 0; give it that, or a load"
            yield f"truck {quoted(truck.name)}", cause
    instant = [truck for truck in trucks if truck.load and not any(instance.pace(truck))]
    cause = "must be above 0 where visit_time is 0, or a visit would have no length"
    if any(truck.visit_time is None and truck.handling_time is None for truck in instant):
        yield "handling_time", cause
    for truck in instant:
        if truck.visit_time is not None or truck.handling_time is not None:
            yield f"truck {quoted(truck.name)}, handling_time", cause


def _earlier_jobs(instance: Description) -> Iterator[Fault]:
    earlier: dict[tuple[Side, str], Job] = {key: truck.after for key, truck in instance.fleet.items() if truck.after}
    for number, (key, job) in enumerate((key, job) for key, job in earlier.items() if job not in instance.fleet):
        names = (truck.name for truck in instance.trucks(job.side))
        hint = suggestion(job.truck, names) if number < _MOST_SUGGESTIONS else ""
        yield f"{_named(key)}, after", f"the day has no {_named(job)}{hint}"
    while earlier:
        chain = [next(reversed(earlier))]
        while chain[-1] in earlier:
            chain.append(earlier.pop(chain[-1]))
        if circle := chain[chain.index(chain[-1]) + 1 :]:
            links = ", which comes after ".join(map(_named, circle[:_LONGEST_CIRCLE_SHOWN]))
            rest = ", and so on" if circle[_LONGEST_CIRCLE_SHOWN:] else ""
            yield f"{_named(chain[-1])}, after", f"these form a circle, so none can start: it comes after {links}{rest}"


def _unserved_trucks(instance: Description) -> Iterator[Fault]:
    """Trucks that need a type of door, or a crew, that they can find nowhere."""
    last_crew = {dock.name: dock.roster[-1].size for dock in instance.docks if dock.roster}
    least_crew = min(last_crew.values(), default=limits.MOST_CREW)

    @cache
    def docks_with_a_door(side: Side, door_type: str | None) -> list[Dock]:
        return [dock for dock in instance.docks if dock.doors_for(side, door_type)]

    for key, truck in instance.fleet.items():
        if (truck.door_type is None and truck.crew <= least_crew) or key not in instance.loads_left:
            continue
        docks = docks_with_a_door(key[0], truck.door_type)
        if truck.door_type and not docks:
            types = {kind for dock in instance.docks for kind in dock.door_types} - {truck.door_type}
            cause = f"no {key[0]} or shared door has the type {quoted(truck.door_type)}"
            yield f"{_named(key)}, door_type", cause + suggestion(truck.door_type, sorted(types))
        usable = [dock.name for dock in docks if truck.is_booking or any(map(dock.handles, truck.load))]
        if usable and truck.crew > (most := max(last_crew.get(name, truck.crew) for name in usable)):
            cause = f"needs a crew of {truck.crew}, but no dock that it can use has more than {most}"
            if any(len(instance.dock_named[name].roster) > 1 for name in usable):
                cause += " in the last step of its roster. That step holds for ever, so that overtime shows as lateness"
            yield f"{_named(key)}, crew", cause


def _named(key: tuple[Side, str]) -> str:
    return f"{key[0]} truck {quoted(key[1])}"


def _imbalances(instance: Description, supply: Counter[str], demand: Counter[str]) -> Iterator[Fault]:
    uneven = [product for product in {**supply, **demand} if supply[product] != demand[product]]
    for product in uneven:
        excess = supply[product] - demand[product]
        if instance.allow_surplus if excess > 0 else instance.allow_shortage:
            continue
        stock = sum(dock.stock.get(product, 0) for dock in instance.docks)
        cause = (
            f"supply differs from demand by {abs(excess)}: {f'the docks hold {stock:,}, ' if stock else ''}"
            f"inbound trucks bring {counted(supply[product] - stock, 'unit')} "
            f"and outbound trucks take {demand[product]:,}"
        )
        hint = ""
        if len(uneven) <= 50 and not (supply[product] and demand[product]):
            hint = suggestion(product, (other for other in uneven if supply[other] - demand[other] == -excess))
        switch = "allow_surplus leaves the rest on the floor" if excess > 0 else "allow_shortage cuts outbound loads"
        yield f"product {quoted(product)}", f"{cause}{hint or '.'} If that is meant, the setting {switch}."


def _pin_faults(instance: Description) -> Iterator[Fault]:
    """Pins are held to each rule that further visits could not mend. Of the past, only what it names is judged."""
    if instance.pinned:
        pins = sorted(instance.pinned, key=attrgetter("start"))
        broken = [*rules.strangers(instance, pins)] or [
            *rules.at_the_doors(instance, pins),
            *_pinned_routes(instance, pins),
        ]
        yield from (("pinned", printable(message)) for _, message in broken)


def _pinned_routes(instance: Description, pins: list[Visit]) -> rules.Broken:
    routes = rules.routes_of(pins)
    for side in SIDES:
        for truck in instance.trucks(side):
            if route := routes.get((side, truck.name)):
                yield from rules.along_the_route(instance, truck, route)
                yield from _pinned_route(instance, truck, route)
                if truck.after in routes:
                    last = max(routes[truck.after], key=attrgetter("end"))
                    # A further visit of either truck could come between the two, and shorten the way.
                    is_direct = not instance.loads_left.keys() & {truck.after, (side, truck.name)}
                    travel = instance.travel(last.dock, route[0].dock) if is_direct else 0
                    yield from rules.next_job(instance, last, route, travel)


def _pinned_route(instance: Description, truck: Truck, route: list[Visit]) -> rules.Broken:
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


def _announcement_faults(instance: Description) -> Iterator[Fault]:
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


def _too_large(instance: Description, units: int) -> Iterator[Fault]:
    """How late the day can end, and how much it can cost, must fit the integers of the search."""
    parts = _longest_day(instance, units)
    horizon, largest = sum(parts.values()) // 1000, max(parts, key=parts.__getitem__)
    if horizon >= LATEST:
        yield largest, f"is too large: the day could last until {horizon:,}, and times must stay below {LATEST:,}"
    elif instance.first_day and not instance.clock:
        yield "first_day", "has a meaning only with clock times; set clock to true"
    elif instance.first_day and horizon // MINUTES_A_DAY >= (date.max - instance.first_day).days:
        yield largest, f"is too large: from {instance.first_day}, the day could last beyond the year {date.max.year}"
    elif set(instance.weights) != {"makespan"}:
        yield from _too_dear(instance, sum(parts.values()))


def _longest_day(instance: Description, units: int) -> dict[str, int]:
    """In thousandths, by field: a schedule that does one thing at a time, with every truck at every dock."""
    trucks = [*instance.inbound, *instance.outbound]
    visits = min(len(trucks) * len(instance.docks), units + sum(truck.is_booking for truck in trucks))
    waits = {
        "release": max(truck.release for truck in trucks),
        "now": instance.now or 0,
        "closed": max((closure.end for dock in instance.docks for closure in dock.closed), default=0),
        "breaks": max((pause.end for dock in instance.docks for pause in dock.breaks), default=0),
        "crew": max((step.start for dock in instance.docks for step in dock.roster), default=0),
        "pinned": max((visit.end for visit in instance.pinned), default=0),
    }
    longest_wait = max(waits, key=waits.__getitem__)
    paces = [*map(instance.pace, trucks)]
    return {
        longest_wait: thousandths(waits[longest_wait]),
        "handling_time": sum(
            thousandths(each) * sum(truck.load.values()) for truck, (_, each) in zip(trucks, paces, strict=True)
        ),
        "visit_time": thousandths(max(fixed for fixed, _ in paces)) * visits,
        "travel_time": thousandths(max(_travel_times(instance), default=0)) * visits,
        "changeover_time": thousandths(instance.changeover_time) * visits,
        "transfer_time": thousandths(instance.transfer_time) * visits,
    }


def _too_dear(instance: Description, horizon: int) -> Iterator[Fault]:
    """The search counts cost in the largest step that divides all it can change by. Amounts are in billionths."""
    tick = gcd(*map(thousandths, set(_times(instance))))
    if not tick:
        return
    trucks = [*instance.inbound, *instance.outbound]
    weights = [thousandths(truck.cost_weight) for truck in trucks]
    pressed = [thousandths(truck.cost_weight) for truck in trucks if truck.due is not None]
    steps_and_worst = {
        "makespan": (1000 * tick, 1000 * horizon),
        "lateness": (gcd(*pressed) * tick, sum(pressed) * horizon),
        "late_trucks": (gcd(*pressed) * 1000, sum(pressed) * 1000),
        "turnaround": (gcd(*weights) * tick, sum(weights) * horizon),
        "changes": (1000**2, len(instance.announced) * 1000**2),
    }
    step = gcd(*(thousandths(weight) * steps_and_worst[term][0] for term, weight in instance.weights.items()))
    worst = {term: thousandths(weight) * steps_and_worst[term][1] for term, weight in instance.weights.items()}
    if sum(worst.values()) > limits.MOST_COST_STEPS * step:
        reach = f"mostly by {max(worst, key=worst.__getitem__)}, they could reach {sum(worst.values()) / 1e9:.3g}"
        cure = "use smaller weights and cost_weight, or fewer decimals in them and in the times"
        yield "objective", f"costs are too large to hold exactly: {reach} in steps of {step / 1e9:.3g}; {cure}"


def _travel_times(instance: Description) -> list[Time]:
    travel = instance.travel_time
    return [time for row in travel.values() for time in row.values()] if isinstance(travel, Mapping) else [travel]


def _times(instance: Description) -> Iterator[Time]:
    yield from (instance.changeover_time, instance.transfer_time, instance.now or 0, *_travel_times(instance))
    for truck in (*instance.inbound, *instance.outbound):
        yield from (truck.release, truck.due or 0, *instance.pace(truck))
    for dock in instance.docks:
        yield from (time for closure in dock.closed for time in (closure.start, closure.end))
        yield from (time for pause in dock.breaks for time in (pause.start, pause.end))
        yield from (step.start for step in dock.roster)
    yield from (time for visit in instance.pinned for time in (visit.start, visit.end))
