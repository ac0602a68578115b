"""Which methods answer a task, and in what order."""

import math
import time
from collections.abc import Iterator

from .causes import infeasibility
from .limits import refusal
from .promise import suits_first_hours, suits_splits
from .proof import Proof, Task

RELAXATION_SHARE = 0.25  # of the time, where the MILP follows


def proofs(task: Task, cutoffs: list[int]) -> Iterator[Proof]:
    """`cutoffs` are the costs of known schedules, and may grow at any time. A method is loaded when it is used."""
    proof, day = Proof(task.lower_bound), task.encoding.day
    is_alone = task.formulation == "relaxed"
    if is_alone and suits_first_hours(day):
        from .relaxed.first_hours import first_hours_proofs

        yield from first_hours_proofs(task, cutoffs)
    elif is_alone and suits_splits(day):
        from .relaxed.splits import split_proofs

        yield from split_proofs(task, cutoffs)
    elif is_alone or (day.real and not refusal(day, "relaxed", 0) and not infeasibility(task.encoding)):
        from .relaxed import Relaxation

        first = task if is_alone else task._replace(deadline=time.time() + RELAXATION_SHARE * task.seconds_left())
        for proof in Relaxation(first, cutoffs).proofs():
            yield proof
    if task.formulation == "tree":
        from .tree.rising import TreeBound

        tree = TreeBound(task, cutoffs, proof)
        if not infeasibility(task.encoding):
            yield from tree.proofs()
        proof, task = tree.proof, task._replace(formulation="compact")
        if proof.lower_bound >= min(cutoffs, default=math.inf) or task.seconds_left() <= 0:
            return
    if not is_alone:
        from .destructive import DestructiveBound

        yield from DestructiveBound(task, cutoffs, proof).proofs()
