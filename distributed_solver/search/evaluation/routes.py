"""How far a truck's visits are from leaving it the time to drive between them."""

from ...jit import kernel
from ...jit.bitsets import lowest, rest
from ..solution.visits import lead
from ..solution.workspace import Workspace
from ..timing import visit_length


@kernel
def overlap_change(s: Workspace) -> float:
    change = 0.0
    for slot in range(s.now.edits):
        index = s.visit[s.saved[slot].id].truck
        truck = s.truck[index]
        if truck.stamp != s.now.stamp and (rest(truck.docks) or truck.overlap):
            truck.stamp, truck.trial = s.now.stamp, _overlap(s, index)
            s.dirty_truck[s.now.dirty_trucks] = index
            s.now.dirty_trucks += 1
            change += truck.weight * (truck.trial - truck.overlap)
    return s.params.overlap_weight * change


@kernel
def keep_overlap(s: Workspace) -> None:
    for index in range(s.now.dirty_trucks):
        truck = s.truck[s.dirty_truck[index]]
        truck.overlap = truck.trial


@kernel
def rebuild_overlap(s: Workspace) -> float:
    total = 0.0
    for index in range(s.truck_count):
        truck = s.truck[index]
        truck.overlap = _overlap(s, index)
        total += truck.weight * truck.overlap
    return s.params.overlap_weight * total


@kernel
def _overlap(s: Workspace, truck: int) -> int:
    total, docks = 0, s.truck[truck].docks
    while rest(docks):
        others = rest(docks)
        one = s.visit[truck * s.dock_count + lowest(docks)]
        start, docks = one.event_time - lead(s, one), others
        while others:
            other = s.visit[truck * s.dock_count + lowest(others)]
            apart, others = other.event_time - lead(s, other) - start, rest(others)
            if_first = visit_length(s, one.units) + s.travel[one.dock * s.dock_count + other.dock] - apart
            if_second = visit_length(s, other.units) + s.travel[other.dock * s.dock_count + one.dock] + apart
            total += max(0, min(if_first, if_second))
    return total
