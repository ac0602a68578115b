"""Pricing, keeping and undoing the move in the journal, in whichever view is current."""

import math

from ...jit import entry, kernel
from ..profiles import shortage_change
from ..solution.journal import keep_edits, undo_edits
from ..solution.peers import keep_peers, rebuild_peers
from ..solution.visits import link_doors, list_visits, sort_visits
from ..solution.workspace import Workspace
from . import EXACT, PACKED
from .exact import adopt_times, exact_change, exact_refresh
from .floor import floor_at_stake, floor_change, rebuild_floor, undo_floor
from .packed import keep_packing, packing_change, rebuild_packing
from .pooled import keep_pool, pool_change, rebuild_pool
from .routes import keep_overlap, overlap_change, rebuild_overlap
from .shortage import keep_shortage, note_changes, rebuild_shortage
from .timetable import time_visits


@kernel
def price_move(s: Workspace, limit: float) -> float:
    """The change in cost. Most moves are hopeless, so it may stop early with any value above `limit`."""
    now = s.now
    if now.stage == EXACT:
        return exact_change(s)
    now.stamp += 1
    now.dirty_doors = now.dirty_groups = now.dirty_trucks = now.dirty_profiles = now.lined_up = now.changes = 0
    change = packing_change(s) if now.stage == PACKED else pool_change(s)
    change += overlap_change(s)
    if change > limit + s.params.margin:
        return math.inf
    floor_gain = floor_at_stake(s)
    change += shortage_change(s, note_changes(s), limit + floor_gain - change)
    if change - floor_gain > limit:
        return math.inf
    return change + floor_change(s)


@kernel
def keep_move(s: Workspace, change: float) -> None:
    s.now.cost += change
    if s.now.stage == EXACT:
        adopt_times(s)
    else:
        if s.now.stage == PACKED:
            keep_packing(s)
        else:
            keep_pool(s)
        keep_overlap(s)
        keep_shortage(s)
        s.now.spans = 0
    keep_peers(s)
    keep_edits(s)


@kernel
def undo_move(s: Workspace) -> None:
    undo_floor(s)
    undo_edits(s)


@entry
def refresh(s: Workspace) -> float:
    """Work out the cost, and all that `price_move` relies on, from the decisions alone."""
    list_visits(s)
    rebuild_peers(s)
    if s.now.stage == EXACT:
        s.now.cost = exact_refresh(s)
        return s.now.cost
    link_doors(s)
    return retarget(s, s.now.target)


@entry
def retarget(s: Workspace, target: int) -> float:
    """Move the target, and every outbound visit with it. Only after `refresh`, with no moves between."""
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        visit.priority += visit.side * (target - s.now.target)
    s.now.target = target
    cost = rebuild_packing(s) if s.now.stage == PACKED else rebuild_pool(s)
    sort_visits(s)
    s.now.cost = cost + rebuild_overlap(s) + rebuild_shortage(s) + rebuild_floor(s)
    return s.now.cost


@entry
def decode(s: Workspace) -> None:
    """Time the visits exactly as they stand, and keep the schedule if it is the best so far."""
    list_visits(s)
    time_visits(s, s.order, s.now.visits)
