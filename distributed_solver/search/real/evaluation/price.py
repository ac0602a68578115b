"""Pricing, keeping and undoing the move in the journal, in whichever view is current."""

import math

from ....jit import kernel
from ...profiles import shortage_change
from ..solution.journal import keep_edits, undo_edits
from ..solution.workspace import EXACT, PACKED, POOLED, Workspace
from .exact import adopt_times, exact_change
from .packed import pack_edits
from .pooled import pool_edits
from .profiles import keep_shortage
from .resources import doors_change, floor_change, undo_resources
from .shortage import note_changes
from .trucks import keep_trucks, trucks_change


@kernel
def price_move(s: Workspace, limit: float) -> float:
    """The change in cost. Most moves are hopeless, so it may stop early with any value above `limit`."""
    now = s.now
    if now.stage == EXACT:
        return exact_change(s, limit)
    now.stamp += 1
    now.dirty_trucks = now.dirty_profiles = now.changes = 0
    if now.stage == PACKED:
        pack_edits(s)
    else:
        pool_edits(s)
    if _passes_horizon(s):
        return math.inf
    change = trucks_change(s)
    if now.stage == POOLED:
        change += doors_change(s)
    # Only a move that is aimed at a broken rule is likely to win much back in stock.
    if change > limit + s.params.margin and not now.aimed:
        return math.inf
    change += shortage_change(s, note_changes(s), limit + s.params.margin - change)
    if change > limit + s.params.margin:
        return math.inf
    return change + floor_change(s)


@kernel
def keep_move(s: Workspace, change: float) -> None:
    s.now.cost += change
    if s.now.stage == EXACT:
        adopt_times(s, s.trial_order, s.now.trial_visits)
    else:
        keep_trucks(s)
        keep_shortage(s)
        s.now.spans = 0
    keep_edits(s)


@kernel
def undo_move(s: Workspace) -> None:
    undo_resources(s)
    undo_edits(s)


@kernel
def _passes_horizon(s: Workspace) -> bool:
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        if visit.units and visit.end > s.now.horizon and (visit.end > saved.end or not saved.units):
            return True
    return False
