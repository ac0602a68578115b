"""Figs. 5 and 6: simulated annealing, with the sigmoid or the Metropolis function."""

import math

from ...jit import kernel
from ...jit.rng import uniform
from .swaps import draw_swap, swap
from .walk import Walk, begin_run, evaluate
from .yard import Yard


@kernel
def annealing_move(y: Yard, w: Walk, moves_left: float) -> None:
    at = w.progress
    first, second = draw_swap(y, w)
    swap(w, first, second)
    best_cost = at.best_cost
    cost = evaluate(y, w)
    if cost < best_cost or uniform(w) < _chance_to_move(w, (cost - at.cost) / y.mean_length):
        at.cost = cost
    else:
        swap(w, first, second)
    at.loops += 1
    # A run that the budget would cut short cools faster, so that it too ends cold.
    at.temperature *= min(w.cooling, (w.min_temperature / at.temperature) ** (1 / max(moves_left, 1.0)))
    if at.temperature <= w.min_temperature or at.loops >= w.num_run:
        begin_run(y, w)


@kernel
def _chance_to_move(w: Walk, delta: float) -> float:
    """Zero from a schedule to a deadlock, whose `delta` is vast."""
    if w.sigmoid:
        return 1 / (1 + math.exp(delta / w.progress.temperature))  # Fig. 5 has the opposite sign
    return math.exp(-delta / w.progress.temperature)
