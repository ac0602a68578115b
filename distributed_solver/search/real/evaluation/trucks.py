"""What a truck costs: exactly, and as the local views see it."""

from ....jit import Row, kernel
from ....jit.bitsets import has, lowest, rest
from ..solution.visits import drive
from ..solution.workspace import POOLED, Workspace


@kernel
def leaving_cost(truck: Row, rates: Row, end: int) -> int:
    """The terms of the objective that depend on when one truck leaves, in whichever type `rates` has."""
    end = max(end, truck.pinned_until)
    late = max(0, end - truck.due)
    return rates.turnaround * (end - truck.arrival) + rates.lateness * late + rates.late_fee * (late > 0)


@kernel
def trucks_change(s: Workspace) -> float:
    change = 0.0
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        if saved.units != visit.units or (visit.units and (saved.end != visit.end or saved.door != visit.door)):
            truck = s.truck[visit.truck]
            if truck.stamp != s.now.stamp:
                truck.stamp, truck.trial = s.now.stamp, _local_cost(s, visit.truck)
                s.dirty_truck[s.now.dirty_trucks] = visit.truck
                s.now.dirty_trucks += 1
                change += truck.trial - truck.cost
    return change


@kernel
def keep_trucks(s: Workspace) -> None:
    for index in range(s.now.dirty_trucks):
        truck = s.truck[s.dirty_truck[index]]
        truck.cost = truck.trial


@kernel
def rebuild_trucks(s: Workspace) -> float:
    total = 0.0
    for index in range(s.truck_count):
        s.truck[index].cost = _local_cost(s, index)
        total += s.truck[index].cost
    return total


@kernel
def last_end(s: Workspace, index: int) -> int:
    end, docks = 0, s.truck[index].docks
    while docks:
        end, docks = max(end, s.visit[index * s.dock_count + lowest(docks)].end), rest(docks)
    return end


@kernel
def overlap(s: Workspace, index: int) -> int:
    """How far the truck's visits are from leaving it the time to drive between them."""
    total, docks = 0, s.truck[index].docks
    while rest(docks):
        one, docks = s.visit[index * s.dock_count + lowest(docks)], rest(docks)
        others = docks
        while others:
            other, others = s.visit[index * s.dock_count + lowest(others)], rest(others)
            if_first = one.end + drive(s, one.dock, other.dock) - other.start
            if_second = other.end + drive(s, other.dock, one.dock) - one.start
            total += max(0, min(if_first, if_second))
    return total


@kernel
def _local_cost(s: Workspace, index: int) -> float:
    truck, weights, end = s.truck[index], s.params, last_end(s, index)
    cost = leaving_cost(truck, truck, end) + weights.flow_weight * (end - truck.release)
    # The makespan is not a sum over trucks, so each pays for ending after a target that only a few do.
    cost += weights.target_weight * max(0.0, end - s.now.target) ** 2
    broken = weights.deadline_weight * max(0, end - s.deadline)
    docks = rest(truck.docks)
    if docks:
        broken += weights.overlap_weight * overlap(s, index)
        while docks:
            cost, docks = cost + weights.visit_weight, rest(docks)
    for entry in range(truck.first_announced, truck.end_announced):
        told = s.announced[entry]
        kept = s.now.stage == POOLED or s.visit[index * s.dock_count + told.dock].door == told.door
        cost += s.change_fee * (not (kept and has(truck.docks, told.dock)))
    return cost + truck.weight * broken
