"""What a truck costs in the local views: its terms of the objective, and the rules of its own that it breaks."""

from ...jit import kernel
from ...jit.bitsets import has, lowest, rest, size
from ..solution import View
from ..solution.visits import drive
from ..solution.workspace import NOBODY, Workspace
from ..timetable.exact import leaving_cost


@kernel
def trucks_change(s: Workspace) -> float:
    change = 0.0
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        if saved.units != visit.units or (visit.units and (saved.end != visit.end or saved.door != visit.door)):
            change += _price_again(s, visit.truck)
            follower = s.terms[visit.truck].first_follower if s.has_followers else NOBODY
            while follower != NOBODY:
                change, follower = change + _price_again(s, follower), s.terms[follower].next_follower
    return change


@kernel
def _price_again(s: Workspace, index: int) -> float:
    truck = s.truck[index]
    if truck.stamp == s.now.stamp:
        return 0.0
    truck.stamp, truck.trial = s.now.stamp, _local_cost(s, index)
    s.dirty_truck[s.now.dirty_trucks] = index
    s.now.dirty_trucks += 1
    return truck.trial - truck.cost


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
def last_visit(s: Workspace, index: int) -> int:
    last, docks = index * s.dock_count + lowest(s.truck[index].docks), rest(s.truck[index].docks)
    while docks:
        v, docks = index * s.dock_count + lowest(docks), rest(docks)
        if s.visit[v].end > s.visit[last].end:
            last = v
    return last


@kernel
def back_from_earlier_job(s: Workspace, index: int, dock: int) -> int:
    """When the truck can be at the dock, as far as its `after` goes."""
    earlier = s.terms[index].after if s.has_followers else NOBODY
    if earlier == NOBODY:
        return 0
    last = s.visit[last_visit(s, earlier)]
    return max(last.end + drive(s, last.dock, dock), s.terms[earlier].pinned_until)


@kernel
def broken_ticks(s: Workspace, index: int) -> int:
    """How far its visits are from leaving it time to drive between them, and from its release and its deadline."""
    truck, total, docks = s.truck[index], 0, s.truck[index].docks
    while docks:
        one, docks = s.visit[index * s.dock_count + lowest(docks)], rest(docks)
        total += max(0, truck.release - one.start)
        if not truck.is_plain:
            total += max(0, one.end - s.terms[index].deadline)
            total += max(0, back_from_earlier_job(s, index, one.dock) - one.start)
        others = docks
        while others:
            other, others = s.visit[index * s.dock_count + lowest(others)], rest(others)
            if_first = one.end + drive(s, one.dock, other.dock) - other.start
            if_second = other.end + drive(s, other.dock, one.dock) - one.start
            total += max(0, min(if_first, if_second))
    return total


@kernel
def _local_cost(s: Workspace, index: int) -> float:
    truck, weights, cost = s.truck[index], s.params, 0.0
    if s.now.has_target or rest(truck.docks) or not truck.is_plain:
        cost = truck.weight * weights.overlap_weight * broken_ticks(s, index)
    if s.now.has_target:
        return cost
    terms, end = s.terms[index], s.visit[last_visit(s, index)].end
    cost += leaving_cost(terms, end) + weights.flow_weight * (end - truck.release)
    cost += weights.visit_weight * size(rest(truck.docks))
    # A makespan among other terms is made a sum: each truck pays for ending after a time that only a few do.
    cost += weights.makespan_weight * max(0.0, end - s.now.soft_target) ** 2
    for entry in range(terms.first_announced, 0 if truck.is_plain else terms.end_announced):
        told = s.announced[entry]
        kept = s.now.in_view == View.POOLED or s.visit[index * s.dock_count + told.dock].door == told.door
        cost += s.change_fee * (not (kept and has(truck.docks, told.dock)))
    return cost
