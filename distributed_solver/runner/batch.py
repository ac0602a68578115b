"""Many runs, resumed where they were left."""

import os
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from ..formats.instances import read_site
from ..problem.errors import InputError
from ..problem.instance import Instance
from ..results.store import Store
from .batches.files import instance_files
from .batches.plan import Grid, Subject, grid_of, subject_of
from .batches.queue import Queue
from .batches.tally import Tally
from .interrupts import Interrupts
from .outputs import StrPath
from .pool.workers import POLL_SECONDS, Workers
from .session import RAY_PAYS_OFF, Session, load_kernels
from .settings import MOST_WORKERS, checked_workers

Origin = Instance | Path

_DRAIN_SECONDS, _SAVE_SECONDS = 2.0, 1.0  # after Ctrl-C: for the slices that are out, and to store what they bring
_SECONDS_TO_JUDGE_PACE = 1.0
_PATIENCE = 15.0  # seconds without a worker before the user is told


def batch(
    instances: Instance | StrPath | Iterable[Instance | StrPath],
    *,
    algorithms: str | Sequence[str] = "auto",
    seeds: int = 1,
    parameters: Mapping[str, float | Sequence[float]] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    islands: int | None = None,
    topology: str | None = None,
    milp: bool = True,
    workers: int | None = None,
    address: str | None = None,
    site: StrPath | None = None,
    results: StrPath = "results",
    on_progress: Callable[[Tally], object] | None = None,
) -> Tally:
    """Run `instances` x `algorithms` x `parameters` x seeds 0 to `seeds` - 1, less what `results` already holds.

    `instances` are files, folders, globs or `Instance`s. A parameter with several values is swept. A run that
    fails is a row with its `error`, and counts in the returned tally's `failed`. Ctrl-C stores what is there and
    returns with `interrupted` set. `on_progress` gets the tally so far, many times a second.
    """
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
        tally = batch_in(Session(interrupts.caught), instances, site, grid, results, workers, address, on_progress)
    interrupts.pass_on_termination()
    return tally


def batch_in(
    session: Session,
    instances: Instance | StrPath | Iterable[Instance | StrPath],
    site: StrPath | None,
    grid: Grid,
    results: StrPath,
    workers: int | None,
    address: str | None,
    on_progress: Callable[[Tally], object] | None,
) -> Tally:
    """What the function and the command share."""
    site_file = None if site is None else Path(site).absolute()
    origins = _origins(instances, site_file)
    with Workers(checked_workers(workers), address, grid.algorithms, session.notify) as crew, Store(results) as store:
        tally = Tally(results=store.name)
        subjects = _unfinished(session, origins, site_file, grid, store, tally)
        if tally.left and not session.interrupted():
            _get_ready(session, crew, grid.algorithms)
            _work_off(session, crew, Queue(subjects, grid, crew, store, tally), tally, on_progress)
    tally.interrupted, tally.seconds = session.interrupted(), session.clock.now()
    return tally


def _origins(instances: Instance | StrPath | Iterable[Instance | StrPath], site: Path | None) -> list[Origin]:
    if site:
        read_site(site)  # a fault in it is the command's, not each run's
    origins: list[Origin] = []
    for item in [instances] if isinstance(instances, Instance | str | os.PathLike) else instances:
        origins += [item] if isinstance(item, Instance) else instance_files(os.fspath(item), [site] if site else [])
    if not origins:
        raise InputError("a batch needs at least one instance")
    # Ray may delete a job's working folder and unpack it again, after which relative paths lead nowhere.
    return [origin if isinstance(origin, Instance) else origin.absolute() for origin in origins]


def _unfinished(
    session: Session, origins: list[Origin], site: Path | None, grid: Grid, store: Store, tally: Tally
) -> Iterator[Subject]:
    """Count what is missing now. Each file is read again when its turn comes, rather than kept in memory."""
    digests: set[str] = set()
    due: list[tuple[Origin, int]] = []
    for origin in origins:
        if session.interrupted():
            break
        if (digest := subject_of(origin, site).digest) not in digests:
            digests.add(digest)
            missing = sum(not store.is_finished(key) for key, _, _ in grid.keys(digest))
            tally.total += len(grid)
            tally.stored_before += len(grid) - missing
            due += [(origin, missing)] if missing else []
    return (subject_of(origin, site)._replace(missing=missing) for origin, missing in due)


def _get_ready(session: Session, crew: Workers, algorithms: Sequence[str]) -> None:
    if crew.on_cluster:
        crew.employ(MOST_WORKERS)
        crew.join_cluster(session.interrupted)
    else:
        load_kernels(algorithms, crew, session)


def _work_off(
    session: Session, crew: Workers, queue: Queue, tally: Tally, on_progress: Callable[[Tally], object] | None
) -> None:
    began = staffed = session.clock.now()
    while not (queue.finished or crew.failure or session.interrupted()):
        crew.work(queue)
        now = session.clock.now()
        tally.seconds = now - began
        if not crew.on_cluster:
            _move_to_ray(crew, tally)
        if crew.active:
            staffed = now
        elif now > staffed + _PATIENCE:
            session.notify("Waiting for the cluster to have a free CPU and to compile the search there.")
            staffed = float("inf")
        if on_progress:
            on_progress(tally)
    give_up = time.monotonic() + _DRAIN_SECONDS
    while not queue.finished and crew.busy and time.monotonic() < give_up:
        crew.wait(POLL_SECONDS)
    queue.save_unfinished(_SAVE_SECONDS)
    if crew.failure and not queue.finished:
        raise InputError(f"{crew.failure}. What was finished is stored, and the same command resumes.")


def _move_to_ray(crew: Workers, tally: Tally) -> None:
    """Once actors do all the work, a run that crashes its process cannot take the driver with it."""
    is_long = tally.seconds > _SECONDS_TO_JUDGE_PACE and (tally.seconds_left or float("inf")) > RAY_PAYS_OFF
    if crew.count > 1 and tally.left and is_long:
        crew.start_ray(crew.count)
    if crew.actors == crew.count:
        crew.threads = 0
