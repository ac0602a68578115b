"""How long reading and checking take: `python -m benchmarks.reading [--quick]`."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from distributed_solver import generate, read_instance, write_instance, write_schedule
from distributed_solver.generators.generate import planted_optimum

ROWS_A_TRUCK = 3.5


def seconds(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def reading(folder, sizes):
    suffixes = (".csv", ".xlsx", ".json")
    print(f"| rows | {' | '.join(f'read {suffix}, s' for suffix in suffixes)} |\n|---|---|---|---|")
    for rows in sizes:
        day, times = generate("zoned", trucks=round(rows / ROWS_A_TRUCK)), []
        for suffix in suffixes:
            path, *site = write_instance(day, folder / f"day{suffix}")
            times.append(seconds(read_instance, path, site=site[0] if site else None))
        lines = sum(len(truck.load) for truck in (*day.inbound, *day.outbound))
        print(f"| {lines:,} | {' | '.join(f'{time:.2f}' for time in times)} |", flush=True)


def commands(folder, repeats):
    day = generate("planted", trucks=120)
    write_instance(day, folder / "day.json")
    write_schedule(day, planted_optimum(trucks=120), folder / "plan.json")
    print(f"\n| command | slowest of {repeats}, s |\n|---|---|")
    for label, arguments in (("`--help`", ["--help"]), ("`check`, 120 trucks", ["check", "day.json", "plan.json"])):
        command = [sys.executable, "-m", "distributed_solver", *arguments]
        times = [seconds(subprocess.run, command, cwd=folder, check=True, capture_output=True) for _ in range(repeats)]
        print(f"| {label} | {max(times):.2f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    quick = parser.parse_args().quick
    with tempfile.TemporaryDirectory() as name:
        reading(Path(name), [2_000] if quick else [50_000, 100_000, 200_000])
        commands(Path(name), 1 if quick else 5)
