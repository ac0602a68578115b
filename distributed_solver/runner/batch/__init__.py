"""Many runs, resumed where they were left.

plan.py says which runs there are on each day, and loading.py which days. queue.py hands them to workers, and
slices.py is what a worker does with them.
"""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...cpus import usable_cpus
from ...problem.errors import InputError
from ...problem.text import counted
from ...results.store import Store
from ..interrupts import Interrupts
from ..outputs import StrPath
from ..pool.workers import POLL_SECONDS, Workers
from ..session import RAY_PAYS_OFF, Session, load_kernels
from ..settings import MOST_WORKERS, checked_workers
from .loading import Days, Reader, origins_of, reader_of, unfinished
from .plan import Algorithms, Grid, Parameters, Seeds, grid_of
from .queue import Queue
from .tally import Tally

_DRAIN_SECONDS, _SAVE_SECONDS = 2.0, 1.0  # after Ctrl-C: for the slices that are out, and to store what they bring
_SECONDS_TO_JUDGE_PACE = 1.0
_PATIENCE = 15.0  # seconds without a worker before the user is told


def batch(
    instances: Days,
    *,
    algorithms: Algorithms = "auto",
    seeds: Seeds = 1,
    parameters: Parameters | None = None,
    time_limit: float | str | None = None,
    iterations: int | None = None,
    islands: int | None = None,
    topology: str | None = None,
    milp: bool = True,
    objective: Mapping[str, float] | None = None,
    workers: int | None = None,
    address: str | None = None,
    site: StrPath | int | None = None,
    results: StrPath = "results",
    on_progress: Callable[[Tally], object] | None = None,
    vary: Mapping[str, Any] | None = None,
) -> Tally:
    """Run each algorithm with each setting and seed on each day, less what the store already holds.

    Ctrl-C stores what is there, and returns with `interrupted` set.

    Args:
        instances: Files, folders, globs or `Instance`s.
        algorithms: One or several, each as `solve` takes it or as `"LABEL=A"`. A dict gives them by label.
        seeds: A count N for seeds 0 to N-1, a range such as `range(10, 20)` or `"10-19"`, or a list.
        parameters: A dict, of which every combination is run where values are lists, or a list of such dicts.
            A name such as `"tabu.tenure"` is for that algorithm alone.
        time_limit: Seconds for each run, 10 by default. Text such as `"0.05/truck"` scales with the day.
        iterations: Moves for each island, instead of a time limit.
        islands: Chains in a run.
        topology: Which islands send solutions to which: `"ring"`, `"full"` or `"none"`.
        milp: Whether to prove a better bound for each day than counting gives.
        objective: Weights by term, which replace each day's own.
        workers: How many CPUs to use. The default is all, and 1 runs without Ray.
        address: A Ray cluster to join.
        site: A file of docks and times, for days that list only trucks, or just a number of doors.
        results: The store: a folder or an `s3://` address.
        on_progress: Called with the tally so far, many times a second.
        vary: Values by field, such as `{"doors": [4, 5]}`. Each day is run with every combination.

    Returns:
        The counts of runs, and the runs themselves as `runs`. One that fails is a row with its `error`.

    Raises:
        InputError: For a bad argument, before any run, or if the store or the cluster is lost.
    """
    reader = reader_of(site, objective, vary)
    grid = grid_of(
        algorithms,
        seeds,
        parameters or {},
        time_limit=time_limit,
        iterations=iterations,
        islands=islands,
        topology=topology,
        milp=milp,
    )
    with Interrupts() as interrupts:
        tally = batch_in(Session(interrupts.caught), instances, reader, grid, results, workers, address, on_progress)
    interrupts.pass_on_termination()
    return tally


def batch_in(
    session: Session,
    instances: Days,
    reader: Reader,
    grid: Grid,
    results: StrPath,
    workers: int | None,
    address: str | None,
    on_progress: Callable[[Tally], object] | None,
) -> Tally:
    """What the function and the command share."""
    origins = origins_of(instances, reader.site if isinstance(reader.site, Path) else None, session.notify)
    with Workers(checked_workers(workers), address, grid.algorithms, session.notify) as pool, Store(results) as store:
        tally = Tally(results=store.name, address=store.address)
        grid = grid.as_known_to(store.contents().code, session.notify)
        pending = unfinished(session, origins, reader, grid, store, tally)
        if tally.left and not session.interrupted():
            _get_ready(session, pool, grid, tally)
            _work_off(session, pool, grid, Queue(pending, grid, pool, store, tally), tally, on_progress)
    tally.interrupted, tally.seconds = session.interrupted(), session.clock.now()
    return tally


def _get_ready(session: Session, pool: Workers, grid: Grid, tally: Tally) -> None:
    if pool.on_cluster:
        pool.employ(_demand(grid, tally))
        pool.join_cluster(session.interrupted)
    elif grid.is_timed and pool.count > usable_cpus():
        pool.count = pool.threads = usable_cpus()
        session.notify(f"Using {counted(pool.count, 'worker')}, so that each timed run has a CPU to itself.")
    if pool.threads:
        load_kernels(pool, session)


def _demand(grid: Grid, tally: Tally) -> int:
    """How many workers the runs that are left can keep busy. A cloud shrinks only if the others are let go."""
    return min(tally.left * grid.most_workers_a_run, MOST_WORKERS)


def _work_off(
    session: Session,
    pool: Workers,
    grid: Grid,
    queue: Queue,
    tally: Tally,
    on_progress: Callable[[Tally], object] | None,
) -> None:
    began = staffed = session.clock.now()
    move = None if pool.on_cluster else _MoveToRay(pool, grid, tally)
    while not (queue.finished or pool.failure or session.interrupted()):
        pool.work(queue)
        now = session.clock.now()
        tally.seconds = now - began
        if move:
            move.step()
        if tally.left:
            pool.employ(_demand(grid, tally))
        if pool.active or move:
            staffed = now
        elif now > staffed + _PATIENCE:
            session.notify("Waiting for the cluster to have a free CPU and to compile the search there.")
            staffed = float("inf")
        if on_progress:
            on_progress(tally)
    pool.release_algorithms()
    give_up = time.monotonic() + _DRAIN_SECONDS
    while not queue.finished and pool.busy and time.monotonic() < give_up:
        pool.wait(POLL_SECONDS)
    queue.save_unfinished(_SAVE_SECONDS)
    if pool.failure and not queue.finished:
        raise InputError(f"{pool.failure}. What was finished is stored, and the same command resumes.")


@dataclass
class _MoveToRay:
    """On one machine a batch begins in threads. If it is long, actors take over, whose crash the driver survives."""

    pool: Workers
    grid: Grid
    tally: Tally
    has_started: bool = False

    def step(self) -> None:
        pool, wanted = self.pool, min(self.pool.count, _demand(self.grid, self.tally))
        if not self.has_started:
            if pool.count > 1 and (not pool.threads or self._pays_off()):
                self._start(wanted)
        elif pool.actors >= max(wanted, 1):
            pool.threads = 0

    def _start(self, actors: int) -> None:
        if self.grid.is_timed:  # Ray's start takes the cores for seconds, so the runs pause and their clocks stop
            self.pool.threads = 0
            if self.pool.busy:
                return
        self.has_started = True
        self.pool.start_ray(actors)

    def _pays_off(self) -> bool:
        tally, limit = self.tally, self.grid.contenders[0].time_limit or math.inf
        if not tally.left or tally.seconds < _SECONDS_TO_JUDGE_PACE:
            return False
        at_most = math.ceil(tally.left / self.pool.count) * limit
        return min(tally.seconds_left or math.inf, at_most) > RAY_PAYS_OFF
