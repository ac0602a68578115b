"""Choosing a visit and a kind of move."""

from ...jit import Row, kernel
from ...jit.bitsets import any_of, has
from ...jit.rng import below, uniform
from ..solution.journal import undo_edits
from ..solution.workspace import NOBODY, Workspace
from . import Kind
from .loads import move_line, move_visit, place_new_visits
from .timing import relocate, reroute, retime, swap, swap_segments, swap_trucks

_TRIES = 16


@kernel
def propose(s: Workspace) -> int:
    """Write a random move into the journal and give its kind, or NOBODY if there seems to be none."""
    for _ in range(_TRIES):
        v = _choose_visit(s)
        if v == NOBODY:
            continue
        s.now.any_door, kind, draw = 0, 0, uniform(s)
        while draw > s.kind[kind].share:  # the shares are cumulative
            kind += 1
        if _make(s, kind, s.visit[v]) and (not s.now.closes or _stays_in_part(s)):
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
    docks = s.truck[truck].docks & s.now.docks
    return truck * s.dock_count + any_of(s, docks) if docks else NOBODY


@kernel
def _make(s: Workspace, kind: int, visit: Row) -> bool:
    if kind == Kind.RELOCATE:
        return relocate(s, visit)
    if kind == Kind.RETIME:
        return retime(s, visit)
    if kind == Kind.SWAP:
        return swap(s, visit)
    if kind == Kind.SWAP_SEGMENTS or kind == Kind.SWAP_TAILS:
        return swap_segments(s, visit, kind == Kind.SWAP_TAILS)
    if kind == Kind.SWAP_TRUCKS:
        return swap_trucks(s, visit)
    if kind == Kind.REROUTE:
        return reroute(s, visit)
    if kind == Kind.MOVE_VISIT or kind == Kind.MERGE_VISIT:
        moved = move_visit(s, visit, kind == Kind.MERGE_VISIT)
    else:
        moved = move_line(s, visit, kind == Kind.MOVE_LINE)
    if moved:
        place_new_visits(s)
    return moved


@kernel
def _stays_in_part(s: Workspace) -> bool:
    """Whether the move is this member's to make. Were all of a team to use the same idle door, it would be overrun."""
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        was = saved.start if saved.units else s.now.opens
        if s.truck[visit.truck].frozen or (
            visit.units and not min(was, s.now.opens) <= visit.start <= max(was, s.now.closes)
        ):
            return False
        if s.now.by_product and saved.units and visit.moved and _is_shared(s, visit):
            return False
    return True


@kernel
def _is_shared(s: Workspace, visit: Row) -> bool:
    """Whether it moves another member's product, and so must keep its time."""
    for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
        if has(s.line[line].docks, visit.dock) and not s.line[line].allowed:
            return True
    return False
