"""The compiled loop: moves with fixed parameters, until Python sets them again."""

from ..jit import entry
from ..moves.trouble import find_trouble
from ..solution.workspace import Workspace
from .annealing import anneal_step
from .tabu import tabu_step


@entry
def make_moves(s: Workspace, moves: int) -> None:
    """Try `moves` moves, by tabu search if `params.candidates` is set and by annealing if not."""
    now = s.now
    end, next_look = now.evaluations + moves, 0
    while now.evaluations < end and now.best_makespan > now.bound:
        if now.evaluations >= next_look:
            find_trouble(s)
            next_look = now.evaluations + now.visits
        if s.params.candidates:
            now.evaluations += tabu_step(s, min(int(s.params.candidates), end - now.evaluations))
        else:
            now.evaluations += anneal_step(s)
