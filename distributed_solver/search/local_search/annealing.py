"""Simulated annealing."""

from ..evaluation.price import keep_move, price_move, undo_move
from ..jit import kernel
from ..jit.rng import exponential, uniform
from ..moves.propose import any_truck, propose
from ..solution.workspace import NOBODY, Workspace


@kernel
def anneal_step(s: Workspace) -> int:
    """Try one move by the Metropolis rule. The threshold is drawn first, so that pricing can give up early."""
    if s.params.dwell and uniform(s) * s.params.dwell < 1:
        s.now.focus = any_truck(s)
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
