"""The compiled loop: moves at fixed dials, until Python turns them again."""

from .anneal import anneal_step
from .compiled import entry
from .moves.trouble import find_trouble
from .tabu import tabu_step
from .workspace import Workspace


@entry
def walk(s: Workspace, moves: int) -> None:
    """Try `moves` moves, by tabu search if `dial.candidates` is set and by annealing if not."""
    now = s.now
    end, next_look = now.evaluations + moves, 0
    while now.evaluations < end and now.best_makespan > now.bound:
        if now.evaluations >= next_look:
            find_trouble(s)
            next_look = now.evaluations + now.visits
        if s.dial.candidates:
            now.evaluations += tabu_step(s, min(int(s.dial.candidates), end - now.evaluations))
        else:
            now.evaluations += anneal_step(s)
