"""How `batch` scales, what its driver costs, and how fast it resumes.

    python -m benchmarks.batches [--quick] [scaling] [memory] [resume] [ceiling]

`scaling` and `memory` make real runs. `resume` and `ceiling` store copies of real runs, and the share of 1,000
workers kept busy is simulated from measured costs.
"""

import argparse
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import psutil

from benchmarks.driver_ceiling import ceiling
from benchmarks.processes import environment, solver_command
from benchmarks.tables import markdown
from distributed_solver import generate, solve, write_instance
from distributed_solver.results.record import hash_of, record_of
from distributed_solver.results.store import Store
from distributed_solver.runner.batch.plan import grid_of

DAYS = [generate("zoned", trucks=40, seed=seed) for seed in range(10)]
RUN_SECONDS, SHORT_RUN = 0.3, 5000


def timed_batch(folder, store, runs, iterations, workers):
    """The seconds, the driver's peak in MB, and what it printed."""
    options = ["--seeds", runs // len(DAYS), "--iterations", iterations, "--islands", 1, "--workers", workers]
    command = solver_command("batch", folder / "days", "--results", folder / store, *options)
    began, peak = time.monotonic(), 0
    with psutil.Popen(command, env=environment(), stdout=subprocess.PIPE, text=True) as driver:
        while driver.poll() is None:
            peak = max(peak, driver.memory_info().rss)
            time.sleep(0.1)
        assert driver.returncode == 0
        return time.monotonic() - began, peak / 1e6, driver.stdout.read()


def scaling(folder, scale):
    runs, trial = round(1000 * scale), 200_000
    iterations = int(RUN_SECONDS * trial / solve(DAYS[0], iterations=trial, islands=1, workers=1).seconds)
    one, two = (timed_batch(folder, f"scaling-{workers}", runs, iterations, workers)[0] for workers in (1, 2))
    what = f"{runs:,} runs of {one / runs:.2f} s"
    yield f"{what}: 2 workers against 1", f"{one / two:.2f} times as fast ({two:.0f} s, {one:.0f} s)", "1.75"
    yield f"{what}: files in the store", sum(path.is_file() for path in (folder / "scaling-2").rglob("*")), "200"


def memory(folder, scale):
    counts = [round(runs * scale) for runs in (1000, 10_000)]
    few, many = (timed_batch(folder, f"memory-{runs}", runs, SHORT_RUN, 2)[1] for runs in counts)
    what = f"the driver's memory, {counts[1]:,} short runs against {counts[0]:,}"
    yield what, f"{many / few - 1:+.0%} ({many:.0f} MB, {few:.0f} MB)", "+20%"


def resume(folder, scale):
    runs = round(100_000 * scale)
    options = {"time_limit": None, "iterations": SHORT_RUN, "islands": 1, "topology": None, "milp": True}
    grid = grid_of("auto", runs // len(DAYS), {}, **options)
    with Store(folder / "resume") as store:
        for day in DAYS:
            result, digest = solve(day, **options), hash_of(day)
            for key, settings in grid.jobs(digest):
                copy = replace(result, run_id=key, settings=settings.stored({}))
                store.add(record_of(copy, key=key, instance_hash=digest), day)
    seconds, _, summary = timed_batch(folder, "resume", runs, SHORT_RUN, 2)
    assert "nothing" in summary, summary
    yield f"seeing that nothing is left of {runs:,} runs", f"{seconds:.1f} s", "15 s"


def main():
    parts = {part.__name__: part for part in (scaling, memory, resume, ceiling)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="by default, all")
    parser.add_argument("--quick", action="store_true", help="a fiftieth of the runs, to see that it works")
    arguments = parser.parse_args()
    solve(DAYS[0], iterations=1)  # compiling is not measured
    with tempfile.TemporaryDirectory() as name:
        folder, scale = Path(name), 0.02 if arguments.quick else 1
        for number, day in enumerate(DAYS):
            write_instance(day, folder / "days" / f"{number}.json")
        rows = [row for part in arguments.parts or parts for row in parts[part](folder, scale)]
    print(markdown(["what", "result", "target"], rows))


if __name__ == "__main__":
    main()
