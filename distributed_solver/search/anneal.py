"""Simulated annealing."""

from .chance import below, exponential, uniform
from .compiled import kernel
from .evaluation.price import keep_move, price_move, undo_move
from .moves.propose import propose
from .workspace import NOBODY, Workspace


@kernel
def anneal_step(s: Workspace) -> int:
    """Try one move by the Metropolis rule. The threshold is drawn first, so that pricing can give up early."""
    if s.dial.dwell and uniform(s) * s.dial.dwell < 1:
        s.now.focus = below(s, s.truck_count)
    kind = propose(s)
    if kind != NOBODY:
        limit = s.dial.temperature * exponential(s)
        change = price_move(s, limit)
        s.kind[kind].tried += 1
        if change <= limit:
            keep_move(s, change)
            s.kind[kind].gained += max(0.0, -change)
        else:
            undo_move(s)
    return 1
