"""Fig. 4: tabu search. As in the paper, the list holds whole solutions."""

from ...jit import kernel
from .assignment import DEADLOCK
from .swaps import draw_swap, swap
from .walk import UNKNOWN, Walk, begin_run, evaluate
from .yard import Yard


@kernel
def tabu_move(y: Yard, w: Walk) -> None:
    """Look at one neighbour, and after the last of a loop move to the best that is not tabu."""
    at = w.progress
    if at.neighbours_seen == 0:
        _push(y, w)
        at.candidate_cost, at.candidate_first, at.candidate_second = UNKNOWN, 0, 0
    first, second = draw_swap(y, w)
    swap(w, first, second)
    cost = evaluate(y, w)
    rejected = at.cost < DEADLOCK <= cost
    if cost < at.candidate_cost and not rejected and not _is_tabu(y, w):
        at.candidate_cost, at.candidate_first, at.candidate_second = cost, first, second
    swap(w, first, second)
    at.neighbours_seen += 1
    if at.neighbours_seen >= w.neighbours:
        _end_loop(y, w)


@kernel
def _end_loop(y: Yard, w: Walk) -> None:
    at = w.progress
    if at.candidate_cost != UNKNOWN:
        swap(w, at.candidate_first, at.candidate_second)
        at.cost = at.candidate_cost
    at.neighbours_seen = 0
    at.loops += 1
    if at.loops >= w.max_loop:
        begin_run(y, w)


@kernel
def _push(y: Yard, w: Walk) -> None:
    """Once the list is full, this overwrites its oldest entry."""
    w.tabu_list[w.progress.tabu_pushes % w.tabu_size] = _fingerprint(y, w)
    w.progress.tabu_pushes += 1


@kernel
def _is_tabu(y: Yard, w: Walk) -> bool:
    fingerprint, matches = _fingerprint(y, w), 0
    for index in range(min(w.progress.tabu_pushes, w.tabu_size)):
        matches += w.tabu_list[index] == fingerprint
    return matches > 0


@kernel
def _fingerprint(y: Yard, w: Walk) -> int:
    """One word for the current solution, so that the list stays small on large days."""
    word = 0
    for place in range(y.truck_count + y.dock_count):
        word = (word * 1_000_003 + w.current[place]) % (2**43 - 57)  # a prime, and small enough not to overflow
    return word
