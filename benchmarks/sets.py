"""The mean cost of each day on one core, beside best known values and beside another checkout.

    python -m benchmarks.sets instances/medium cota-m4:80:199 --against ../release --seeds 3

A day is a file, a folder of files, or FAMILY:TRUCKS:SEED for `generate`. The other checkout runs on a second core at
the same time. `--best-known` is a table with the columns `instance` and `best_known` or `published`.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import psutil

from distributed_solver import Closure, generate, read_instance, write_instance

from .processes import CHECKOUT, environment
from .tables import markdown, number, percent

# It uses only what every release has, since it also runs in the other checkout.
_CHILD = """
import json, sys
from distributed_solver import read_instance, solve
limit, seeds, milp, *files = json.loads(sys.argv[1])
for day in map(read_instance, files):
    solve(day, iterations=1, islands=1, workers=1, milp=False)  # loads the kernels
    runs = [solve(day, time_limit=limit, seed=seed, workers=1, milp=milp) for seed in range(seeds)]
    print(json.dumps([[run.cost and float(run.cost), float(run.lower_bound)] for run in runs]), flush=True)
"""


def files_of(given, folder, late_closure):
    days = []
    for text in given:
        if (path := Path(text)).exists():
            days += [(file.stem, file.resolve()) for file in (sorted(path.glob("*.json")) if path.is_dir() else [path])]
        else:
            family, trucks, seed = text.split(":")
            day = generate(family, trucks=int(trucks), seed=int(seed))
            write_instance(day, folder / f"{day.name}.json")
            days.append((day.name, folder / f"{day.name}.json"))
    for name, file in days if late_closure else ():
        day = read_instance(file)
        first = replace(day.docks[0], closed=[*day.docks[0].closed, Closure(late_closure, late_closure + 30)])
        write_instance(replace(day, docks=[first, *day.docks[1:]]), folder / f"{name}.closed.json")
    return days


def start(checkout, core, files, options):
    arguments = json.dumps([options.time_limit, options.seeds, options.milp, *map(str, files)])
    variables = environment() | {"PYTHONPATH": str(checkout)}
    command = [sys.executable, "-c", _CHILD, arguments]
    child = subprocess.Popen(command, cwd=checkout, env=variables, stdout=subprocess.PIPE, text=True)
    psutil.Process(child.pid).cpu_affinity([psutil.Process().cpu_affinity()[core]])
    return child


def best_known(files):
    rows = [row for file in files for row in csv.DictReader(file.read_text().splitlines())]
    values = {row["instance"]: (row.get("best_known") or row.get("published"), row.get("offset") or 0) for row in rows}
    return {name: (float(value), float(offset)) for name, (value, offset) in values.items() if value}


def mean_cost(runs):
    return None if any(cost is None for cost, _ in runs) else fmean(cost for cost, _ in runs)


def above(ours, theirs):
    return 0.0 if ours == theirs is not None else ours / theirs - 1 if ours is not None and theirs else None


def table(names, ours, theirs, known):
    rows, differences = [], []
    for name, runs, other_runs in zip(names, ours, theirs, strict=True):
        cost, other, (best, offset) = mean_cost(runs), other_runs and mean_cost(other_runs), known.get(name, (None, 0))
        differences.append([above(cost and cost - offset, best), above(cost, other)])
        figures = map(number, (cost, runs[0][1], best and best + offset, other))
        rows.append([name, *figures, *map(percent, differences[-1])])
    columns = ([share for share in column if share is not None] for column in zip(*differences, strict=True))
    rows.append(["mean", "", "", "", "", *(f"{fmean(column):+.3%}" if column else "" for column in columns)])
    return markdown(["day", "cost", "bound", "best known", "other", "above best known", "above other"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("days", nargs="+")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--milp", action="store_true", help="let the bounds have their share of the core")
    parser.add_argument("--core", type=int, default=0)
    parser.add_argument("--best-known", type=Path, action="append", default=[])
    other = parser.add_mutually_exclusive_group()
    other.add_argument("--against", type=Path, help="another checkout")
    other.add_argument("--late-closure", type=int, help="instead, each day with a closure at this time")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        names, files = zip(*files_of(options.days, Path(folder), options.late_closure), strict=True)
        children = [start(CHECKOUT, options.core, files, options)]
        if options.against or options.late_closure:
            closed = [Path(folder) / f"{name}.closed.json" for name in names]
            children.append(start(options.against or CHECKOUT, 1, files if options.against else closed, options))
        ours, *theirs = ([*map(json.loads, child.communicate()[0].splitlines())] for child in children)
    print(table(names, ours, theirs[0] if theirs else [None] * len(names), best_known(options.best_known)))


if __name__ == "__main__":
    main()
