"""How fast the store, `query` and `report` are on large made-up batches.

    python -m benchmarks.store [--quick] [--keep FOLDER]

The runs are synthetic. Each has as many rows as a short run on a day of 40 trucks, but nothing is solved.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import psutil

from distributed_solver import Schedule, Visit
from distributed_solver.results.record import hash_of, record_of
from distributed_solver.results.result import TracePoint
from distributed_solver.results.store import Store
from tests.results.samples import day, run

HANDICAPS = {"auto": 0.01, "sa": 0.015, "tabu": 0.025, "paper-tabu": 0.12, "paper-sa-metropolis": 0.09}
SEEDS, VISITS, IMPROVEMENTS = 10, 50, 30


def made_up_runs(count):
    chance = random.Random(0)
    for number in range(count // (len(HANDICAPS) * SEEDS)):
        instance, optimum, hardness = day(f"day-{number}"), chance.randint(200, 900), chance.uniform(0.2, 2)
        digest, bound = hash_of(instance), optimum if number % 3 else optimum - 20
        for algorithm, handicap in HANDICAPS.items():
            for seed in range(SEEDS):
                makespan = optimum + int(optimum * hardness * handicap * chance.expovariate(1))
                solved = chance.random() > handicap / 4
                result = run(instance, makespan if solved else None, bound=bound, algorithm=algorithm, seed=seed)
                yield digest, _filled_out(result, chance) if solved else result


def _filled_out(result, chance):
    ends = [result.makespan, *(chance.randrange(5, result.makespan) for _ in range(VISITS - 1))]
    visits = [Visit("inbound", f"R{n}", "D1", 1, end - 5, end, {"A": 3, "B": 2}) for n, end in enumerate(ends)]
    trace = [
        TracePoint(0, 0.8 ** (left + chance.random()), 1000 - left, result.makespan + left * left // 3)
        for left in reversed(range(IMPROVEMENTS))
    ]
    return replace(result, trace=trace, schedule=Schedule(visits, lower_bound=result.lower_bound))


def fill(folder, count):
    """Returns the seconds that a driver would spend, and its memory after a tenth of the runs and after all."""
    driver, memory = 0.0, []
    with Store(folder) as store:
        for number, (digest, result) in enumerate(made_up_runs(count), 1):
            record = record_of(result, key=str(number), instance_hash=digest)
            start = time.perf_counter()
            store.add(record, result.instance)
            if number % 100 == 0:
                store.flush()
            driver += time.perf_counter() - start
            if number in (count // 10, count):
                memory.append(psutil.Process().memory_info().rss)
    return driver, memory


def seconds_of(*arguments):
    start = time.perf_counter()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def measure(folder, many, some):
    driver, (early, late) = fill(folder / "many", many)
    yield f"storing one of {many:,} runs", f"{1000 * driver / many:.2f} ms", ""
    yield f"writer's memory at {many:,} runs against {many // 10:,}", f"{late / early - 1:+.0%}", "under +20%"
    yield f"files for {many:,} runs", len(list((folder / "many").glob("*/*.parquet"))), ""
    lookup = (
        "import sys; from distributed_solver.results.store import Store; store = Store(sys.argv[1]); "
        f"assert all(store.is_finished(str(n + 1)) for n in range({many}))"
    )
    yield f"finding {many:,} runs finished", f"{seconds_of('-c', lookup, folder / 'many'):.1f} s", ""
    command = ("-m", "distributed_solver")
    yield f"`query` summary of {many:,} runs", f"{seconds_of(*command, 'query', folder / 'many'):.1f} s", "3 s"
    fill(folder / "some", some)
    page = folder / "report.html"
    yield f"`report` of {some:,} runs", f"{seconds_of(*command, 'report', folder / 'some', '-o', page):.1f} s", "30 s"
    yield "size of that page", f"{page.stat().st_size / 1e6:.1f} MB", "10 MB"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small stores, to see that this script works")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the stores and the page")
    options = parser.parse_args()
    print("| what | measured | target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for row in measure(options.keep or Path(scratch), *((1000, 100) if options.quick else (100_000, 10_000))):
            print("| {} | {} | {} |".format(*row), flush=True)


if __name__ == "__main__":
    main()
