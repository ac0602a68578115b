"""Why a day has no schedule, where counting shows it. Trucks may wait for ever, so only a pin can come too soon."""

import numpy as np

from ..problem.day import UNLIMITED, Day, Integers
from ..problem.encoding import Encoding
from ..problem.features import REAL_DAY_FEATURES, Feature, features
from ..problem.instance import SIDES
from ..problem.rules import check
from ..problem.schedule import Schedule
from ..problem.text import counted, quoted
from .floor import remedy, sufficient_capacities
from .trucks import NEVER, Trucks
from .words import dock_names, listed, time_of, truck_name

# The argument and its remedy need every unit to come on one truck and leave on another, each at a door of its own.
CROWDED_FLOOR_FEATURES = REAL_DAY_FEATURES - {
    Feature.STOCK,
    Feature.SURPLUS,
    Feature.PINNED,
    Feature.SHARED_DOORS,
    Feature.NO_INBOUND_DOORS,
    Feature.NO_OUTBOUND_DOORS,
}


def infeasibility(encoding: Encoding) -> str | None:
    """A cause that counting alone proves, or None, which proves nothing."""
    if cause := no_way_through(encoding):
        return cause
    if cause := crowded_floor(encoding):
        return f"{cause}; {remedy(encoding, sufficient_capacities(encoding.day))}"
    return surplus_without_room(encoding)


def no_way_through(encoding: Encoding) -> str | None:
    """A cause that no floor space would mend."""
    day = encoding.day
    carried = np.unique(day.line_product)
    if len(homeless := carried[~day.handles[:, carried].any(axis=0)]):
        return f"no dock handles {listed('product', (encoding.products[product] for product in homeless))}"
    if day.real is None:
        return None
    if not len(day.release):
        broken = check(encoding.instance, Schedule(encoding.instance.pinned))
        return f"every visit is pinned, and they break {broken[0]}" if broken else None
    trucks = Trucks(day)
    return _no_door(encoding, trucks) or _out_of_reach(encoding, trucks) or _pin_without_goods(encoding, trucks)


def _no_door(encoding: Encoding, trucks: Trucks) -> str | None:
    day = encoding.day
    possible = day.handles[:, day.line_product] & trucks.real.may_visit.T[:, day.line_truck]
    for line in np.flatnonzero(~possible.any(axis=0))[:1]:
        truck, product, side = day.line_truck[line], day.line_product[line], int(not trucks.brought[line])
        docks = np.flatnonzero(day.handles[:, product])
        why = f"there is no {SIDES[side]} door"
        if day.doors[side, docks].any():
            why = "it has a pinned visit already" + ("" if day.doors[side, docks].all() else f" or {why}")
        goods = f"{'load' if side else 'unload'} product {quoted(encoding.products[product])}"
        return f"{truck_name(encoding, truck)} can {goods} only at {dock_names(encoding, docks)}, where {why}"
    return None


def _out_of_reach(encoding: Encoding, trucks: Trucks) -> str | None:
    """Goods never move between docks, so only those count that can get to where some truck can load them."""
    day, real, products = encoding.day, trucks.real, len(encoding.products)
    wanted = np.bincount(day.line_product, day.line_units * ~trucks.brought, products).astype(np.int64)
    outlets = np.array([np.bincount(day.line_product, at & ~trucks.brought, products) > 0 for at in trucks.allowed])
    floor = real.stock.copy()
    np.add.at(floor, (real.pinned_goods[:, 1], real.pinned_goods[:, 2]), np.maximum(real.pinned_goods[:, 3], 0))
    arrives = (trucks.allowed & outlets[:, day.line_product]).any(axis=0) & trucks.brought
    there = (np.maximum(floor, 0) * outlets).sum(axis=0)
    there += np.bincount(day.line_product, day.line_units * arrives, products).astype(np.int64)
    for product in np.flatnonzero(there < wanted)[:1]:
        goods = f"{counted(wanted[product], 'unit')} of product {quoted(encoding.products[product])}"
        return f"outbound trucks must load {goods}, but only {there[product]:,} can get to a dock where they can do so"
    for line in np.flatnonzero(~trucks.allowed.any(axis=0))[:1]:
        product = quoted(encoding.products[day.line_product[line]])
        return f"product {product} cannot get to a dock where {truck_name(encoding, day.line_truck[line])} can load it"
    for truck in np.flatnonzero(trucks.earliest_departure >= NEVER)[:1]:
        return f"too few of the goods for {truck_name(encoding, truck)} can get to the docks where it can load them"
    return None


def _pin_without_goods(encoding: Encoding, trucks: Trucks) -> str | None:
    day, pins = encoding.day, trucks.real.pinned_goods
    for dock, product in np.unique(pins[pins[:, 3] < 0, 1:3], axis=0).tolist():
        times, units = pins[(pins[:, 1] == dock) & (pins[:, 2] == product)][:, [0, 3]].T
        lines = np.flatnonzero(trucks.allowed[dock] & trucks.brought & (day.line_product == product))
        arrivals = trucks.earliest_arrival(dock)[day.line_truck[lines]]
        for time in times[units < 0].tolist():
            left = trucks.real.stock[dock, product] + units[times <= time].sum()
            if (short := -left - day.line_units[lines[arrivals <= time]].sum()) > 0:
                where = f"{dock_names(encoding, [dock])} at {time_of(encoding, time)}"
                goods = f"{counted(short, 'unit')} of product {quoted(encoding.products[product])}"
                who = _pinned_truck(encoding, dock, product, time)
                return f"{who} is pinned to {where}, but {goods} that it loads cannot be there by then"
    return None


def _pinned_truck(encoding: Encoding, dock: int, product: int, time: int) -> str:
    """The one that is pinned to load this product there and then."""
    place = "outbound", encoding.instance.docks[dock].name, encoding.time(time)
    pins = [pin for pin in encoding.instance.pinned if (pin.side, pin.dock, pin.start) == place]
    return f"outbound truck {quoted(next(pin.truck for pin in pins if encoding.products[product] in pin.load))}"


def surplus_without_room(encoding: Encoding) -> str | None:
    """A dock ends with no more than its capacity or its opening stock, plus goods of the past still on their way."""
    day, real = encoding.day, encoding.day.real
    if real is None or (day.capacity >= UNLIMITED).any():
        return None
    pins, signs = real.pinned_goods, np.where(day.line_truck < day.inbound_count, 1, -1)
    left = int(real.stock.sum() + pins[:, 3].sum() + day.line_units @ signs)
    room = int(np.maximum(day.capacity, real.stock.sum(axis=1)).sum() + pins[pins[:, 4] == 0, 3].sum())
    if left <= room:
        return None
    return f"a surplus of {counted(left, 'unit')} stays on the floor, but the docks have room for only {room:,}"


def crowded_floor(encoding: Encoding) -> str | None:
    """A visit's units lie on the floor, but for those of the trucks that meet it at that instant, one at each door."""
    day, docks = encoding.day, encoding.instance.docks
    if day.real is not None and not features(encoding.instance) <= CROWDED_FLOOR_FEATURES:
        return None
    units = np.add.reduceat(day.line_units, day.first_line[:-1])
    if units.max() <= day.capacity.min():
        return None
    most = Trucks(day).most.T
    met = np.array([_met_at_once(day, dock, most[:, dock]) for dock in range(len(docks))]).T
    confined = day.handles & (day.handles.sum(axis=0) == 1)
    for dock in np.flatnonzero(confined.any(axis=1) & (day.capacity < units.max())).tolist():
        on_floor = _least_on_floor(day, dock, day.line_units * confined[dock, day.line_product], met[:, dock])
        if on_floor.max() > day.capacity[dock]:
            who, need = truck_name(encoding, int(on_floor.argmax())), counted(on_floor.max(), "unit")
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
        f"{truck_name(encoding, truck)} has {counted(units[truck], 'unit')}, but the capacity at {names} "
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
