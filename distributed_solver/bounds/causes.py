"""Why a day has no schedule, where counting shows it.

Trucks may wait for ever, so time matters only for a pin, and for a crew that goes home.
"""

import numpy as np

from ..problem.day import UNLIMITED, Day, Integers
from ..problem.encoding import Encoding
from ..problem.features import REAL_DAY_FEATURES, Feature, features
from ..problem.instance import SIDES
from ..problem.rules import check
from ..problem.schedule import Schedule
from ..problem.text import counted, quoted
from .doors import NEVER
from .trucks import Trucks
from .tuning import COVER_EFFORT
from .words import dock_names, listed, time_of, truck_name

# The argument about a crowded floor needs every unit to come on one truck and leave on another, each at its own door.
# Its remedy also needs all of a dock's outbound doors to be able to start at once, with any trucks.
_REMEDY_FEATURES = (REAL_DAY_FEATURES | {Feature.BREAKS}) - {
    *(Feature.STOCK, Feature.SURPLUS, Feature.PINNED),
    *(Feature.SHARED_DOORS, Feature.NO_INBOUND_DOORS, Feature.NO_OUTBOUND_DOORS),
}
_CROWDED_FLOOR_FEATURES = _REMEDY_FEATURES | {Feature.CREW, Feature.DOOR_TYPE, Feature.AFTER, Feature.BOOKING}


def infeasibility(encoding: Encoding, trucks: Trucks | None = None) -> str | None:
    """A cause that counting alone proves, or None, which proves nothing. `trucks` are as for `counting_bound`."""
    trucks = trucks or Trucks(encoding.day)
    if cause := no_way_through(encoding, trucks):
        return cause
    if cause := crowded_floor(encoding, trucks):
        return with_a_sure_remedy(encoding, cause)
    return surplus_without_room(encoding)


def no_way_through(encoding: Encoding, trucks: Trucks) -> str | None:
    """A cause that no floor space would mend."""
    day = encoding.day
    if len(lines := np.flatnonzero(day.handles.sum(axis=0)[day.line_product] == 0)):
        products = listed("product", (encoding.products[product] for product in np.unique(day.line_product[lines])))
        return f"no dock handles {products}, so {truck_name(encoding, day.line_truck[lines[0]])} cannot be served"
    if day.real is None:
        return None
    if not trucks.count:
        broken = check(encoding.instance, Schedule(encoding.instance.pinned))
        return f"every visit is pinned, and they break {broken[0]}" if broken else None
    tests = _no_door, _crew_gone, _waits_in_a_circle, _out_of_reach, _pin_without_goods, _pin_before_its_earlier_job
    return next((cause for test in tests if (cause := test(encoding, trucks))), None)


def _no_door(encoding: Encoding, trucks: Trucks) -> str | None:
    day, instance = encoding.day, encoding.instance
    possible = day.handles[:, day.line_product] & (trucks.real.may_visit.T & trucks.has_crew)[:, day.line_truck]
    for line in np.flatnonzero(~possible.any(axis=0))[:1]:
        truck, product, key = day.line_truck[line], day.line_product[line], list(encoding.loads)[day.line_truck[line]]
        side, kind, docks, whys = key[0], instance.fleet[key].door_type, np.flatnonzero(day.handles[:, product]), set()
        for dock in docks.tolist():
            if not instance.docks[dock].doors_for(side, kind):
                whys.add(f"there is no {side} door" + (f" of type {quoted(kind)}" if kind else ""))
            elif trucks.has_crew[dock, truck]:
                whys.add("it has a pinned visit already")
            else:
                whys.add(f"a crew of {trucks.real.crew[truck]:,} is never free")
        job = f"{'unload' if side == SIDES[0] else 'load'} product {quoted(encoding.products[product])}"
        job, place = job if day.line_units[line] else "be served", dock_names(encoding, docks)
        return f"{truck_name(encoding, truck)} can {job} only at {place}, where {' or '.join(sorted(whys))}"
    return None


def _crew_gone(encoding: Encoding, trucks: Trucks) -> str | None:
    """Of the trucks that have their goods at some time, one finds no crew from then on."""
    if not len(trucks.real.roster):
        return None
    unstaffed = Trucks(trucks.day._replace(real=trucks.real._replace(roster=trucks.real.roster[:0])))
    if len(stuck := np.flatnonzero(trucks.earliest_departure >= NEVER)) and unstaffed.earliest_departure.max() < NEVER:
        truck = stuck[unstaffed.earliest_departure[stuck].argmin()]  # the others may only be waiting for this one
        need = f"needs a crew of {trucks.real.crew[truck]:,}"
        return f"{truck_name(encoding, truck)} {need}, and the rosters never have that for long enough once it is ready"
    return None


def _waits_in_a_circle(encoding: Encoding, trucks: Trucks) -> str | None:
    """An inbound truck comes after a job that needs its goods. Trucks are served one by one, as if goods never left."""
    day, real, products = trucks.day, trucks.real, len(encoding.products)
    if real.after[trucks.inbound].max(initial=-1) < 0:
        return None
    given = real.stock.clip(0).sum(axis=0) + np.bincount(
        real.pinned_goods[:, 2], real.pinned_goods[:, 3].clip(0), products
    )
    served = np.zeros(trucks.count, np.bool_)
    for _ in range(COVER_EFFORT // (len(day.line_units) + 1_000)):
        there = given + np.bincount(
            day.line_product, day.line_units * (trucks.brought & served[day.line_truck]), products
        )
        lacks_goods = trucks.total(trucks.taken & (day.line_units > there[day.line_product])) > 0
        before, served = served, ~lacks_goods & ((real.after < 0) | served[real.after])
        if (served == before).all():
            for truck in np.flatnonzero(trucks.inbound & ~served & lacks_goods[real.after])[:1]:
                later, earlier = truck_name(encoding, truck), truck_name(encoding, real.after[truck])
                return f"{later} comes after {earlier}, whose goods cannot be there until a truck that waits has come"
            break
    return None


def _pin_before_its_earlier_job(encoding: Encoding, trucks: Trucks) -> str | None:
    for truck, _, time in trucks.real.leave_by.tolist():
        if (leaves := trucks.earliest_departure[truck]) > time:
            late = f"{truck_name(encoding, truck)} cannot leave before {time_of(encoding, leaves)}"
            return f"{late}, but the job that comes after it is pinned at {time_of(encoding, time)}"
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
        first = truck_name(encoding, day.line_truck[trucks.taken & (day.line_product == product)][0])
        short = f"only {there[product]:,} can get to a dock where they can do so"
        return f"outbound trucks, among them {first.removeprefix('outbound truck ')}, must load {goods}, but {short}"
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


def crowded_floor(encoding: Encoding, trucks: Trucks) -> str | None:
    """A visit's units lie on the floor, but for those of the trucks that meet it at that instant, one at each door."""
    day, docks, units = encoding.day, encoding.instance.docks, trucks.units
    if units.max(initial=0) <= day.capacity.min() or not features(encoding.instance) <= _CROWDED_FLOOR_FEATURES:
        return None
    most = trucks.most.T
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


def with_a_sure_remedy(encoding: Encoding, cause: str) -> str:
    """Adds capacities with which the day surely has a schedule, where its rules let us name some without a solver."""
    if not features(encoding.instance) <= _REMEDY_FEATURES:
        return cause
    return f"{cause}; {remedy(encoding, sufficient_capacities(encoding.day))}"


def sufficient_capacities(day: Day) -> Integers:
    """The peak stocks when each product goes to its roomiest dock, and the docks work one after another."""
    home = np.where(day.handles, day.capacity[:, None], -1).argmax(axis=0)[day.line_product]
    peaks = [_peak(day, dock, np.flatnonzero(home == dock)) for dock in range(len(day.handles))]
    return np.maximum(peaks, day.capacity)


def _peak(day: Day, dock: int, lines: Integers) -> int:
    """Inbound trucks come one by one in order of release, and an outbound truck starts once its goods are there."""
    if not len(lines):
        return 0
    turn = np.argsort(np.argsort(day.release, kind="stable"))[day.line_truck]
    lines = lines[np.lexsort((turn[lines], day.line_product[lines]))]
    inbound = day.line_truck[lines] < day.inbound_count
    brought, taken = lines[inbound], lines[~inbound]
    # Supply equals demand product by product, so running totals across products still pair first in with first out.
    completed_by = brought[np.searchsorted(np.cumsum(day.line_units[brought]), np.cumsum(day.line_units[taken]))]
    trucks = len(day.release)
    leaves_at = np.zeros(trucks, np.int64)
    np.maximum.at(leaves_at, day.line_truck[taken], turn[completed_by])
    load = np.bincount(day.line_truck[taken], day.line_units[taken], trucks)
    stock = np.cumsum(
        np.bincount(turn[brought], day.line_units[brought], trucks) - np.bincount(leaves_at, load, trucks)
    )
    # Of the trucks that one arrival completes, those beyond the doors leave their goods on the floor for a while.
    order = np.lexsort((-load, leaves_at))
    waiting = order[np.arange(trucks) - np.searchsorted(leaves_at[order], leaves_at[order]) >= day.doors[1, dock]]
    return int((stock + np.bincount(leaves_at[waiting], load[waiting], trucks)).max())


def remedy(encoding: Encoding, capacities: Integers) -> str:
    docks, now = encoding.instance.docks, encoding.day.capacity
    raised = [
        f"{capacities[dock]:,} at dock {quoted(docks[dock].name)} (now {now[dock]:,})"
        for dock in np.flatnonzero(capacities > now).tolist()
    ]
    return f"a capacity of {' and '.join(raised)} would do"
