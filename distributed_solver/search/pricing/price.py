"""Pricing, keeping and undoing the move in the journal, in whichever view is current."""

import math

from ...jit import Row, kernel
from ..solution import View
from ..solution.journal import keep_edits, undo_edits
from ..solution.visits import end_of, released, start_in_group, work_of
from ..solution.workspace import Workspace
from ..timetable.exact import adopt_times, exact_change
from ..timing import INBOUND
from .backlog import backlog_change, keep_backlog
from .links import links_change, undo_links
from .packing import pack_edits, work_change
from .profiles import keep_shortage, shortage_change
from .resources import counts_doors, doors_and_crews_change, floor_change, undo_resources
from .trucks import keep_trucks, trucks_change


@kernel
def price_move(s: Workspace, limit: float) -> float:
    """The change in cost. Most moves are hopeless, so it may stop early with any value above `limit`."""
    now, params = s.now, s.params
    if now.in_view == View.EXACT:
        return exact_change(s, limit)
    now.stamp += 1
    now.dirty_trucks = now.dirty_profiles = now.dirty_groups = now.changes = 0
    if now.in_view == View.PACKED:
        pack_edits(s)
    else:
        _pool_edits(s)
    if not now.has_target and _passes_horizon(s):
        return math.inf
    change = trucks_change(s)
    if now.has_target:
        change += work_change(s) if now.in_view == View.PACKED else backlog_change(s)
    elif s.prices_crews or counts_doors(s):
        change += doors_and_crews_change(s)
    if change > limit + (params.aimed_margin if now.aimed else params.margin):
        return math.inf
    if s.link_count:
        change += links_change(s)
    limit += params.floor_margin * s.has_floors
    change += shortage_change(s, limit - change)
    if change > limit:
        return math.inf
    return change + floor_change(s) if s.has_floors else change


@kernel
def keep_move(s: Workspace, change: float) -> None:
    s.now.cost += change
    if s.now.in_view == View.EXACT:
        adopt_times(s, s.trial_order, s.now.trial_visits)
    else:
        keep_trucks(s)
        keep_backlog(s)
        keep_shortage(s)
        s.now.spans = s.now.delays = 0
    keep_edits(s)


@kernel
def undo_move(s: Workspace) -> None:
    undo_resources(s)
    undo_links(s)
    undo_edits(s)


@kernel
def _pool_edits(s: Workspace) -> None:
    for slot in range(s.now.edits):
        visit = s.visit[s.saved[slot].id]
        if visit.units:
            pool(s, visit)


@kernel
def pool(s: Workspace, visit: Row) -> None:
    """Times in the pooled view: a visit starts when it wishes, unless its truck or its dock forbids that."""
    work, start = work_of(s, visit), start_with_its_load(s, visit)
    if s.now.has_target:
        latest = s.now.target - work - s.transfer * (visit.side == INBOUND)
        visit.start = max(min(start, latest), released(s, visit))
        visit.end = visit.start + work
    else:
        visit.start = start_in_group(s, visit, max(start, released(s, visit)), work)
        visit.end = end_of(s, visit.dock, visit.start, work)


@kernel
def keeps_its_end(s: Workspace, visit: Row) -> bool:
    """With a target, what counts of a pooled visit is when it changes the stock, whatever its length."""
    return s.now.has_target != 0 and s.now.in_view == View.POOLED and visit.side == INBOUND


@kernel
def start_with_its_load(s: Workspace, visit: Row) -> int:
    """Where it would start after a change of its units."""
    return visit.end - work_of(s, visit) if keeps_its_end(s, visit) and not visit.moved else visit.start


@kernel
def _passes_horizon(s: Workspace) -> bool:
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        if visit.units and visit.end > s.now.horizon and (visit.end > saved.end or not saved.units):
            return True
    return False
