"""How late a day can end and how much it can cost, both of which must fit the integers of the search."""

from collections.abc import Iterator, Mapping
from datetime import date
from math import gcd

from .description import Description
from .errors import Fault
from .limits import MOST_COST_STEPS
from .times import LATEST, MINUTES_A_DAY, Time, thousandths


def too_large(instance: Description, units: int) -> Iterator[Fault]:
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
    if sum(worst.values()) > MOST_COST_STEPS * step:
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
