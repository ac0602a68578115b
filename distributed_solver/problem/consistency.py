"""What must hold between the parts of an instance, each of which is sound by itself."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from . import limits
from .description import Description
from .errors import Fault, Faults
from .horizon import too_large
from .pins import announcement_faults, pin_faults
from .text import counted, quoted, suggestion
from .times import Time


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
    _raise_any(*pin_faults(instance), *announcement_faults(instance))
    if instance.cuts and not any(instance.loads.values()):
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
    instant = [truck for truck in (*instance.inbound, *instance.outbound) if not any(instance.pace(truck))]
    cause = "must be above 0 where visit_time is 0, or a visit would have no length"
    if any(truck.visit_time is None and truck.handling_time is None for truck in instant):
        yield "handling_time", cause
    for truck in instant:
        if truck.visit_time is not None or truck.handling_time is not None:
            yield f"truck {quoted(truck.name)}, handling_time", cause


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
