"""Times in the pooled view: a visit stands wherever its turn says, and a lane's doors are one pool of work.

What counts is the backlog: by how much the work up to each depth exceeds what the doors can have done by then.
Moving a visit shifts no other, so loads can change docks freely, which they cannot once the doors are packed.
"""

from ..compiled import Row, entry, kernel
from ..visits import first_free_door, lane_of, lead, list_visits, shell_sort
from ..workspace import INBOUND, LANE_PROBES, Workspace
from .packed import depth_of

_HORIZON = 2**16  # the target, in the whole numbers that work is counted in here
_SPACING = _HORIZON // LANE_PROBES
_DEEP_BACKLOG = 3.3  # the weight of its square: packing hides many small backlogs, but not one deep one


@kernel
def pool_change(s: Workspace) -> float:
    visits = 0
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        lane = _touch(s, 2 * visit.dock + visit.side)
        if saved.units:
            _add_work(s, lane, saved, -1)
            visits -= 1
        if visit.units:
            visit.moment = _nearest_moment(s, visit)
            _add_work(s, lane, visit, 1)
            visits += 1
    change = 0
    for index in range(s.now.dirty_lanes):
        lane = s.lane[s.dirty_lane[index]]
        lane.trial = _excess(s, s.dirty_lane[index])
        change += lane.trial - lane.excess
    return _price(s, change, visits)


@kernel
def keep_pool(s: Workspace) -> None:
    for index in range(s.now.dirty_lanes):
        lane = s.dirty_lane[index]
        s.lane[lane].excess = s.lane[lane].trial
        for probe in range(lane * LANE_PROBES, (lane + 1) * LANE_PROBES):
            s.backlog[probe] = s.trial_backlog[probe]
    for slot in range(s.now.edits):
        visit = s.visit[s.saved[slot].id]
        visit.turn = visit.moment


@kernel
def rebuild_pool(s: Workspace) -> float:
    for lane in range(2 * s.dock_count):
        for probe in range(LANE_PROBES):
            s.trial_backlog[lane * LANE_PROBES + probe] = -s.lane[lane].doors * (probe + 1) * _SPACING
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        visit.turn = visit.moment = _nearest_moment(s, visit)
        _add_work(s, 2 * visit.dock + visit.side, visit, 1)
    total = 0
    for lane in range(2 * s.dock_count):
        s.dirty_lane[lane], s.lane[lane].trial = lane, _excess(s, lane)
        total += s.lane[lane].trial
    s.now.dirty_lanes = 2 * s.dock_count
    keep_pool(s)
    return _price(s, total, s.now.visits)


@kernel
def _nearest_moment(s: Workspace, visit: Row) -> int:
    latest = s.now.target - s.handling * visit.units * (visit.side != INBOUND)
    return max(min(int(visit.turn), latest), s.truck[visit.truck].release + lead(s, visit))


@kernel
def _price(s: Workspace, excess: int, visits: int) -> float:
    return (
        s.dial.lane_weight * excess * s.now.target**2 / (_HORIZON * LANE_PROBES)
        + s.dial.depth_weight * s.changeover * visits
    )


@kernel
def _touch(s: Workspace, lane: int) -> int:
    if s.lane[lane].stamp != s.now.stamp:
        s.lane[lane].stamp = s.now.stamp
        s.dirty_lane[s.now.dirty_lanes] = lane
        s.now.dirty_lanes += 1
        for probe in range(lane * LANE_PROBES, (lane + 1) * LANE_PROBES):
            s.trial_backlog[probe] = s.backlog[probe]
    return lane


@kernel
def _add_work(s: Workspace, lane: int, visit: Row, sign: int) -> None:
    scale = _HORIZON / s.now.target
    depth, work = int(scale * depth_of(s, visit, visit.moment)), int(scale * (s.handling * visit.units + s.changeover))
    for probe in range(LANE_PROBES):
        s.trial_backlog[lane * LANE_PROBES + probe] += sign * max(0, min(work, (probe + 1) * _SPACING - depth))


@kernel
def _excess(s: Workspace, lane: int) -> int:
    total = squares = 0
    for probe in range(lane * LANE_PROBES, (lane + 1) * LANE_PROBES):
        excess = max(0, s.trial_backlog[probe])
        total, squares = total + excess, squares + excess * excess
    return total + int(_DEEP_BACKLOG * squares * s.now.target / (_HORIZON * s.visit_length * s.lane[lane].doors))


@entry
def spread_over_doors(s: Workspace) -> None:
    """Deal the visits out by depth, each to the door of its lane that is free first."""
    list_visits(s)
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        s.order[index].turn = depth_of(s, visit, int(visit.turn))  # a draft just loaded has no moments yet
    shell_sort(s.order, s.now.visits)
    for door in range(s.door_count):
        s.door_free[door] = 0
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        visit.door = first_free_door(s, lane_of(s, visit))
        start = max(s.door_free[visit.door], s.truck[visit.truck].release * (visit.side == INBOUND))
        s.door_free[visit.door] = start + s.handling * visit.units + s.changeover
        visit.turn = start if visit.side == INBOUND else s.now.target - start
