"""The compiled loop: moves with fixed parameters, by annealing or by tabu search, until Python sets them again."""

import math

from ..jit import Row, entry, kernel
from ..jit.rng import below, exponential
from .moves.propose import propose
from .pricing.price import keep_move, price_move, undo_move
from .pricing.review import find_trouble
from .solution.workspace import MEMORY_SIZE, NOBODY, Workspace

_TOLERANCE = 1e-9  # a smaller gain is rounding


@entry
def make_moves(s: Workspace, moves: int) -> None:
    """Try `moves` moves, by tabu search if `params.candidates` is set and by annealing if not."""
    now, params = s.now, s.params
    end = now.evaluations + moves
    while now.evaluations < end and now.best_cost > now.bound:
        if params.aim and now.evaluations >= now.next_look:
            find_trouble(s)
            now.next_look = now.evaluations + int(params.look_every * now.visits)
        if params.candidates:
            now.evaluations += _tabu_step(s, min(int(params.candidates), end - now.evaluations))
        else:
            _annealing_step(s)
            now.evaluations += 1


@kernel
def _annealing_step(s: Workspace) -> None:
    """Try one move by the Metropolis rule. The threshold is drawn first, so that pricing can give up early."""
    kind = propose(s)
    if kind != NOBODY:
        limit = s.params.temperature * exponential(s)
        change = price_move(s, limit)
        s.kind[kind].tried += 1
        if change <= limit:
            _keep(s, kind, change)
        else:
            undo_move(s)


@kernel
def _keep(s: Workspace, kind: int, change: float) -> None:
    keep_move(s, change)
    s.kind[kind].gained += max(0.0, -change)


@kernel
def _tabu_step(s: Workspace, candidates: int) -> int:
    """Make the first of `candidates` moves that improves, or else the best that is admissible, even if it is uphill.

    What a move gives up (a visit's door and hour, or a line's units at a dock) may not be taken again for a while,
    unless that leads to the lowest cost yet. Uphill moves also pay for how often they have been made.
    """
    chosen, least, used = s.random[0], math.inf, 0
    while used < candidates and least >= 0:
        used += 1
        seed = s.random[0]
        score = _score_candidate(s, least)
        if score < least:
            chosen, least = seed, score
    if least < math.inf:
        # A move follows from the random state, so the winner is made again and needs no storing.
        onward, s.random[0] = s.random[0], chosen
        kind = propose(s)
        s.random[0] = onward
        _remember(s)
        _keep(s, kind, price_move(s, math.inf))
        s.now.least_cost = min(s.now.least_cost, s.now.cost)
    s.now.step += 1
    return used


@kernel
def _score_candidate(s: Workspace, least: float) -> float:
    kind = propose(s)
    if kind == NOBODY:
        return math.inf
    s.kind[kind].tried += 1
    is_tabu, uses = _recall(s)
    limit = min(least, s.now.least_cost - s.now.cost - _TOLERANCE) if is_tabu else least
    change = price_move(s, limit)
    undo_move(s)
    if change > limit:
        return math.inf
    return change + s.params.wear * uses if change > -_TOLERANCE else change


@kernel
def _recall(s: Workspace) -> tuple[bool, float]:
    """Whether the move takes back anything that is tabu, and how worn its most used attribute is."""
    until = uses = 0
    for index in range(s.now.shifts or min(2, s.now.edits)):
        if not s.now.shifts or s.shift[index].units > 0:
            memory = (
                _portion_memory(s, s.shift[index]) if s.now.shifts else _place_memory(s, s.visit[s.saved[index].id])
            )
            until, uses = max(until, memory.until), max(uses, memory.uses)
    return until > s.now.step, math.log1p(uses)


@kernel
def _remember(s: Workspace) -> None:
    until = s.now.step + 2 + below(s, int(s.params.tenure) + 1)
    for index in range(s.now.shifts or min(2, s.now.edits)):
        if not s.now.shifts or s.shift[index].units < 0:
            memory = _portion_memory(s, s.shift[index]) if s.now.shifts else _place_memory(s, s.saved[index])
            memory.until, memory.uses = until, memory.uses + 1


@kernel
def _place_memory(s: Workspace, visit: Row) -> Row:
    hour = int(2 * visit.start / s.visit_length)
    return s.memory[(visit.id * 2731 + visit.door * 577 + hour * 89) & (MEMORY_SIZE - 1)]


@kernel
def _portion_memory(s: Workspace, shift: Row) -> Row:
    return s.memory[(shift.line * 1597 + shift.dock * 233) & (MEMORY_SIZE - 1)]
