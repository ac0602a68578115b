"""The compiled loop: moves with fixed parameters, until Python sets them again."""

from ....jit import Row, entry, kernel
from ...acceptance import Neighbourhood, annealing, tabu
from ..evaluation.price import keep_move, price_move, undo_move
from ..moves.propose import propose
from ..solution.workspace import MEMORY_SIZE, Workspace


@kernel
def _time_slot(s: Workspace, visit: Row) -> int:
    return int(2 * visit.start / s.visit_length)


_MOVES = Neighbourhood(propose, price_move, keep_move, undo_move, _time_slot)
_anneal, _tabu = annealing.annealing_step(_MOVES), tabu.tabu_step(_MOVES, MEMORY_SIZE)


@entry
def make_moves(s: Workspace, moves: int) -> None:
    """Try `moves` moves, by tabu search if `params.candidates` is set and by annealing if not."""
    now, candidates = s.now, int(s.params.candidates)
    end = now.evaluations + moves
    while now.evaluations < end and now.best_cost > now.bound:
        now.evaluations += _tabu(s, min(candidates, end - now.evaluations)) if candidates else _anneal(s)
