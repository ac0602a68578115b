"""The driver's processor time for an epoch and a run, measured, and what follows for 1,000 workers, simulated.

The simulation gives a core each to the Ray proxy, the driver's loop and the driver's other threads, and every call
queues at all three. It leaves out waiting for the GIL or the disk, a real network, and what 1,000 actors cost Ray.
"""

import heapq
import random
import time
from contextlib import contextmanager
from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import patch

import psutil

from distributed_solver import generate
from distributed_solver.problem.encoding import encode
from distributed_solver.results.store import Store
from distributed_solver.runner.batch import queue
from distributed_solver.runner.batch.loading import Reader
from distributed_solver.runner.batch.plan import grid_of
from distributed_solver.runner.batch.slices import Entry, Slice, run_slice
from distributed_solver.runner.batch.tally import Tally
from distributed_solver.runner.clock import Clock
from distributed_solver.runner.pace import EPOCH_SECONDS_PER_WORKER
from distributed_solver.runner.pool.workers import Workers
from distributed_solver.runner.run import Run, Spread
from distributed_solver.runner.settings import Settings

WORKERS, RUN_SECONDS, NETWORK_SECONDS, SIMULATED_SECONDS = 1000, 0.3, 0.001, 600
DAY = generate("zoned", trucks=80)


class Cost(NamedTuple):
    proxy: float
    loop: float
    other_threads: float  # of the driver: the store's writer, and the reader of the Ray proxy's pipe

    def __str__(self):
        return "{:.2f} ms in the Ray proxy, {:.2f} in the loop, {:.2f} in other threads".format(*self.per(0.001))

    def per(self, count):
        return Cost(*(seconds / count for seconds in self))


@contextmanager
def metered():
    def spent():
        return sum(proxy.cpu_times()[:2]), time.thread_time(), time.process_time() - time.thread_time()

    proxy = next(child for child in psutil.Process().children() if "pool.proxy" in " ".join(child.cmdline()))
    meter, before = SimpleNamespace(), spent()
    yield meter
    meter.cost = Cost(*(now - then for now, then in zip(spent(), before, strict=True)))


def cost_of_an_epoch(workers, count):
    """With as many islands as the simulation has workers."""
    day, run = encode(DAY).day, Run(Settings(time_limit=10**6, islands=WORKERS))
    run.begin(day, 0)
    epochs = Spread(run, day, Clock(), lambda: WORKERS)
    with metered() as meter, patch("distributed_solver.runner.pace._GROWTH", 1):
        for _ in range(count):
            workers.work(epochs, 60)
        while workers.busy:
            workers.wait(60)
    return meter.cost.per(count)


_SAMPLES = []


def copied_slice(encoded, bounds, entries, seconds):
    """Answers at once with rows of real runs. Two workers could not otherwise load the driver as 1,000 do."""
    if not _SAMPLES:
        runs = [Run(Settings(time_limit=None, iterations=5000, islands=1, seed=seed)) for seed in range(40)]
        _SAMPLES.extend(run_slice(encoded, bounds, [Entry("", run) for run in runs], 10**6).ended)
    copies = zip(entries, random.sample(_SAMPLES, len(entries)), strict=True)
    return Slice([ended._replace(record=ended.record._replace(key=entry.key)) for entry, ended in copies], [])


def cost_of_a_run(workers, store, runs, runs_a_call):
    """Storing included."""
    grid = grid_of("auto", runs, {}, time_limit=None, iterations=runs, islands=1, topology=None, milp=False)
    tally, pending = Tally(results="", total=runs), iter([Reader().read(DAY)._replace(missing=runs)])
    with metered() as meter, patch.multiple(queue, _MOST_RUNS_A_SLICE=runs_a_call, run_slice=copied_slice):
        calls = queue.Queue(pending, grid, workers, store, tally)
        while not calls.finished:
            workers.work(calls)
        store.flush()
    assert tally.statuses == {"feasible": runs}
    return meter.cost.per(runs)


def busy_share(call_seconds, cost):
    """Calls last `call_seconds`, give or take a fifth. Workers start one after another, as the driver reaches them."""
    chance = random.Random(0)
    returns, free_at, busy = [0.0] * WORKERS, [0.0] * len(cost), 0.0
    while (now := heapq.heappop(returns)) < SIMULATED_SECONDS:
        start = now + 2 * NETWORK_SECONDS
        for stage, seconds in enumerate(cost):
            start = free_at[stage] = max(free_at[stage], start) + seconds
        end = start + call_seconds * chance.uniform(0.8, 1.2)
        busy += max(min(end, SIMULATED_SECONDS) - start, 0)
        heapq.heappush(returns, end)
    return busy / (WORKERS * SIMULATED_SECONDS)


def ceiling(folder, scale):
    count, epoch_seconds = max(round(3000 * scale), 500), EPOCH_SECONDS_PER_WORKER * WORKERS
    runs_a_call = int(queue.SLICE_SECONDS_PER_WORKER * WORKERS / RUN_SECONDS)
    with Workers(2, "local", ["auto"], print) as workers, Store(folder / "ceiling") as store:
        workers.start_ray(2)
        while workers.actors < 2:
            workers.wait(1)
        workers.threads = 0
        cost_of_a_run(workers, store, 100, runs_a_call)  # to warm up
        epoch, run = cost_of_an_epoch(workers, count), cost_of_a_run(workers, store, 10 * count, runs_a_call)
    yield "the driver's processor time for an epoch", epoch, ""
    yield f"the driver's processor time for a run, at {runs_a_call} to a call", run, ""
    yield f"**simulated**: {WORKERS:,} workers kept busy in `solve`", f"{busy_share(epoch_seconds, epoch):.1%}", "90%"
    share = busy_share(runs_a_call * RUN_SECONDS, run.per(1 / runs_a_call))
    yield f"**simulated**: {WORKERS:,} workers kept busy with runs of {RUN_SECONDS} s", f"{share:.1%}", "90%"
