"""Why a day has no schedule. Trucks may wait for ever, so only products and floor space can be the cause."""

import numpy as np

from ..problem.day import Day, Integers
from ..problem.encoding import Encoding
from ..problem.text import counted, quoted
from .floor import remedy, sufficient_capacities
from .limits import reach

MOST_NAMED_PRODUCTS = 5


def infeasibility(encoding: Encoding) -> str | None:
    """A cause that counting alone proves, or None, which proves nothing."""
    if cause := homeless_products(encoding):
        return cause
    if cause := crowded_floor(encoding):
        return f"{cause}; {remedy(encoding, sufficient_capacities(encoding.day))}"
    return None


def homeless_products(encoding: Encoding) -> str | None:
    homeless = np.flatnonzero(~encoding.day.handles.any(axis=0))
    if not len(homeless):
        return None
    names = ", ".join(quoted(encoding.products[product]) for product in homeless[:MOST_NAMED_PRODUCTS])
    more = f" and {len(homeless) - MOST_NAMED_PRODUCTS:,} more" if len(homeless) > MOST_NAMED_PRODUCTS else ""
    return f"no dock handles product{'s' * (len(homeless) > 1)} {names}{more}"


def crowded_floor(encoding: Encoding) -> str | None:
    """A visit's units lie on the floor, but for those of the trucks that meet it at that instant, one at each door."""
    day, docks = encoding.day, encoding.instance.docks
    units = np.add.reduceat(day.line_units, day.first_line[:-1])
    if units.max() <= day.capacity.min():
        return None
    most = reach(day)
    met = np.array([_met_at_once(day, dock, most[:, dock]) for dock in range(len(docks))]).T
    confined = day.handles & (day.handles.sum(axis=0) == 1)
    for dock in np.flatnonzero(confined.any(axis=1) & (day.capacity < units.max())).tolist():
        on_floor = _least_on_floor(day, dock, day.line_units * confined[dock, day.line_product], met[:, dock])
        if on_floor.max() > day.capacity[dock]:
            who, need = _truck(encoding, int(on_floor.argmax())), counted(on_floor.max(), "unit")
            return (
                f"the capacity of dock {quoted(docks[dock].name)} is {day.capacity[dock]:,}, "
                f"but {who} needs room there for at least {need}"
            )
    passable = np.minimum(most, day.capacity + met).sum(axis=1)
    if (passable >= units).all():
        return None
    truck = int((units - passable).argmax())
    too_small = np.flatnonzero(most[truck] > day.capacity + met[truck]).tolist()
    names = ", ".join(quoted(docks[dock].name) for dock in too_small)
    return (
        f"{_truck(encoding, truck)} has {counted(units[truck], 'unit')}, but the capacity at {names} "
        f"lets only {passable[truck]:,} pass"
    )


def _met_at_once(day: Day, dock: int, most: Integers) -> Integers:
    """For each truck, the most that the other side can move at `dock` at one instant."""
    sides = np.split(most, [day.inbound_count])
    largest = [np.sort(side)[-doors:].sum() for side, doors in zip(sides, day.doors[:, dock], strict=True)]
    return np.repeat(largest[::-1], [len(side) for side in sides])


def _least_on_floor(day: Day, dock: int, sure: Integers, met: Integers) -> Integers:
    """For each truck, how many of its `sure` units by line cannot be met, counted by product or all together."""
    lines = np.flatnonzero(sure)
    side, product = (day.line_truck[lines] >= day.inbound_count).astype(np.int64), day.line_product[lines]
    order = np.lexsort((-sure[lines], 2 * product + side))
    kind = (2 * product + side)[order]
    at_a_door = np.arange(len(kind)) - np.searchsorted(kind, kind) < day.doors[kind % 2, dock]
    met_by_kind = np.bincount(kind, sure[lines[order]] * at_a_door).astype(np.int64)
    unmet = np.zeros_like(sure)
    unmet[lines] = np.maximum(sure[lines] - met_by_kind[2 * product + 1 - side], 0)
    starts = day.first_line[:-1]
    return np.maximum(np.add.reduceat(unmet, starts), np.add.reduceat(sure, starts) - met)


def _truck(encoding: Encoding, truck: int) -> str:
    instance, outbound = encoding.instance, truck - encoding.day.inbound_count
    if outbound < 0:
        return f"inbound truck {quoted(instance.inbound[truck].name)}"
    return f"outbound truck {quoted(instance.outbound[outbound].name)}"
