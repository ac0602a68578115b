"""The MILP in a process of its own, since neither CVXPY nor a solver can be relied on to stop on time."""

import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from queue import SimpleQueue
from threading import Event, Thread
from typing import Self

from ..problem.encoding import Encoding
from .limits import LONGEST_HORIZON, compact_constraints
from .proof import Formulation, Proof, Task

PROMISING_CONSTRAINTS = 9_000  # about 30 trucks at one dock, or 20 at three


def worth_trying(encoding: Encoding) -> bool:
    """Whether the MILP has a real chance to lift the counting bound, which it has only on small days."""
    day = encoding.day
    if len(day.release) > 100 or day.release.max() + day.handling * day.line_units.max() > LONGEST_HORIZON:
        return False
    return compact_constraints(day) <= PROMISING_CONSTRAINTS


class Prover:
    """Raises `lower_bound` for `seconds`, looking only at schedules shorter than `cutoff`. No method blocks."""

    def __init__(
        self,
        encoding: Encoding,
        *,
        seconds: float,
        lower_bound: int,
        cutoff: int | None,
        formulation: Formulation = "compact",
        solver: str = "HIGHS",
    ) -> None:
        self._deadline = time.monotonic() + seconds
        self._proof = Proof(lower_bound)
        self._silent = Event()
        self._outbox: SimpleQueue[Task | int | None] = SimpleQueue()
        self._outbox.put(Task(encoding, time.time() + seconds, lower_bound, cutoff, formulation, solver))
        # Unlike multiprocessing, this does not import the caller's main module. Its own session spares it Ctrl-C.
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        Thread(target=self._send, daemon=True).start()
        Thread(target=self._listen, daemon=True).start()

    def tell(self, makespan_ticks: int) -> None:
        """Report the makespan of a valid schedule."""
        self._outbox.put(int(makespan_ticks))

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
        self._child.kill()
        self._child.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _send(self) -> None:
        assert self._child.stdin
        with suppress(OSError), self._child.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                pickle.dump(message, pipe)
                pipe.flush()

    def _listen(self) -> None:
        assert self._child.stdout
        with suppress(EOFError, pickle.UnpicklingError), self._child.stdout as pipe:
            while not self._proof.finished:
                self._proof = pickle.load(pipe)
        if not self._proof.finished and time.monotonic() < self._deadline:
            self._proof = self._proof._replace(error="the solver's process ended early, perhaps for lack of memory")
        self._silent.set()


def prove(encoding: Encoding, *, seconds: float, lower_bound: int, cutoff: int | None) -> Proof:
    with Prover(encoding, seconds=seconds, lower_bound=lower_bound, cutoff=cutoff) as prover:
        return prover.wait()
