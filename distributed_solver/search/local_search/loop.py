"""The compiled loop: moves with fixed parameters, until Python sets them again."""

from ...jit import Row, entry, kernel
from ...jit.rng import uniform
from ..acceptance import Neighbourhood
from ..acceptance.annealing import annealing_step
from ..acceptance.tabu import tabu_step
from ..evaluation.price import keep_move, price_move, undo_move
from ..moves.propose import any_truck, propose
from ..moves.trouble import find_trouble
from ..solution.workspace import MEMORY_SIZE, Workspace


@kernel
def _time_slot(s: Workspace, visit: Row) -> int:
    return int(2 * visit.priority / s.mean_visit)


_MOVES = Neighbourhood(propose, price_move, keep_move, undo_move, _time_slot)
_anneal, _tabu = annealing_step(_MOVES), tabu_step(_MOVES, MEMORY_SIZE)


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
            now.evaluations += _tabu(s, min(int(s.params.candidates), end - now.evaluations))
        else:
            if s.params.dwell and uniform(s) * s.params.dwell < 1:
                now.focus = any_truck(s)
            now.evaluations += _anneal(s)
