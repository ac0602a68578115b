"""The paper's "occupation vectors". A visit goes after the last one at a door, or into idle time before another."""

from ...jit import kernel
from ..timing import earliest_start_after
from .waits import end_of, follow, start_of
from .yard import GAPS, NONE, Yard


@kernel
def clear_doors(y: Yard) -> None:
    for index in range(2 * y.dock_count):
        gate = y.gates[index]
        gate.earliest_door, gate.gaps = gate.first_door, 0
        for door in range(gate.first_door, gate.end_door):
            y.last_visit[door] = NONE


@kernel
def first_opening(y: Yard, side: int, dock: int, ready: int, length: int) -> tuple[int, int]:
    """The earliest start from `ready` on, and the visit in front of which that is, if any."""
    index = side * y.dock_count + dock
    earliest, successor = max(ready, _free_from(y, y.gates[index].earliest_door)), NONE
    for gap in range(min(y.gates[index].gaps, GAPS)):
        visit = y.after_gap[index * GAPS + gap]
        start = max(ready, earliest_start_after(y, end_of(y, y.visits[visit].previous)))
        if start <= earliest and earliest_start_after(y, start + length) <= start_of(y, visit):
            earliest, successor = start, visit
    return earliest, successor


@kernel
def take_door(y: Yard, side: int, visit: int, may_slip: bool) -> None:
    """A visit that `may_slip` to a later time takes the door that is free first, and has nobody behind it."""
    it = y.visits[visit]
    index = side * y.dock_count + it.dock
    successor = NONE if may_slip else first_opening(y, side, it.dock, start_of(y, visit), it.length)[1]
    if successor == NONE:
        _append(y, index, visit, may_slip)
    else:
        it.door, it.previous = y.visits[successor].door, y.visits[successor].previous
        y.visits[successor].previous = visit
        follow(y, it.previous, visit, earliest_start_after(y, 0))
        follow(y, visit, successor, earliest_start_after(y, 0))
    if start_of(y, visit) > earliest_start_after(y, max(earliest_start_after(y, end_of(y, it.previous)), 0)):
        y.after_gap[index * GAPS + y.gates[index].gaps % GAPS] = visit
        y.gates[index].gaps += 1


@kernel
def _append(y: Yard, index: int, visit: int, may_slip: bool) -> None:
    """Of the doors that are free in time, take the one that is left idle least."""
    it, gate = y.visits[visit], y.gates[index]
    chosen = gate.earliest_door
    if not may_slip:
        for door in range(gate.first_door, gate.end_door):
            if _free_from(y, chosen) < _free_from(y, door) <= start_of(y, visit):
                chosen = door
    it.door, it.previous = chosen - gate.first_door, y.last_visit[chosen]
    y.last_visit[chosen] = visit
    follow(y, it.previous, visit, earliest_start_after(y, 0))
    for door in range(gate.first_door, gate.end_door):
        if _free_from(y, door) < _free_from(y, gate.earliest_door):
            gate.earliest_door = door


@kernel
def _free_from(y: Yard, door: int) -> int:
    return earliest_start_after(y, end_of(y, y.last_visit[door]))
