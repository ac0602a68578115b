"""The driver's processor time for an epoch and a run, measured, and what follows for 1,000 workers, simulated.

The simulation takes the driver and its relay as two processes with a core each, which answer one call at a time.
It knows nothing of a real network beyond a fixed delay, nor of what 1,000 actors cost Ray itself.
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
from distributed_solver.problem.day import encode
from distributed_solver.results.store import Store
from distributed_solver.runner.batches import queue
from distributed_solver.runner.batches.plan import grid_of, subject_of
from distributed_solver.runner.batches.tally import Tally
from distributed_solver.runner.clock import Clock
from distributed_solver.runner.pace import EPOCH_SECONDS_PER_WORKER
from distributed_solver.runner.pool.workers import Workers
from distributed_solver.runner.run import Run, Spread
from distributed_solver.runner.settings import Settings

WORKERS, RUN_SECONDS, NETWORK_SECONDS, SIMULATED_SECONDS = 1000, 0.3, 0.001, 600
DAY = generate("zoned", trucks=80)


class Cost(NamedTuple):
    driver: float
    relay: float

    def __str__(self):
        return f"{1000 * self.driver:.2f} ms, and {1000 * self.relay:.2f} ms in the relay"

    def per(self, count):
        return Cost(self.driver / count, self.relay / count)


@contextmanager
def metered():
    relay = next(child for child in psutil.Process().children() if "serve_in_process" in " ".join(child.cmdline()))
    meter, driver_before, relay_before = SimpleNamespace(), time.process_time(), sum(relay.cpu_times()[:2])
    yield meter
    meter.cost = Cost(time.process_time() - driver_before, sum(relay.cpu_times()[:2]) - relay_before)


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


def cost_of_a_run(workers, folder, runs, runs_a_call):
    """Storing included."""
    grid = grid_of("auto", runs, {}, time_limit=None, iterations=5000, islands=1, topology=None, milp=False)
    tally, subjects = Tally(results="", total=runs), iter([subject_of(DAY, None)._replace(missing=runs)])
    with metered() as meter, Store(folder / "ceiling") as store, patch.object(queue, "_MOST_RUNS_A_SLICE", runs_a_call):
        calls = queue.Queue(subjects, grid, workers, store, tally)
        while not calls.finished:
            workers.work(calls)
    assert tally.statuses == {"feasible": runs}
    return meter.cost.per(runs)


def busy_share(call_seconds, cost):
    """Calls last `call_seconds`, give or take a fifth. Workers start one after another, as the driver reaches them."""
    chance = random.Random(0)
    returns, relay_free, driver_free, busy = [0.0] * WORKERS, 0.0, 0.0, 0.0
    while (now := heapq.heappop(returns)) < SIMULATED_SECONDS:
        relay_free = max(relay_free, now + NETWORK_SECONDS) + cost.relay
        driver_free = max(driver_free, relay_free) + cost.driver
        start = driver_free + NETWORK_SECONDS
        end = start + call_seconds * chance.uniform(0.8, 1.2)
        busy += max(min(end, SIMULATED_SECONDS) - start, 0)
        heapq.heappush(returns, end)
    return busy / (WORKERS * SIMULATED_SECONDS)


def ceiling(folder, scale):
    count, epoch_seconds = max(round(5000 * scale), 500), EPOCH_SECONDS_PER_WORKER * WORKERS
    runs_a_call = int(queue.SLICE_SECONDS_PER_WORKER * WORKERS / RUN_SECONDS)
    with Workers(2, "local", ["auto"], print) as workers:
        workers.start_ray(2)
        while workers.actors < 2:
            workers.wait(1)
        workers.threads = 0
        epoch, run = cost_of_an_epoch(workers, count), cost_of_a_run(workers, folder, count, runs_a_call)
    yield "the driver's processor time for an epoch", epoch, ""
    yield f"the driver's processor time for a run, at {runs_a_call} to a call", run, ""
    yield f"**simulated**: {WORKERS:,} workers kept busy in `solve`", f"{busy_share(epoch_seconds, epoch):.1%}", "90%"
    share = busy_share(runs_a_call * RUN_SECONDS, run.per(1 / runs_a_call))
    yield f"**simulated**: {WORKERS:,} workers kept busy with runs of {RUN_SECONDS} s", f"{share:.1%}", "90%"
