"""The process behind a `Prover`: it reads a task and then cutoffs, and writes each step of the proof."""

import os
from collections.abc import Iterator
from threading import Thread

from ..processes import pipes_to_parent, send
from .proof import Proof, Task


def main() -> None:
    messages, answers = pipes_to_parent()
    task: Task = next(messages)
    cutoffs = [] if task.cutoff is None else [task.cutoff]
    Thread(target=_listen, args=(messages, cutoffs), daemon=True).start()
    proof = Proof(task.lower_bound)
    try:
        from .methods import proofs

        for proof in proofs(task, cutoffs):
            send(answers, proof)
    except Exception as error:
        proof = proof._replace(error=f"{type(error).__name__}: {error}")
    send(answers, proof._replace(finished=True))
    os._exit(0)


def _listen(messages: Iterator[int], cutoffs: list[int]) -> None:
    for cutoff in messages:
        cutoffs.append(cutoff)
    os._exit(0)  # the pipe closes when the parent ends, however it ends
