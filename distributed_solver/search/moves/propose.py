"""Choosing a visit and a kind of move."""

from ...jit import Row, kernel
from ...jit.bitsets import any_of, has
from ...jit.rng import below, uniform
from ..solution.journal import undo_edits
from ..solution.workspace import NOBODY, Workspace
from .kinds import Kind
from .loads import move_line, move_visit, place_new_visits
from .timing import (
    bring_together,
    change_hold,
    relocate,
    reorder_route,
    scatter,
    swap,
    swap_pair,
    swap_tails,
    swap_trucks,
)

_TRIES = 16


@kernel
def propose(s: Workspace) -> int:
    """Write a random move into the journal and give its kind, or NOBODY if there seems to be none."""
    for attempt in range(_TRIES):
        v = _choose_visit(s, attempt < _TRIES // 4)
        if v == NOBODY:
            continue
        kind, draw = 0, uniform(s)
        while draw > s.kind[kind].share:  # the shares are cumulative
            kind += 1
        if _make(s, kind, v) and _stays_in_part(s):
            return kind
        undo_edits(s)
    return NOBODY


@kernel
def any_truck(s: Workspace) -> int:
    return s.owned[below(s, s.now.owned)]


@kernel
def _stays_in_part(s: Workspace) -> bool:
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        if saved.units and not min(saved.priority, s.now.opens) <= visit.priority <= max(saved.priority, s.now.closes):
            return False
        if s.now.by_product and saved.units and visit.priority != saved.priority and _is_shared(s, visit):
            return False
    return True


@kernel
def _is_shared(s: Workspace, visit: Row) -> bool:
    """Whether it moves another member's product, and so must keep its time."""
    for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
        if has(s.line[line].docks, visit.dock) and not s.product[s.line[line].product].docks:
            return True
    return False


@kernel
def _choose_visit(s: Workspace, in_focus: bool) -> int:
    if s.now.troubled and uniform(s) < s.params.aim:
        v = s.troubled[below(s, s.now.troubled)]
        if s.visit[v].units:
            return v
    truck = s.now.focus if in_focus and s.params.dwell else any_truck(s)
    docks = s.truck[truck].docks & s.now.docks
    return truck * s.dock_count + any_of(s, docks) if docks else NOBODY


@kernel
def _make(s: Workspace, kind: int, v: int) -> bool:
    visit = s.visit[v]
    if kind == Kind.RELOCATE:
        return relocate(s, visit)
    if kind == Kind.SWAP:
        return swap(s, visit)
    if kind == Kind.SWAP_TAILS:
        return swap_tails(s, visit)
    if kind == Kind.SWAP_PAIR:
        return swap_pair(s, visit)
    if kind == Kind.REORDER_ROUTE:
        return reorder_route(s, visit)
    if kind == Kind.SWAP_TRUCKS:
        return swap_trucks(s, visit)
    if kind == Kind.CHANGE_HOLD:
        return change_hold(s, visit)
    if kind == Kind.BRING_TOGETHER:
        return bring_together(s, visit)
    if kind == Kind.SCATTER:
        return scatter(s, visit)
    if kind == Kind.MOVE_VISIT or kind == Kind.MERGE_VISIT:
        moved = move_visit(s, visit, kind == Kind.MERGE_VISIT)
    else:
        moved = move_line(s, visit, kind == Kind.MOVE_LINE)
    if moved:
        place_new_visits(s)
    return moved
