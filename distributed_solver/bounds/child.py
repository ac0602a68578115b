"""The process behind a `Prover`: it reads a task and then cutoffs, and writes each step of the proof."""

import os
import pickle
import sys
from threading import Thread
from typing import BinaryIO

from .proof import Proof, Task


def main() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # solvers print banners
    task: Task = pickle.load(sys.stdin.buffer)
    cutoffs = [] if task.cutoff is None else [task.cutoff]
    Thread(target=_listen, args=(cutoffs,), daemon=True).start()
    proof = Proof(task.lower_bound)
    try:
        from .ladder import Ladder

        for proof in Ladder(task, cutoffs).climb():
            _answer(answers, proof)
    except Exception as error:
        proof = proof._replace(error=f"{type(error).__name__}: {error}")
    _answer(answers, proof._replace(finished=True))
    os._exit(0)


def _listen(cutoffs: list[int]) -> None:
    try:
        while True:
            cutoffs.append(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # the pipe closes when the parent ends, however it ends


def _answer(answers: BinaryIO, proof: Proof) -> None:
    pickle.dump(proof, answers)
    answers.flush()


if __name__ == "__main__":
    main()
