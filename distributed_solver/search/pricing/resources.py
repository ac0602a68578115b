"""Doors, crews and floors as resources that are used by the period, at prices that an augmented Lagrangian finds.

Each period of a resource costs the square of its excess: what is used, less what there is, plus its price. A price
rises while the period is overused and falls while it is not, so that it comes to say what the last door is worth then.
Doors count here only in the pooled view of a sum: a target has backlog.py, and a packed door cannot be overused.
"""

from ...jit import Row, kernel
from ..solution import View
from ..solution.visits import event_time, group_of
from ..solution.workspace import CREW, FLOOR, NOBODY, QUANTA, Workspace
from ..timetable.crew import crew_needed

_DEAREST = 256 * QUANTA
_LARGEST = 2**28  # so that sums stay within 32 bits


@kernel
def counts_doors(s: Workspace) -> bool:
    return s.now.in_view == View.POOLED and not s.now.has_target


@kernel
def doors_and_crews_change(s: Workspace) -> float:
    change = 0
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        if saved.units or visit.units:
            change += _change_use(s, saved, visit)
    return change * _worth(s, s.params.door_weight)


@kernel
def _change_use(s: Workspace, saved: Row, visit: Row) -> int:
    change = 0
    if counts_doors(s):
        group = s.group[group_of(s, visit)]
        for use in range(group.first_use, group.end_use):
            change += _move_span(s, s.use[use], saved, visit, s.changeover, QUANTA)
    if s.prices_crews and crew_needed(s, visit):
        change += _move_span(s, s.dock[visit.dock].crew, saved, visit, 0, _crew_height(s, visit))
    return change


@kernel
def _move_span(s: Workspace, resource: int, saved: Row, visit: Row, lingers: int, height: int) -> int:
    begin, end = _quantum(s, saved.start), _quantum(s, saved.end + lingers)
    new_begin, new_end = _quantum(s, visit.start), _quantum(s, visit.end + lingers)
    if saved.units and visit.units and new_begin < end and begin < new_end:
        return _try(s, resource, new_begin, begin, height) + _try(s, resource, end, new_end, height)
    change = _try(s, resource, begin, end, -height * (saved.units > 0))
    return change + _try(s, resource, new_begin, new_end, height * (visit.units > 0))


@kernel
def floor_change(s: Workspace) -> float:
    change = 0
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        floor = s.dock[visit.dock].floor
        if floor != NOBODY and (saved.units != visit.units or (visit.units and saved.start != visit.start)):
            after = _quantum(s, event_time(s, visit))
            before = _quantum(s, event_time(s, saved)) if saved.units else after
            old, new = visit.flow * _height(s, saved.units), visit.flow * _height(s, visit.units)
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
def rebuild_resources(s: Workspace, learn: bool) -> float:
    """With `learn`, each price first takes a step toward where its period is just used up."""
    periods, weights, cost = s.now.periods, s.params, 0.0
    if not s.now.is_supplied:
        _measure_supply(s)
    _measure_use(s)
    for resource in range(s.resource_count):
        is_floor, squares = s.resource[resource] == FLOOR, 0
        if is_floor or (s.prices_crews if s.resource[resource] == CREW else counts_doors(s)):
            step, share = (weights.floor_step, 1.0) if is_floor else (weights.door_step, weights.door_share)
            reserve = int(is_floor * weights.floor_reserve * QUANTA)
            for period in range(periods):
                cell = resource * periods + period
                over = s.excess[cell] - int(share * s.supply[cell]) + min(reserve, max(0, s.supply[cell]) // 8)
                if learn and s.now.first_period <= period < s.now.end_period:
                    s.price[cell] = min(max(0.0, s.price[cell] + step * over), _DEAREST)
                s.excess[cell] = over + int(s.price[cell])
                squares += max(0, s.excess[cell]) ** 2 - int(s.price[cell]) ** 2
            cost += squares * _worth(s, weights.floor_weight if is_floor else weights.door_weight)
    return cost


@kernel
def _measure_supply(s: Workspace) -> None:
    _clear(s)
    for index in range(s.opening_count):
        opening = s.opening[index]
        _add(s, opening.resource, _quantum(s, opening.begin), _quantum(s, opening.end), opening.height)
    for cell in range(s.resource_count * s.now.periods):
        s.supply[cell] = s.excess[cell]
    s.now.is_supplied = 1


@kernel
def _measure_use(s: Workspace) -> None:
    """Goods stay on a floor until the horizon, so each visit adds only the period that it begins in and the next."""
    periods, nothing = s.now.periods, s.visit[s.truck_count * s.dock_count]
    _clear(s)
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        _change_use(s, nothing, visit)
        s.now.spans, floor, at = 0, s.dock[visit.dock].floor, _quantum(s, event_time(s, visit))
        if floor != NOBODY and at < periods * QUANTA:
            height, cell = _height(s, visit.units), floor * periods + at // QUANTA
            later = height * (at % QUANTA) // QUANTA
            s.excess[cell] += visit.flow * (height - later)
            if at // QUANTA + 1 < periods:
                s.excess[cell + 1] += visit.flow * later
    for index in range(s.dock_count):
        floor = s.dock[index].floor
        for cell in range(floor * periods + 1, (floor + 1) * periods if floor != NOBODY else -periods):
            s.excess[cell] += s.excess[cell - 1]


@kernel
def _clear(s: Workspace) -> None:
    for cell in range(s.resource_count * s.now.periods):
        s.excess[cell] = 0


@kernel
def is_floor_full(s: Workspace, visit: Row) -> bool:
    floor, period = s.dock[visit.dock].floor, min(_quantum(s, event_time(s, visit)) // QUANTA, s.now.periods - 1)
    return floor != NOBODY and s.excess[floor * s.now.periods + period] > s.price[floor * s.now.periods + period]


@kernel
def _worth(s: Workspace, weight: float) -> float:
    """Weights are for one door, one of the crew or one truckload too many, for one tick."""
    return weight / (QUANTA * s.now.quanta_a_tick)


@kernel
def _quantum(s: Workspace, time: int) -> int:
    return int(max(0.0, min(time * s.now.quanta_a_tick, s.now.periods * QUANTA)))


@kernel
def _height(s: Workspace, units: int) -> int:
    return int(min(units / s.truckload * QUANTA + 0.5, _LARGEST))


@kernel
def _crew_height(s: Workspace, visit: Row) -> int:
    return min(s.terms[visit.truck].crew * QUANTA, _LARGEST // 256)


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
