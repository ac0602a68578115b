"""Times in the pooled view: a visit stands wherever its priority says, and a door group's doors are one pool of work.

What counts is the backlog: by how much the work up to each depth exceeds what the doors can have done by then.
Moving a visit shifts no other, so loads can change docks freely, which they cannot once the doors are packed.

Members of a team who share docks would all fill the same slack. So each counts the work that it adds outside a window
of its own several times, as if the others did the same, and pays its share of the result.
"""

from ...jit import Row, entry, kernel
from ..solution.visits import first_free_door, group_of, lead, list_visits, shell_sort
from ..solution.workspace import GROUP_PROBES, Workspace
from ..timing import INBOUND, earliest_start_after, visit_length
from .packed import depth_of

_HORIZON = 2**16  # the target, in the whole numbers that work is counted in here
_SPACING = _HORIZON // GROUP_PROBES


@kernel
def pool_change(s: Workspace) -> float:
    visits = 0
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        group = _touch(s, 2 * visit.dock + visit.side)
        if saved.units:
            _add_work(s, group, saved, -1, s.now.levered)
            visits -= 1
        if visit.units:
            visit.event_time = _nearest_time(s, visit)
            _add_work(s, group, visit, 1, s.now.levered)
            visits += 1
    change = 0
    for index in range(s.now.dirty_groups):
        group = s.group[s.dirty_group[index]]
        group.trial = _excess(s, s.dirty_group[index])
        change += group.trial - group.excess
    return _price(s, change, visits)


@kernel
def keep_pool(s: Workspace) -> None:
    for index in range(s.now.dirty_groups):
        group = s.dirty_group[index]
        s.group[group].excess = s.group[group].trial
        for probe in range(group * GROUP_PROBES, (group + 1) * GROUP_PROBES):
            s.backlog[probe] = s.trial_backlog[probe]
    for slot in range(s.now.edits):
        visit = s.visit[s.saved[slot].id]
        visit.priority = visit.event_time


@kernel
def rebuild_pool(s: Workspace) -> float:
    for group in range(2 * s.dock_count):
        for probe in range(GROUP_PROBES):
            s.trial_backlog[group * GROUP_PROBES + probe] = -s.group[group].doors * (probe + 1) * _SPACING
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        visit.priority = visit.event_time = _nearest_time(s, visit)
        _add_work(s, 2 * visit.dock + visit.side, visit, 1, 0)
    total = 0
    for group in range(2 * s.dock_count):
        s.dirty_group[group], s.group[group].trial = group, _excess(s, group)
        total += s.group[group].trial
    s.now.dirty_groups = 2 * s.dock_count
    keep_pool(s)
    return _price(s, total, s.now.visits)


@kernel
def _nearest_time(s: Workspace, visit: Row) -> int:
    latest = s.now.target - visit_length(s, visit.units) * (visit.side != INBOUND)
    return max(min(int(visit.priority), latest), s.truck[visit.truck].release + lead(s, visit))


@kernel
def _price(s: Workspace, excess: int, visits: int) -> float:
    return (
        s.params.group_weight * excess * s.now.target**2 / (_HORIZON * GROUP_PROBES)
        + s.params.depth_weight * s.changeover * visits
    )


@kernel
def _touch(s: Workspace, group: int) -> int:
    if s.group[group].stamp != s.now.stamp:
        s.group[group].stamp = s.now.stamp
        s.dirty_group[s.now.dirty_groups] = group
        s.now.dirty_groups += 1
        for probe in range(group * GROUP_PROBES, (group + 1) * GROUP_PROBES):
            s.trial_backlog[probe] = s.backlog[probe]
    return group


@kernel
def _add_work(s: Workspace, group: int, visit: Row, sign: int, levered: int) -> None:
    scale = _HORIZON / s.now.target
    depth, work = (
        int(scale * depth_of(s, visit, visit.event_time)),
        int(scale * earliest_start_after(s, visit_length(s, visit.units))),
    )
    for probe in range(GROUP_PROBES):
        done = sign * max(0, min(work, (probe + 1) * _SPACING - depth))
        s.trial_backlog[group * GROUP_PROBES + probe] += done * _leverage(s, group, probe) if levered else done


@kernel
def _leverage(s: Workspace, group: int, probe: int) -> int:
    return s.leverage[(group & 1) * GROUP_PROBES + probe]


@kernel
def _excess(s: Workspace, group: int) -> int:
    total = squares = 0
    for probe in range(GROUP_PROBES):
        excess = max(0, s.trial_backlog[group * GROUP_PROBES + probe])
        share = int(excess / _leverage(s, group, probe)) if s.now.levered else excess
        total, squares = total + share, squares + share * excess
    return total + int(s.params.deep_weight * squares * s.now.target / (_HORIZON * s.mean_visit * s.group[group].doors))


@entry
def balanced_target(s: Workspace) -> int:
    """Where a tick less would cost as much in backlog as a tick is worth, if all times stretched with the target."""
    low, high = s.now.target // 2, 2 * s.now.target
    step = max(1, int(s.mean_visit / 50))
    while high - low > step:
        middle = (low + high) // 2
        if _stretched_cost(s, middle - step) - _stretched_cost(s, middle + step) > 2 * step * s.params.pressure:
            low = middle
        else:
            high = middle
    return high


@kernel
def _stretched_cost(s: Workspace, target: int) -> float:
    total, longer = 0, _SPACING * (target / s.now.target - 1)
    for group in range(2 * s.dock_count):
        for probe in range(GROUP_PROBES):
            index = group * GROUP_PROBES + probe
            s.trial_backlog[index] = s.backlog[index] - int(s.group[group].doors * (probe + 1) * longer)
        total += _excess(s, group)
    return _price(s, total, 0)


@entry
def spread_over_doors(s: Workspace) -> None:
    """Deal the visits out by depth, each to the door of its door group that is free first."""
    list_visits(s)
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        s.order[index].priority = depth_of(
            s, visit, int(visit.priority)
        )  # a solution just loaded has no event times yet
    shell_sort(s.order, s.now.visits)
    for door in range(s.door_count):
        s.door_free[door] = 0
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        visit.door = first_free_door(s, group_of(s, visit))
        start = max(s.door_free[visit.door], s.truck[visit.truck].release * (visit.side == INBOUND))
        s.door_free[visit.door] = earliest_start_after(s, start + visit_length(s, visit.units))
        visit.priority = start if visit.side == INBOUND else s.now.target - start
