"""Tabu search.

Each step prices a list of candidate moves and makes the best one, even if it is uphill. What a move gives up (a
visit's door and hour, or a line's units at a dock) may not be taken again for a while, unless that leads to the
lowest cost yet. Uphill moves also pay for how often they have been made, which drives the search somewhere new.
"""

import math

from ...jit import Row, kernel
from ...jit.rng import below
from ..evaluation.price import keep_move, price_move, undo_move
from ..moves.propose import propose
from ..solution.workspace import MEMORY_SIZE, NOBODY, Workspace

_TINY = 1e-9


@kernel
def tabu_step(s: Workspace, candidates: int) -> int:
    """Make the best admissible move among `candidates`. Moves that change nothing in the cost are made on the way."""
    chosen, least, used = s.random[0], math.inf, 0
    while used < candidates and least >= 0:
        used += 1
        seed = s.random[0]
        score = _score(s, least)
        if score < least:
            chosen, least = seed, score
    if least < math.inf:
        # A move follows from the random state, so the winner is made again and needs no storing.
        onward, s.random[0] = s.random[0], chosen
        propose(s)
        s.random[0] = onward
        _remember(s)
        change = price_move(s, math.inf)
        keep_move(s, change)
        s.now.least_cost = min(s.now.least_cost, s.now.cost)
    s.now.step += 1
    return used


@kernel
def _score(s: Workspace, least: float) -> float:
    if propose(s) == NOBODY:
        return math.inf
    forbidden, uses = _recall(s)
    limit = min(least, s.now.least_cost - s.now.cost - _TINY) if forbidden else least
    change = price_move(s, limit)
    undo_move(s)
    if change > limit:
        return math.inf
    return change + s.params.wear * uses if change > -_TINY else change


@kernel
def _recall(s: Workspace) -> tuple[bool, float]:
    """Whether the move takes back anything that is tabu, and how worn its most used attribute is."""
    until = uses = 0
    for index in range(s.now.shifts):
        if s.shift[index].units > 0:
            memory = _portion_memory(s, s.shift[index])
            until, uses = max(until, memory.until), max(uses, memory.uses)
    if not s.now.shifts:
        for slot in range(min(2, s.now.edits)):
            memory = _place_memory(s, s.visit[s.saved[slot].id])
            until, uses = max(until, memory.until), max(uses, memory.uses)
    return until > s.now.step, math.log1p(uses)


@kernel
def _remember(s: Workspace) -> None:
    until = s.now.step + 2 + below(s, int(s.params.tenure) + 1)
    for index in range(s.now.shifts):
        if s.shift[index].units < 0:
            _forbid(_portion_memory(s, s.shift[index]), until)
    if not s.now.shifts:
        for slot in range(min(2, s.now.edits)):
            _forbid(_place_memory(s, s.saved[slot]), until)


@kernel
def _forbid(memory: Row, until: int) -> None:
    memory.until, memory.uses = until, memory.uses + 1


@kernel
def _place_memory(s: Workspace, visit: Row) -> Row:
    hour = int(2 * visit.start / s.visit_length)
    return s.memory[(visit.id * 2731 + visit.door * 577 + hour * 89) & (MEMORY_SIZE - 1)]


@kernel
def _portion_memory(s: Workspace, shift: Row) -> Row:
    return s.memory[(shift.line * 1597 + shift.dock * 233) & (MEMORY_SIZE - 1)]
