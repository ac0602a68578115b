"""The compiled loop: moves with fixed parameters, until Python sets them again."""

from ...jit import entry, kernel
from ...jit.rng import exponential
from ..evaluation.price import keep_move, price_move, undo_move
from ..moves.propose import propose
from ..solution.workspace import NOBODY, Workspace
from .tabu import tabu_step


@entry
def make_moves(s: Workspace, moves: int) -> None:
    """Try `moves` moves, by tabu search if `params.candidates` is set and by annealing if not."""
    now = s.now
    end = now.evaluations + moves
    while now.evaluations < end and now.best_cost > now.bound:
        if s.params.candidates:
            now.evaluations += tabu_step(s, min(int(s.params.candidates), end - now.evaluations))
        else:
            now.evaluations += _anneal_step(s)


@kernel
def _anneal_step(s: Workspace) -> int:
    kind = propose(s)
    if kind != NOBODY:
        limit = s.params.temperature * exponential(s)
        change = price_move(s, limit)
        s.kind[kind].tried += 1
        if change <= limit:
            keep_move(s, change)
            s.kind[kind].gained += max(0.0, -change)
        else:
            undo_move(s)
    return 1
