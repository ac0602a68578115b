"""What must hold between the parts of an instance, each of which is sound by itself."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from . import limits
from .description import Description
from .dock import Dock
from .errors import Fault, Faults
from .horizon import too_large
from .pins import announcement_faults, pin_faults
from .records import Side
from .text import counted, quoted, suggestion
from .times import Time
from .truck import Job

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
        *too_large(instance, supply.total() + demand.total()),
    )
    _raise_any(*_earlier_jobs(instance))
    _raise_any(*pin_faults(instance), *announcement_faults(instance), *_unserved_trucks(instance))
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
