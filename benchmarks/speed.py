"""Moves a second on one core, and how time and memory grow with the day.

python -m benchmarks.speed [yardstick] [size] [growth]
"""

import json
import re
import sys
import tempfile
from pathlib import Path
from statistics import median

from distributed_solver import generate, query, read_instance, solve, write_instance

from .compare import find_cases
from .processes import TOOLS, run, solver_command
from .tables import markdown

SECONDS, REPEATS = 3, 3


def our_rate(instance, seed, seconds=SECONDS):
    """From the first schedule on, with all the work between moves and between epochs."""
    result = solve(instance, algorithm="sa", workers=1, milp=False, time_limit=seconds, seed=seed)
    return result.evaluations / (result.seconds - result.trace[0].seconds)


def yardstick_rate(path, seed, folder):
    output = folder / "yardstick.json"
    run(
        [
            sys.executable,
            "-B",
            TOOLS / "yardstick.py",
            path,
            "--time-limit",
            SECONDS,
            "--seed",
            seed,
            "--output",
            output,
        ],
        timeout=60,
    )
    return int(re.search(r"(\d+) schedules/s", json.loads(output.read_text())["note"])[1])


def yardstick(folder):
    rows = []
    for name in ("table1-01", "zoned-40", "planted-450"):
        path = find_cases(name)[0].path
        pairs = [(our_rate(read_instance(path), seed), yardstick_rate(path, seed, folder)) for seed in range(REPEATS)]
        ours, theirs = map(median, zip(*pairs, strict=True))
        rows.append([name, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.0%}"])
    return markdown(["instance", "our moves a second", "the yardstick's", "ours as a share"], rows)


def size(folder):
    days = [read_instance(find_cases(name)[0].path) for name in ("zoned-40", "zoned-2500")]
    pairs = [[our_rate(day, seed, seconds=20) for day in days] for seed in range(REPEATS)]
    small, large = map(median, zip(*pairs, strict=True))
    row = [f"{small:,.0f}", f"{large:,.0f}", f"{large / small:.2f}"]
    return markdown(["moves a second at 80 trucks", "at 5,000", "ratio"], [row], labels=0)


def growth(folder):
    rows = []
    for trucks in (5000, 50_000):
        day, store = folder / f"{trucks}.json", folder / f"store-{trucks}"
        write_instance(generate("zoned", trucks=trucks), day)
        done = run(solver_command("solve", day, "--workers", 1, "--time-limit", 15, "--results", store), timeout=300)
        first = query(store, "select min(seconds) as seconds from trace").to_pylist()[0]["seconds"]
        rows.append([trucks, first, done.megabytes, done.seconds])
    ratios = ["ratio", *(f"{large / small:.1f}" for small, large in zip(rows[0][1:], rows[1][1:], strict=True))]
    cells = [[f"{trucks:,}", f"{first:.1f}", megabytes, f"{seconds:.1f}"] for trucks, first, megabytes, seconds in rows]
    return markdown(["trucks", "s to the first valid schedule", "MB", "s in all, with a limit of 15"], [*cells, ratios])


def main():
    parts = {part.__name__: part for part in (yardstick, size, growth)}
    solve(generate("zoned"), iterations=1, workers=1)  # compiling is not charged
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            print(parts[name](Path(folder)), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
