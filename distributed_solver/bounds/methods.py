"""Which methods answer a task, and in what order."""

import math
import time
from collections.abc import Iterator

from .causes import infeasibility
from .limits import refusal
from .promise import suits_first_hours, suits_splits
from .proof import Proof, Task

RELAXATION_SHARE = 0.25  # of the time, where a MILP follows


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
    if task.formulation == "tree":
        from .tree.rising import TreeBound

        tree = TreeBound(task, cutoffs, proof)
        if not infeasibility(task.encoding):
            yield from tree.proofs()
        proof, task = tree.proof, task._replace(formulation="compact")
        if proof.lower_bound >= min(cutoffs, default=math.inf) or task.seconds_left() <= 0:
            return
    from .destructive import DestructiveBound

    yield from DestructiveBound(task, cutoffs, proof).proofs()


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
