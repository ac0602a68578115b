"""A proof in a process of its own, since neither CVXPY nor a solver can be relied on to stop on time."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress
from queue import SimpleQueue
from threading import Event, Thread
from typing import IO, Self

from ..problem.encoding import Encoding
from ..processes import pipes_to_parent, received, send, spawn
from .proof import Formulation, Proof, Task

# Else glibc hands large arrays back to the system at once, and a third of a relaxation's time goes on page faults.
KEPT_BYTES = str(2**27)


class Prover:
    """Raises `lower_bound` for `seconds`, looking only at schedules cheaper than `cutoff`. No method blocks.

    The other arguments are those of a `Task`.
    """

    def __init__(
        self,
        encoding: Encoding,
        *,
        seconds: float,
        lower_bound: int,
        cutoff: int | None,
        formulation: Formulation = "compact",
        solver: str = "HIGHS",
        effort: float | None = None,
        threads: int = 1,
        overtime: float = 0,
    ) -> None:
        self._deadline = time.monotonic() + seconds + overtime
        self._proof = Proof(lower_bound)
        self._silent = Event()
        self._outbox: SimpleQueue[Task | int | None] = SimpleQueue()
        deadline = time.time() + seconds
        self._outbox.put(Task(encoding, deadline, lower_bound, cutoff, formulation, solver, effort, threads, overtime))
        self._child = None
        try:
            self._child = spawn(__name__, OPENBLAS_NUM_THREADS="1", MALLOC_TOP_PAD_=KEPT_BYTES)
        except OSError as error:
            self._proof = self._proof._replace(error=f"the solver's process cannot be started: {error.strerror}")
            self._silent.set()
            return
        Thread(target=self._send, args=(self._child.stdin,), daemon=True).start()
        Thread(target=self._listen, args=(self._child.stdout,), daemon=True).start()

    def tell(self, cost: int) -> None:
        """Report the cost of a valid schedule."""
        self._outbox.put(int(cost))

    def poll(self) -> Proof:
        if self._silent.is_set() or time.monotonic() >= self._deadline:
            self.close()
            return self._proof._replace(finished=True)
        return self._proof

    def wait(self) -> Proof:
        """The exception: this blocks until the proof is finished or the time is up."""
        while not self.poll().finished:
            self._silent.wait(0.02)
        return self.poll()

    def close(self) -> None:
        self._deadline = 0.0
        self._outbox.put(None)
        if self._child:
            self._child.kill()
            self._child.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _send(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (message := self._outbox.get()) is not None:
                send(pipe, message)

    def _listen(self, pipe: IO[bytes]) -> None:
        for proof in received(pipe):
            self._proof = proof
            if proof.finished:
                break
        if not self._proof.finished and time.monotonic() < self._deadline:
            self._proof = self._proof._replace(error="the solver's process ended early, perhaps for lack of memory")
        self._silent.set()


def prove(
    encoding: Encoding,
    *,
    seconds: float,
    lower_bound: int,
    cutoff: int | None,
    formulation: Formulation = "compact",
    effort: float | None = None,
) -> Proof:
    with Prover(
        encoding, seconds=seconds, lower_bound=lower_bound, cutoff=cutoff, formulation=formulation, effort=effort
    ) as prover:
        return prover.wait()


def main() -> None:
    """The process behind a `Prover`: it reads a task and then cutoffs, and writes each step of the proof."""
    messages, answers = pipes_to_parent()
    task: Task = next(messages)
    cutoffs = [] if task.cutoff is None else [task.cutoff]
    Thread(target=_read_cutoffs, args=(messages, cutoffs), daemon=True).start()
    proof = Proof(task.lower_bound)
    try:
        from .methods import proofs

        for proof in proofs(task, cutoffs):
            send(answers, proof)
    except Exception as error:
        proof = proof._replace(error=f"{type(error).__name__}: {error}")
    send(answers, proof._replace(finished=True))
    os._exit(0)


def _read_cutoffs(messages: Iterator[int], cutoffs: list[int]) -> None:
    for cutoff in messages:
        cutoffs.append(cutoff)
    os._exit(0)  # the pipe closes when the parent ends, however it ends
