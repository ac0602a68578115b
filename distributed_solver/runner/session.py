"""What `solve` and `batch` need from whoever calls them, and the start that they share."""

import logging
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field

from ..problem.errors import InputError
from ..search.algorithms import is_compiled
from .clock import Clock
from .pool.actor import compile_all
from .pool.calls import Call, Failed, Outcome, Shared
from .pool.messages import Algorithms
from .pool.workers import POLL_SECONDS, Workers

RAY_PAYS_OFF = 5.0  # seconds of work left. Below that, threads use the cores and Ray is not started.


@dataclass(frozen=True)
class Session:
    interrupted: Callable[[], bool]
    notify: Callable[[str], None] = logging.getLogger("distributed_solver").warning
    clock: Clock = field(default_factory=Clock)
    expect_slow_end: Callable[[float], None] = lambda seconds: None


def load_kernels(workers: Workers, session: Session) -> None:
    compiled = all(map(is_compiled, workers.algorithms))
    load("the search", compile_all, workers, session, is_compiled=compiled)


def load(
    what: str, compiler: Callable[[Algorithms], object], workers: Workers, session: Session, *, is_compiled: bool
) -> None:
    """In a thread, so that Ctrl-C works meanwhile. Compiling is not charged to the time limit."""
    outcomes: list[Outcome] = []
    if not is_compiled:
        session.notify(f"Compiling {what}. This happens once, and does not count toward the time limit.")
    with nullcontext() if is_compiled else session.clock.stopped():
        workers.run_here(Call(compiler, Shared(workers.algorithms), (), outcomes.append))
        while not outcomes and not session.interrupted():
            workers.wait(POLL_SECONDS)
    if outcomes and isinstance(outcomes[0], Failed):
        raise InputError(f"{what} cannot be compiled on this machine: {outcomes[0].error}")
