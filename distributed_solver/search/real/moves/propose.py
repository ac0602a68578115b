"""Choosing a visit and a kind of move."""

from ....jit import kernel
from ....jit.bitsets import any_of
from ....jit.rng import below, uniform
from ..solution.journal import undo_edits
from ..solution.workspace import NOBODY, Workspace
from .kinds import Kind
from .loads import move_line, move_visit, place_new_visits
from .timing import relocate, reroute, retime, swap, swap_segments

_TRIES = 16


@kernel
def propose(s: Workspace) -> int:
    """Write a random move into the journal and give its kind, or NOBODY if there seems to be none."""
    for _ in range(_TRIES):
        s.now.any_door = 0
        kind, draw = 0, uniform(s)
        while draw > s.kind[kind].share:  # the shares are cumulative
            kind += 1
        if _make(s, kind, _choose_visit(s)) and not _leaves_part(s):
            return kind
        undo_edits(s)
    return NOBODY


@kernel
def _choose_visit(s: Workspace) -> int:
    s.now.aimed = s.now.troubled > 0 and uniform(s) < s.params.aim
    if s.now.aimed:
        v = s.troubled[below(s, s.now.troubled)]
        if s.visit[v].units:
            return v
    truck = s.movable[below(s, s.now.movable)]
    return truck * s.dock_count + any_of(s, s.truck[truck].docks)


@kernel
def _leaves_part(s: Workspace) -> bool:
    """Whether the move is another member's to make. Were all to use the same idle door, it would be overrun."""
    for slot in range(s.now.edits if s.now.movable < s.truck_count else 0):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        was = saved.start if saved.units else s.now.opens
        is_outside = visit.units and not min(was, s.now.opens) <= visit.start <= max(was, s.now.closes)
        if is_outside or s.truck[visit.truck].frozen:
            return True
    return False


@kernel
def _make(s: Workspace, kind: int, v: int) -> bool:
    visit = s.visit[v]
    if kind == Kind.RELOCATE:
        return relocate(s, visit)
    if kind == Kind.RETIME:
        return retime(s, visit)
    if kind == Kind.SWAP:
        return swap(s, visit)
    if kind == Kind.SWAP_SEGMENTS or kind == Kind.SWAP_TAILS:
        return swap_segments(s, visit, kind == Kind.SWAP_TAILS)
    if kind == Kind.REROUTE:
        return reroute(s, visit)
    if kind == Kind.MOVE_VISIT or kind == Kind.MERGE_VISIT:
        moved = move_visit(s, visit, kind == Kind.MERGE_VISIT)
    else:
        moved = move_line(s, visit, kind == Kind.MOVE_LINE)
    return moved and place_new_visits(s)
