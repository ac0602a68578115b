"""Filling a workspace from a day."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from ....jit import by_reference, table
from ....problem.day import UNLIMITED, Day, Integers, Real, as_real, closed_by_door
from . import workspace as w
from .workspace import NEVER, NOBODY, Workspace

MOST_PERIODS = 1024

Interval = tuple[int, int]


def make_workspace(day: Day, *, deadline: int = NEVER, visit_fee: float = 0) -> Workspace:
    """A workspace without any visits. `visit_fee` is what each costs, as a multiple of a mean visit's length.

    Most of the large arrays are touched only at their start, and take no memory.
    """
    real, (docks, products) = as_real(day), day.handles.shape
    trucks, lines, pinned = len(day.release), len(day.line_truck), len(real.pinned_goods)
    group, door = _groups_and_doors(day, real)
    profile, stock, steps = _profiles(day, real)
    slots, portions = trucks * docks, int(day.handles.sum(0)[day.line_product].sum())
    units = np.bincount(day.line_truck, day.line_units, trucks)
    visit_length = float((real.visit_time + real.handling * units).mean() + day.changeover) if trucks else 1.0
    visit = np.zeros(slots + len(door), w.VISIT)
    visit[slots:] = table(w.VISIT, len(door), id=slots + np.arange(len(door)), door=np.arange(len(door)), end=-NEVER)
    periods = docks * w.RESOURCES * MOST_PERIODS
    whole_day = {"movable": trucks, "own_until": NEVER}
    space = Workspace(
        dock_count=docks,
        product_count=products,
        truck_count=trucks,
        inbound_count=day.inbound_count,
        door_count=len(door),
        pinned_count=pinned,
        changeover=day.changeover,
        transfer=day.transfer,
        makespan_rate=real.rates.makespan,
        last_pinned=real.rates.last_pinned,
        change_fee=real.rates.change_fee,
        visit_fee=round(visit_fee * visit_length),
        waiting_helps=_waiting_helps(day, real),
        deadline=deadline,
        truckload=float(units.mean()) if trucks else 1.0,
        visit_length=visit_length,
        travel=np.append(day.travel, np.zeros(docks, np.int64)),  # the last row is from the gate
        dock=table(w.DOCK, docks, capacity=_capacities(day, real), opening=real.stock.sum(1), shared=real.shared),
        group=group,
        door=door,
        **_closures(day, real, group, len(door)),
        **_trucks(day, real, group),
        pinned_goods=_rows(w.PINNED_GOODS, real.pinned_goods),
        **_lines(day, real),
        visit=visit,
        portion=np.zeros(lines * docks, np.int32),
        saved=np.empty(len(visit), w.VISIT),
        shift=np.empty(2 * w.MOST_SHIFTS, w.SHIFT),
        order=np.empty(slots + 1, w.PLACE),
        trial_order=np.empty(slots + 1, w.PLACE),
        arrivals=np.empty(slots + pinned + 1, w.PLACE),
        booking=np.zeros(slots, w.BOOKING),
        whereabouts=np.zeros(trucks, w.WHEREABOUTS),
        stock=stock,
        lot=np.empty(steps, w.LOT),
        waiting=np.empty(slots, np.int32),
        event=np.empty(slots + pinned + 1, w.EVENT),
        best=np.empty(portions, w.ROW),
        profile=profile,
        step=np.empty(steps, w.STEP),
        merged=np.empty(trucks + pinned + 4, w.STEP),
        change=np.empty(2 * portions + 4 * w.MOST_SHIFTS, w.CHANGE),
        excess=np.zeros(periods, np.int32),
        supply=np.zeros(periods, np.int32),
        price=np.zeros(periods, np.float32),
        span=np.empty(7 * slots, w.SPAN),
        dirty_truck=np.empty(trucks, np.int32),
        dirty_profile=np.empty(len(profile), np.int32),
        movable=np.arange(trucks, dtype=np.int32),
        troubled=np.empty(2 * slots, np.int32),
        path=np.zeros(2 * docks, np.int64),
        kind=np.zeros(w.MOST_KINDS, w.KIND),
        memory=np.zeros(w.MEMORY_SIZE, w.MEMORY),
        random=np.zeros(1, np.uint64),
        now=table(w.NOW, 1, best_cost=2 * NEVER, least_overflow=NEVER, bound=-1, **whole_day)[0],
        params=np.zeros(1, w.PARAMETERS)[0],
    )
    return by_reference(space)


def door_index(group: np.ndarray, shared: Integers, dock: Any, side: Any, number: Any) -> Any:
    """From a door's number within its dock and side, where the shared ones come first."""
    doors = group[2 * dock + side]
    inbound = np.where(number < shared[dock], doors["doors"] - shared[dock] + number, number - shared[dock])
    return doors["first_door"] + np.where(side, number, inbound)


def _starts(counts: np.ndarray) -> np.ndarray:
    return np.cumsum(counts) - counts


def _rows(kind: np.dtype, rows: Integers) -> np.ndarray:
    return table(kind, len(rows), **dict(zip(kind.names or (), rows.T, strict=True)))


def _capacities(day: Day, real: Real) -> Integers:
    """A floor that could hold all of the day's goods at once has no limit."""
    goods = day.line_units[day.line_truck < day.inbound_count].sum() + real.pinned_goods[:, 3].clip(0).sum()
    return np.where(day.capacity >= real.stock.sum(1) + goods, UNLIMITED, day.capacity)


def _waiting_helps(day: Day, real: Real) -> bool:
    stocked = not day.inbound_count and not len(real.pinned_goods)
    return len(day.capacity) > 1 or not stocked


def _groups_and_doors(day: Day, real: Real) -> tuple[np.ndarray, np.ndarray]:
    docks, own = np.arange(len(day.capacity)), day.doors - real.shared
    counts = day.doors.sum(0) - real.shared
    first = np.stack([_starts(counts), _starts(counts) + own[0]], 1).flatten()
    trucks = np.tile([day.inbound_count, len(day.release) - day.inbound_count], len(docks))
    group = table(w.GROUP, len(first), first_door=first, doors=day.doors.T.flatten(), first_waiting=_starts(trucks))
    door = table(w.DOOR, counts.sum(), dock=np.repeat(docks, counts))
    for side, doors in enumerate(day.doors):
        number = np.arange(doors.sum()) - np.repeat(_starts(doors), doors)
        index = door_index(group, real.shared, np.repeat(docks, doors), side, number)
        door["number"][index] = number
        door["sides"][index] |= 1 << side
    return group, door


def _closures(day: Day, real: Real, group: np.ndarray, door_count: int) -> dict[str, np.ndarray]:
    dock, side, number, begin, end = closed_by_door(day).T
    given = defaultdict(list)
    keys = 2 * door_index(group, real.shared, dock, side, number) + side
    for key, interval in zip(keys.tolist(), zip(begin.tolist(), end.tolist(), strict=True), strict=True):
        given[key].append(interval)
    closed = {key: _covered(intervals, 1) for key, intervals in given.items()}
    for index in set((2 * dock + side).tolist()):
        first, doors = int(group[index]["first_door"]), int(group[index]["doors"])
        each = (interval for door in range(first, first + doors) for interval in closed.get(2 * door + index % 2, ()))
        closed[2 * door_count + index] = _covered(each, doors)
    counts = np.zeros(2 * door_count + len(group), np.int64)
    counts[list(closed)] = [len(intervals) for intervals in closed.values()]
    rows = np.array([interval for key in sorted(closed) for interval in closed[key]], np.int64).reshape(-1, 2)
    return {
        "closures": table(w.RANGE, len(counts), begin=_starts(counts), end=np.cumsum(counts)),
        "closure": _rows(w.CLOSURE, rows),
    }


def _covered(intervals: Iterable[Interval], times: int) -> list[Interval]:
    """Where at least `times` of the intervals overlap, in order."""
    covered, depth, since = [], 0, 0
    for time, ends in sorted(edge for begin, end in intervals for edge in ((begin, False), (end, True))):
        if ends and depth == times:
            covered.append((since, time))
        depth += -1 if ends else 1
        if not ends and depth == times:
            since = time
    return [(begin, end) for begin, end in covered if times == 1 or begin < end]


def _trucks(day: Day, real: Real, group: np.ndarray) -> dict[str, np.ndarray]:
    rates, numbers, docks = real.rates, np.arange(len(day.release) + 1), len(day.capacity)
    stops, told = np.searchsorted(real.stops[:, 0], numbers), np.searchsorted(rates.announced[:, 0], numbers)
    truck, dock, number = rates.announced.T
    door = door_index(group, real.shared, dock, (truck >= day.inbound_count).astype(np.int64), number)
    prices = {"turnaround": rates.turnaround, "lateness": rates.lateness, "late_fee": rates.late_fee}
    return {
        "truck": table(
            w.TRUCK,
            len(day.release),
            release=day.release,
            visit_time=real.visit_time,
            handling=real.handling,
            arrival=rates.arrival,
            due=rates.due,
            pinned_until=rates.pinned_until,
            weight=1,
            first_line=day.first_line[:-1],
            end_line=day.first_line[1:],
            first_stop=stops[:-1],
            end_stop=stops[1:],
            first_announced=told[:-1],
            end_announced=told[1:],
            left_dock=np.where(real.left_dock == NOBODY, docks, real.left_dock),
            **prices,
        ),
        "terms": table(w.TERMS, len(day.release), may_visit=_masks(real.may_visit), left_at=real.left_at, **prices),
        "stop": _rows(w.STOP, real.stops[:, 1:]),
        "announced": table(w.ANNOUNCED, len(dock), dock=dock, door=door),
    }


def _masks(flags: np.ndarray) -> Integers:
    return np.bitwise_or.reduce(flags << np.arange(flags.shape[1]), axis=1)


def _lines(day: Day, real: Real) -> dict[str, np.ndarray]:
    products, by_product = day.handles.shape[1], np.lexsort((day.release[day.line_truck], day.line_product))
    counts, outbound = np.bincount(day.line_product, minlength=products), day.line_truck >= day.inbound_count
    demand = np.bincount(day.line_product, day.line_units * outbound, products)
    demand = demand + np.bincount(real.pinned_goods[:, 2], -real.pinned_goods[:, 3].clip(None, 0), products)
    return {
        "line": table(
            w.LINE,
            len(by_product),
            truck=day.line_truck,
            product=day.line_product,
            units=day.line_units,
            peer=np.argsort(by_product),
        ),
        "peer": table(w.PEER, len(by_product), line=by_product, truck=day.line_truck[by_product]),
        "product": table(
            w.PRODUCT,
            products,
            docks=_masks(day.handles.T),
            plentiful=_masks((real.stock >= demand).T),  # where the opening stock can never run out
            first_peer=_starts(counts),
            end_peer=np.cumsum(counts),
        ),
    }


def _profiles(day: Day, real: Real) -> tuple[np.ndarray, np.ndarray, int]:
    docks, products = day.handles.shape
    index, units = real.pinned_goods[:, 1] * products + real.pinned_goods[:, 2], real.pinned_goods[:, 3]
    goods = (day.handles * np.bincount(day.line_product, minlength=products)).flatten()
    goods += np.bincount(index, minlength=len(goods))
    sizes = np.concatenate([goods, (day.capacity < UNLIMITED) * (len(day.release) + len(index))]) + 4
    begin, opening = _starts(sizes), real.stock.flatten()
    profile = table(w.PROFILE, docks * products, begin=begin[: len(goods)], weight=1, opening=opening, balance=opening)
    np.add.at(profile["balance"], index, units)
    return profile, table(w.STOCK, len(sizes), begin=begin), int(sizes.sum())
