"""Days, commands and workers for the runner's tests."""

import re
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache

import psutil
import pyarrow.parquet as pq

from distributed_solver import Dock, Instance, Truck, generate, write_instance
from distributed_solver.problem.encoding import encode
from distributed_solver.runner.driver import Driver
from distributed_solver.runner.run import Run
from distributed_solver.runner.session import Session
from distributed_solver.runner.settings import Settings
from distributed_solver.runner.verdict import Verdict

PATIENCE = 300  # seconds; only a test that fails waits this long
COMMAND = [sys.executable, "-m", "distributed_solver"]


@cache
def hard_day(seed=0):
    """Far from its bound and too large for the MILP, so that a run takes its whole budget."""
    return generate("zoned", trucks=60, seed=seed)


def easy_day():
    """Unloading 4 units and loading them again cannot take less than 8."""
    return Instance([Dock("D")], [Truck("in", {"A": 4})], [Truck("out", {"A": 4})], name="easy")


def saved(instance, path):
    write_instance(instance, path)
    return path


def run(*arguments, cwd, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=PATIENCE, **options)


@contextmanager
def started(*arguments, cwd, **options):
    command = [*COMMAND, *map(str, arguments)]
    with psutil.Popen(command, cwd=cwd, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options) as child:
        try:
            yield child
        finally:
            with suppress(psutil.NoSuchProcess):
                child.kill()


def wait_until(condition, step=lambda: time.sleep(0.15)):
    give_up = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < give_up, "waited in vain"
        step()
    return value


def rows(results, table="runs"):
    return pq.read_table(results / table).to_pylist() if any((results / table).glob("*.parquet")) else []


def visits_by_seed(results):
    seeds = {run["run_id"]: run["seed"] for run in rows(results) if run["status"] == "feasible"}
    return sorted(
        (seeds[run], *visit.values()) for visit in rows(results, "visits") if (run := visit.pop("run_id")) in seeds
    )


def command_line(process):
    with suppress(psutil.Error):
        return " ".join(process.cmdline())
    return ""


def actors_under(parent, doing="", kind="Worker"):
    """Ray names an actor's process after its name if any, its class, and the method while that runs."""
    title = re.compile(f"ray::(.*:)?{kind}{doing}")
    return [child for child in parent.children(recursive=True) if title.match(command_line(child))]


def alive(processes):
    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    return list(filter(is_alive, processes))


def solved_on(workers, watch=lambda *_: None, day=None, **settings):
    """`solve` on workers that are ready, since a short run would be over before Ray had started."""
    encoding, counted = encode(day or hard_day()), Run(Settings(time_limit=None, **settings))
    driver = Driver(Session(lambda: False), workers, counted, encoding, Verdict.by_counting(encoding))
    driver.start(reserve=0)
    while driver.is_searching:
        driver.step()
        watch(counted)
    counted.polish(encoding.day)
    return driver.result()
