"""Which methods answer a task, and in what order."""

import math
import time
from collections.abc import Iterator

from .causes import infeasibility
from .limits import refusal
from .promise import suits_first_hours, suits_splits
from .proof import REPORTING_SECONDS, Proof, Task
from .tree import kernels as tree_kernels

RELAXATION_SHARE = 0.25  # of the time, where a MILP follows
FIRST_TREE_TURN, MILP_TURN = (0.5, 4.0), (1.0, 5.0)  # a share of the time that is left, and the most seconds


def proofs(task: Task, cutoffs: list[int]) -> Iterator[Proof]:
    """`cutoffs` are the costs of known schedules, and may grow at any time. A method is loaded when it is used."""
    proof, day = Proof(task.lower_bound), task.encoding.day
    if task.formulation == "relaxed":
        yield from _relaxations(task, cutoffs)
        return
    if day.real and not refusal(day, "relaxed", 0) and not infeasibility(task.encoding):
        from .relaxed import Relaxation

        for proof in Relaxation(_part_of(task, RELAXATION_SHARE), cutoffs).proofs():
            yield proof
    yield from (_tree_and_milp if task.formulation == "tree" else _milp)(task, cutoffs, proof)


def _milp(task: Task, cutoffs: list[int], proof: Proof) -> Iterator[Proof]:
    from .destructive import DestructiveBound

    return DestructiveBound(task, cutoffs, proof).proofs()


def _tree(task: Task, cutoffs: list[int], proof: Proof) -> Iterator[Proof]:
    from .tree.rising import TreeBound

    return TreeBound(task, cutoffs, proof).proofs()


def _tree_and_milp(task: Task, cutoffs: list[int], proof: Proof) -> Iterator[Proof]:
    """The MILP has a short turn, as it sees sooner where the floor decides. It also goes on if the tree gives up."""
    tree_kernels.load()  # which could take up the first turn
    turns = [(_tree, *FIRST_TREE_TURN), (_milp, *MILP_TURN), (_tree, 1, math.inf), (_milp, 1, math.inf)]
    for method, share, most_seconds in turns[-1:] if infeasibility(task.encoding) else turns:
        left = task.seconds_left()
        if left <= 0 or proof.infeasible or proof.lower_bound >= min(cutoffs, default=math.inf):
            return
        deadline = time.time() + REPORTING_SECONDS + min(share * left, most_seconds)
        steps = method(task._replace(deadline=deadline, formulation="compact"), cutoffs, proof)
        for proof in steps:
            yield proof


def _relaxations(task: Task, cutoffs: list[int]) -> Iterator[Proof]:
    from .relaxed import Relaxation

    if suits_splits(task.encoding.day):
        from .relaxed.splits import split_proofs

        yield from split_proofs(task, cutoffs)
    elif suits_first_hours(task.encoding.day):
        general = Relaxation(_part_of(task, RELAXATION_SHARE), cutoffs)
        yield from general.proofs()
        from .relaxed.first_hours import first_hours_proofs

        rest = task._replace(effort=task.effort and (1 - RELAXATION_SHARE) * task.effort)
        yield from first_hours_proofs(rest._replace(lower_bound=general.proof.lower_bound), cutoffs)
    else:
        yield from Relaxation(task, cutoffs).proofs()


def _part_of(task: Task, share: float) -> Task:
    return task._replace(deadline=time.time() + share * task.seconds_left(), effort=task.effort and share * task.effort)
