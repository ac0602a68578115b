"""How far each dock's total stock is over its capacity, sampled at evenly spaced probes."""

from ...jit import kernel
from ...problem.day import UNLIMITED
from ..solution.visits import direction
from ..solution.workspace import FLOOR_PROBES, Workspace


@kernel
def floor_at_stake(s: Workspace) -> float:
    """What the docks in the journal cost now, which is the most they can gain."""
    seen, overflow = 0, 0
    for slot in range(s.now.edits):
        dock = s.visit[s.saved[slot].id].dock
        overflow += s.dock[dock].overflow * (1 - (seen >> dock & 1))
        seen |= 1 << dock
    return _price(s, overflow)


@kernel
def floor_change(s: Workspace) -> float:
    change = 0
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        if s.dock[visit.dock].capacity < UNLIMITED:
            before, after, sign = probe_at(s, saved.event_time), probe_at(s, visit.event_time), direction(visit.side)
            change += _try(s, visit.dock, before, FLOOR_PROBES, sign * (visit.units - saved.units))
            if after < before:
                change += _try(s, visit.dock, after, before, sign * visit.units)
            else:
                change += _try(s, visit.dock, before, after, -sign * visit.units)
    return _price(s, change)


@kernel
def undo_floor(s: Workspace) -> None:
    for index in range(s.now.spans):
        span = s.span[index]
        _add(s, span.dock, span.begin, span.end, -span.units)
    s.now.spans = 0


@kernel
def rebuild_floor(s: Workspace) -> float:
    for probe in range(s.dock_count * FLOOR_PROBES):
        s.floor[probe] = 0
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        probe = probe_at(s, visit.event_time)
        if probe < FLOOR_PROBES:
            s.floor[visit.dock * FLOOR_PROBES + probe] += direction(visit.side) * visit.units
    total = 0
    for dock in range(s.dock_count):
        excess, overflow = -s.dock[dock].capacity, 0
        for probe in range(dock * FLOOR_PROBES, (dock + 1) * FLOOR_PROBES):
            excess = s.floor[probe] = excess + s.floor[probe]
            overflow += max(excess, 0)
        s.dock[dock].overflow = overflow
        total += overflow
    return _price(s, total)


@kernel
def probe_at(s: Workspace, time: int) -> int:
    return max(0, min(FLOOR_PROBES, int(time * s.now.floor_scale)))


@kernel
def _price(s: Workspace, overflow: int) -> float:
    return overflow * s.params.floor_weight / s.now.floor_scale


@kernel
def _try(s: Workspace, dock: int, begin: int, end: int, units: int) -> int:
    if not units or begin == end:
        return 0
    span = s.span[s.now.spans]
    span.dock, span.begin, span.end, span.units = dock, begin, end, units
    s.now.spans += 1
    return _add(s, dock, begin, end, units)


@kernel
def _add(s: Workspace, dock: int, begin: int, end: int, units: int) -> int:
    change = 0
    for probe in range(dock * FLOOR_PROBES + begin, dock * FLOOR_PROBES + end):
        excess = s.floor[probe]
        s.floor[probe] = excess + units
        change += max(excess + units, 0) - max(excess, 0)
    s.dock[dock].overflow += change
    return change
