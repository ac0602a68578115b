"""Simulated annealing."""

from collections.abc import Callable
from typing import Any

from ...jit import kernel
from ...jit.rng import exponential
from . import NO_MOVE, Neighbourhood


def annealing_step(moves: Neighbourhood) -> Callable[[Any], int]:
    propose, price, keep, undo, _ = moves

    @kernel
    def step(s: Any) -> int:
        """Try one move by the Metropolis rule. The threshold is drawn first, so that pricing can give up early."""
        kind = propose(s)
        if kind != NO_MOVE:
            limit = s.params.temperature * exponential(s)
            change = price(s, limit)
            s.kind[kind].tried += 1
            if change <= limit:
                keep(s, change)
                s.kind[kind].gained += max(0.0, -change)
            else:
                undo(s)
        return 1

    return step
