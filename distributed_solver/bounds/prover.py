"""A proof in a process of its own, since neither CVXPY nor a solver can be relied on to stop on time."""

import time
from contextlib import suppress
from queue import SimpleQueue
from threading import Event, Thread
from typing import IO, Self

from ..problem.encoding import Encoding
from ..processes import received, send, spawn
from .limits import compact_constraints, refusal
from .proof import Formulation, Proof, Task
from .trucks import Trucks

PROMISING_CONSTRAINTS = 9_000  # about 30 trucks at one dock, or 20 at three
PROMISING_REAL_CONSTRAINTS = 2_500  # about 18 trucks at one dock; beyond that the relaxation does better
PROMISING_PAPER_TRUCKS = 300  # for the relaxation


def worth_trying(encoding: Encoding) -> Formulation | None:
    """What has a real chance to lift the counting bound: the MILP on small days, and on others the relaxation."""
    day = encoding.day
    if not len(day.release):
        return None
    promising = PROMISING_REAL_CONSTRAINTS if day.real else PROMISING_CONSTRAINTS
    if len(day.release) <= 100 and compact_constraints(day) <= promising:
        longest_line = int(day.release.max() + day.handling * day.line_units.max())
        if not refusal(day, "compact", longest_line):
            return "compact"
    # On a paper day counting sees more than the relaxation, unless no truck has a choice of docks.
    if day.real is None and (len(day.release) > PROMISING_PAPER_TRUCKS or Trucks(day).most_visits.max() > 1):
        return None
    return None if refusal(day, "relaxed", 0) else "relaxed"


class Prover:
    """Raises `lower_bound` for `seconds`, looking only at schedules cheaper than `cutoff`. No method blocks."""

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
    ) -> None:
        self._deadline = time.monotonic() + seconds
        self._proof = Proof(lower_bound)
        self._silent = Event()
        self._outbox: SimpleQueue[Task | int | None] = SimpleQueue()
        self._outbox.put(Task(encoding, time.time() + seconds, lower_bound, cutoff, formulation, solver, effort))
        self._child = None
        try:
            self._child = spawn(f"{__package__}.child", OPENBLAS_NUM_THREADS="1")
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
