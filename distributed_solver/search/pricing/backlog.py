"""Doors in the pooled view of a target: by how much the work up to each depth exceeds what a group can have done.

Members of a team who share docks would all fill the same idle time. So each counts the work that it adds outside its
own window several times, as if the others did the same, and pays its share of the result. That factor is the leverage.
"""

from ...jit import Row, entry, kernel
from ..solution.visits import list_visits, sort_by_time, work_of
from ..solution.workspace import PROBES, Workspace
from ..timetable.serve import first_free_door
from ..timing import INBOUND
from .packing import depth_of

_TARGET = 2**16  # in the whole numbers that work is counted in here
_SPACING = _TARGET // PROBES


@kernel
def backlog_change(s: Workspace) -> float:
    visits = 0
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        group = _touch(s, 2 * visit.dock + visit.side)
        if saved.units:
            _add_work(s, group, saved, -1, s.now.sharers)
        if visit.units:
            _add_work(s, group, visit, 1, s.now.sharers)
        visits += (visit.units > 0) - (saved.units > 0)
    change = 0
    for index in range(s.now.dirty_groups):
        group = s.group[s.dirty_group[index]]
        group.trial = _excess(s, s.dirty_group[index])
        change += group.trial - group.excess
    return _price(s, change, visits)


@kernel
def keep_backlog(s: Workspace) -> None:
    for index in range(s.now.dirty_groups):
        group = s.dirty_group[index]
        s.group[group].excess = s.group[group].trial
        for probe in range(group * PROBES, (group + 1) * PROBES):
            s.backlog[probe] = s.trial_backlog[probe]


@kernel
def rebuild_backlog(s: Workspace) -> float:
    for group in range(2 * s.dock_count):
        for probe in range(PROBES):
            s.trial_backlog[group * PROBES + probe] = -s.group[group].doors * (probe + 1) * _SPACING
    for index in range(s.now.visits):
        _add_work(s, s.order[index].group, s.visit[s.order[index].visit], 1, 0)
    total = 0
    for group in range(2 * s.dock_count):
        s.dirty_group[group], s.group[group].trial = group, _excess(s, group)
        total += s.group[group].trial
    s.now.dirty_groups = 2 * s.dock_count
    keep_backlog(s)
    return _price(s, total, s.now.visits)


@kernel
def _price(s: Workspace, excess: int, visits: int) -> float:
    backlog = s.params.door_weight / s.visit_length * excess * float(s.now.target) ** 2 / (_TARGET * PROBES)
    return backlog + s.params.visit_weight * visits


@kernel
def _touch(s: Workspace, group: int) -> int:
    if s.group[group].stamp != s.now.stamp:
        s.group[group].stamp = s.now.stamp
        s.dirty_group[s.now.dirty_groups] = group
        s.now.dirty_groups += 1
        for probe in range(group * PROBES, (group + 1) * PROBES):
            s.trial_backlog[probe] = s.backlog[probe]
    return group


@kernel
def _add_work(s: Workspace, group: int, visit: Row, sign: int, is_shared: int) -> None:
    scale = _TARGET / s.now.target
    depth, work = int(scale * depth_of(s, visit)), int(scale * (visit.end - visit.start + s.changeover))
    for probe in range(PROBES):
        done = sign * max(0, min(work, (probe + 1) * _SPACING - depth))
        s.trial_backlog[group * PROBES + probe] += done * _leverage(s, group, probe) if is_shared else done


@kernel
def _leverage(s: Workspace, group: int, probe: int) -> int:
    return s.leverage[(group & 1) * PROBES + probe]


@kernel
def _excess(s: Workspace, group: int) -> int:
    total = squares = 0
    for probe in range(PROBES):
        excess = max(0, s.trial_backlog[group * PROBES + probe])
        share = int(excess / _leverage(s, group, probe)) if s.now.sharers else excess
        total, squares = total + share, squares + share * excess
    doors = max(1, s.group[group].doors)
    return total + int(s.params.deep_weight * squares * s.now.target / (_TARGET * s.visit_length * doors))


@entry
def balanced_target(s: Workspace) -> int:
    """Where a tick less would cost as much in backlog as a tick is worth, if all times stretched with the target."""
    low, high = s.now.target // 2, 2 * s.now.target
    step = max(1, int(s.visit_length / 50))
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
        for probe in range(PROBES):
            index = group * PROBES + probe
            s.trial_backlog[index] = s.backlog[index] - int(s.group[group].doors * (probe + 1) * longer)
        total += _excess(s, group)
    return _price(s, total, 0)


@entry
def spread_over_doors(s: Workspace) -> None:
    """From the pooled view to the packed: deal the visits out by depth, each to the door that is free first."""
    list_visits(s)
    for index in range(s.now.visits):
        s.order[index].time = depth_of(s, s.visit[s.order[index].visit])
    sort_by_time(s.order, s.now.visits)
    for door in range(s.door_count):
        s.door[door].free = 0
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        visit.door, visit.hold, work = first_free_door(s, s.group[s.order[index].group]), 0, work_of(s, visit)
        depth = max(s.door[visit.door].free, s.truck[visit.truck].release * (visit.side == INBOUND))
        s.door[visit.door].free = depth + work + s.changeover
        visit.start = depth if visit.side == INBOUND else s.now.target - depth - work
        visit.end = visit.start + work
