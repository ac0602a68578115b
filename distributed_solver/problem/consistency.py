"""What must hold between the parts of an instance, each of which is sound by itself."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

from . import limits
from .errors import Faults
from .text import counted, quoted, suggestion
from .times import LATEST, MINUTES_A_DAY, Time, thousandths

if TYPE_CHECKING:
    from .instance import Instance, Truck

Fault = tuple[str, str]  # place and cause


def require_consistent(instance: Instance) -> None:
    supply, demand = units_by_product(instance.inbound), units_by_product(instance.outbound)
    faults = Faults()
    for fault in _sizes(instance, supply):
        faults.add(*fault)
    faults.raise_any()
    for fault in (
        *_repeated_names(instance),
        *travel_faults(instance.travel_time, [dock.name for dock in instance.docks]),
        *imbalances(supply, demand),
        *_horizon(instance, supply.total() + demand.total()),
    ):
        faults.add(*fault)
    faults.raise_any()


def units_by_product(trucks: Iterable[Truck]) -> Counter[str]:
    totals: Counter[str] = Counter()
    for truck in trucks:
        for product, units in truck.load.items():
            totals[product] += units
    return totals


def _sizes(instance: Instance, supply: Counter[str]) -> Iterator[Fault]:
    trucks = [*instance.inbound, *instance.outbound]
    if not instance.docks:
        yield "docks", "a day needs at least one dock"
    if not trucks:
        yield "", "there are no trucks to schedule"
    for count, most, what in (
        (len(instance.docks), limits.MOST_DOCKS, "docks"),
        (len(trucks), limits.MOST_TRUCKS, "trucks"),
        (len(supply), limits.MOST_PRODUCTS, "products"),
        (sum(len(truck.load) for truck in trucks), limits.MOST_LINES, "load lines"),
        (supply.total(), limits.MOST_UNITS, "units"),
    ):
        if count > most:
            yield "", f"{count:,} {what} are too many: the limit is {most:,}"


def _repeated_names(instance: Instance) -> Iterator[Fault]:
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


def imbalances(supply: Counter[str], demand: Counter[str]) -> Iterator[Fault]:
    uneven = [product for product in {**supply, **demand} if supply[product] != demand[product]]
    for product in uneven:
        excess = supply[product] - demand[product]
        cause = (
            f"supply differs from demand by {abs(excess)}: inbound trucks bring {counted(supply[product], 'unit')} "
            f"and outbound trucks take {demand[product]:,}"
        )
        if len(uneven) <= 50 and not (supply[product] and demand[product]):
            cause += suggestion(product, (other for other in uneven if supply[other] - demand[other] == -excess))
        yield f"product {quoted(product)}", cause


def _horizon(instance: Instance, units: int) -> Iterator[Fault]:
    """Even a schedule that does one thing at a time, with every truck at every dock, must have times that fit."""
    trucks, travel = [*instance.inbound, *instance.outbound], instance.travel_time
    if isinstance(travel, Mapping):
        travel = max((time for row in travel.values() for time in row.values()), default=0)
    visits = min(len(trucks) * len(instance.docks), units)
    parts = {
        "release": thousandths(max(truck.release for truck in trucks)),
        "handling_time": thousandths(instance.handling_time) * units,
        "travel_time": thousandths(travel) * visits,
        "changeover_time": thousandths(instance.changeover_time) * visits,
        "transfer_time": thousandths(instance.transfer_time) * visits,
    }
    horizon, largest = sum(parts.values()) // 1000, max(parts, key=parts.__getitem__)
    if horizon >= LATEST:
        yield largest, f"is too large: the day could last until {horizon:,}, and times must stay below {LATEST:,}"
    elif instance.first_day and not instance.clock:
        yield "first_day", "has a meaning only with clock times; set clock to true"
    elif instance.first_day and horizon // MINUTES_A_DAY >= (date.max - instance.first_day).days:
        yield largest, f"is too large: from {instance.first_day}, the day could last beyond the year {date.max.year}"
