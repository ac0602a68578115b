"""Doors and floors as resources that are used by the period, at prices that an augmented Lagrangian finds.

Each period of a resource costs the square of its excess: what is used, less what there is, plus its price. A price
rises while the period is overused and falls while it is not, so that it comes to say what the last door is worth then.
"""

from ....jit import Row, kernel
from ....problem.day import UNLIMITED
from ...timing import earliest_start_after
from ..solution.visits import direction, event_time
from ..solution.workspace import ALL_DOORS, FLOOR, NEVER, POOLED, QUANTA, RESOURCES, Workspace

_DEAREST = 256 * QUANTA
_LARGEST = 2**28  # so that sums stay within 32 bits


@kernel
def doors_change(s: Workspace) -> float:
    change = 0
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        begin, end = _quantum(s, saved.start), _quantum(s, earliest_start_after(s, saved.end))
        new_begin, new_end = _quantum(s, visit.start), _quantum(s, earliest_start_after(s, visit.end))
        if saved.units and visit.units and new_begin < end and begin < new_end:
            change += _use_doors(s, visit, new_begin, begin, 1) + _use_doors(s, visit, end, new_end, 1)
        else:
            change += _use_doors(s, visit, begin, end, -(saved.units > 0))
            change += _use_doors(s, visit, new_begin, new_end, visit.units > 0)
    return change * _worth(s, s.params.door_weight)


@kernel
def floor_change(s: Workspace) -> float:
    change = 0
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        if (saved.units or visit.units) and s.dock[visit.dock].capacity < UNLIMITED:
            floor, sign = RESOURCES * visit.dock + FLOOR, direction(visit.side)
            before, after = _quantum(s, event_time(s, saved)), _quantum(s, event_time(s, visit))
            old, new = sign * _height(s, saved.units), sign * _height(s, visit.units)
            if not saved.units:
                before = after
            settled = -(-max(before, after) // QUANTA) * QUANTA  # from a whole period on, only the difference counts
            change += _try(s, floor, before, settled, -old) + _try(s, floor, after, settled, new)
            change += _try(s, floor, settled, s.now.periods * QUANTA, new - old)
    return change * _worth(s, s.params.floor_weight)


@kernel
def undo_resources(s: Workspace) -> None:
    for index in range(s.now.spans):
        span = s.span[index]
        _add(s, span.resource, span.begin, span.end, -span.height)
    s.now.spans = 0


@kernel
def measure_supply(s: Workspace) -> None:
    """What there is of each resource in each period, with no visits but the pinned ones."""
    periods, whole = s.now.periods, s.now.periods * QUANTA
    for cell in range(s.dock_count * RESOURCES * periods):
        s.excess[cell] = 0
    for index in range(s.door_count):
        door, resources = s.door[index], RESOURCES * s.door[index].dock
        for side in range(2):
            if door.sides >> side & 1:
                _open_door(s, resources + side, 2 * index + side)
        _open_door(s, resources + ALL_DOORS, 2 * index + (door.sides >> 1))
    for index in range(s.dock_count):
        dock = s.dock[index]
        _add(s, RESOURCES * index + FLOOR, 0, whole, _height(s, dock.capacity - dock.opening))
    for index in range(s.pinned_count):
        goods = s.pinned_goods[index]
        _add(s, RESOURCES * goods.dock + FLOOR, _quantum(s, goods.time), whole, -_height(s, goods.units))
    for cell in range(s.dock_count * RESOURCES * periods):
        s.supply[cell] = s.excess[cell]


@kernel
def rebuild_resources(s: Workspace, learn: bool) -> float:
    """With `learn`, each price first takes a step toward where its period is just used up."""
    periods, weights, cost = s.now.periods, s.params, 0.0
    for cell in range(s.dock_count * RESOURCES * periods):
        s.excess[cell] = 0
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        if s.now.stage == POOLED:
            _use_doors(s, visit, _quantum(s, visit.start), _quantum(s, earliest_start_after(s, visit.end)), 1)
            s.now.spans = 0
        if s.dock[visit.dock].capacity < UNLIMITED:
            height = direction(visit.side) * _height(s, visit.units)
            _add(s, RESOURCES * visit.dock + FLOOR, _quantum(s, event_time(s, visit)), periods * QUANTA, height)
    for resource in range(s.dock_count * RESOURCES):
        is_floor, squares = resource % RESOURCES == FLOOR, 0
        if s.dock[resource // RESOURCES].capacity < UNLIMITED if is_floor else s.now.stage == POOLED:
            step, share = (weights.floor_step, 1.0) if is_floor else (weights.door_step, weights.door_share)
            reserve = int(is_floor * weights.floor_reserve * QUANTA)
            for period in range(periods):
                cell = resource * periods + period
                over = s.excess[cell] - int(share * s.supply[cell]) + min(reserve, max(0, s.supply[cell]) // 8)
                if learn and s.now.own_from <= period < s.now.own_until:
                    s.price[cell] = min(max(0.0, s.price[cell] + step * over), _DEAREST)
                s.excess[cell] = over + int(s.price[cell])
                squares += max(0, s.excess[cell]) ** 2 - int(s.price[cell]) ** 2
            cost += squares * _worth(s, weights.floor_weight if is_floor else weights.door_weight)
    return cost


@kernel
def is_floor_full(s: Workspace, dock: int, time: int) -> bool:
    cell = (RESOURCES * dock + FLOOR) * s.now.periods + min(_quantum(s, time) // QUANTA, s.now.periods - 1)
    return s.excess[cell] > s.price[cell]


@kernel
def _worth(s: Workspace, weight: float) -> float:
    """Weights are for one door, or one truckload, too many for one tick."""
    return weight / (QUANTA * s.now.quanta_a_tick)


@kernel
def _quantum(s: Workspace, time: int) -> int:
    return int(max(0.0, min(time * s.now.quanta_a_tick, s.now.periods * QUANTA)))


@kernel
def _height(s: Workspace, units: int) -> int:
    return round(max(-_LARGEST, min(units / s.truckload * QUANTA, _LARGEST)))


@kernel
def _open_door(s: Workspace, resource: int, key: int) -> None:
    since = 0
    for index in range(s.closures[key].begin, s.closures[key].end):
        closure = s.closure[index]
        if earliest_start_after(s, closure.begin) < closure.end:  # a changeover may lie inside it
            _add(s, resource, _quantum(s, since), _quantum(s, earliest_start_after(s, closure.begin)), QUANTA)
            since = closure.end
    _add(s, resource, _quantum(s, since), _quantum(s, NEVER), QUANTA)


@kernel
def _use_doors(s: Workspace, visit: Row, begin: int, end: int, sign: int) -> int:
    change = _try(s, RESOURCES * visit.dock + visit.side, begin, end, sign * QUANTA)
    if s.dock[visit.dock].shared:
        change += _try(s, RESOURCES * visit.dock + ALL_DOORS, begin, end, sign * QUANTA)
    return change


@kernel
def _try(s: Workspace, resource: int, begin: int, end: int, height: int) -> int:
    """A span that runs backwards gives the resource back."""
    if not height or begin == end:
        return 0
    if end < begin:
        begin, end, height = end, begin, -height
    span = s.span[s.now.spans]
    span.resource, span.begin, span.end, span.height = resource, begin, end, height
    s.now.spans += 1
    return _add(s, resource, begin, end, height)


@kernel
def _add(s: Workspace, resource: int, begin: int, end: int, height: int) -> int:
    """Use `height` more from one quantum of time to another. Gives the change in the sum of squares."""
    if begin >= end:
        return 0
    row, first, last = resource * s.now.periods, begin // QUANTA, end // QUANTA
    size, sign, change = abs(height), 1 if height > 0 else -1, 0  # rounding a size undoes itself, whatever the sign
    for cell in range(row + first, row + last):
        change += _bump(s, cell, height)
    if begin % QUANTA:
        change += _bump(s, row + first, -sign * (size * (begin % QUANTA) // QUANTA))
    if end % QUANTA:
        change += _bump(s, row + last, sign * (size * (end % QUANTA) // QUANTA))
    return change


@kernel
def _bump(s: Workspace, cell: int, height: int) -> int:
    before = s.excess[cell]
    s.excess[cell] = before + height
    return max(0, before + height) ** 2 - max(0, before) ** 2
