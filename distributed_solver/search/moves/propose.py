"""Choosing a visit and a kind of move."""

from ..chance import below, uniform
from ..compiled import kernel
from ..edits import undo_edits
from ..masks import any_of
from ..workspace import NOBODY, PACKED, Workspace
from .kinds import (
    CHANGE_HOLD,
    MERGE_VISIT,
    MOVE_LINE,
    MOVE_VISIT,
    RELOCATE,
    REORDER_ROUTE,
    SWAP,
    SWAP_PAIR,
    SWAP_TAILS,
    SWAP_TRUCKS,
)
from .loads import move_line, move_visit, place_new_visits
from .timing import change_hold, relocate, reorder_route, swap, swap_pair, swap_tails, swap_trucks

_TRIES = 16


@kernel
def propose(s: Workspace) -> int:
    """Write a random move into the journal and give its kind, or NOBODY if there seems to be none."""
    for _ in range(_TRIES):
        v = _choose_visit(s)
        if v == NOBODY:
            continue
        kind, draw = 0, uniform(s)
        while draw > s.kind[kind].share:  # the shares are cumulative
            kind += 1
        if _make(s, kind, v):
            return kind
        undo_edits(s)
    return NOBODY


@kernel
def _choose_visit(s: Workspace) -> int:
    if s.now.troubled and uniform(s) < s.dial.aim:
        v = s.troubled[below(s, s.now.troubled)]
        if s.visit[v].units:
            return v
    truck = below(s, s.truck_count)
    docks = s.truck[truck].docks & s.now.docks
    return truck * s.dock_count + any_of(s, docks) if docks else NOBODY


@kernel
def _make(s: Workspace, kind: int, v: int) -> bool:
    visit = s.visit[v]
    if kind == RELOCATE:
        return relocate(s, visit)
    if kind == SWAP:
        return swap(s, visit)
    if kind == SWAP_TAILS:
        return swap_tails(s, visit)
    if kind == SWAP_PAIR:
        return swap_pair(s, visit)
    if kind == REORDER_ROUTE:
        return reorder_route(s, visit)
    if kind == SWAP_TRUCKS:
        return swap_trucks(s, visit)
    if kind == CHANGE_HOLD:
        return change_hold(s, visit)
    if kind in (MOVE_VISIT, MERGE_VISIT):
        moved = move_visit(s, visit, kind == MERGE_VISIT)
    else:
        moved = move_line(s, visit, kind == MOVE_LINE)
    if moved:
        place_new_visits(s)
    return moved
