"""Each set's mean gap between its best known costs and our bounds, alone or beside another checkout.

    python -m benchmarks.bounds FOLDER [--against CHECKOUT] [--days N] [--seconds S] [--sets NAME ...]

FOLDER is searched for tables named reference.csv or published.csv. They have the columns `instance`, `best_known` or
`published`, and optionally `set` and `offset`. A day is INSTANCE.json beside its table, or in the folder SET there.

Each day gets about the method and the time that `solve` would give it in 10 s, without the search. Two checkouts run
at the same time, so use a machine with two free cores. It exits with 1 if a bound is above a known cost.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

EXACT_TRUCKS, MILP_TRUCKS, PRICED_PAPER_TRUCKS = 30, 12, 300
EXACT_TIME = 2  # times that of a relaxation


def known_days(folder):
    """By set, each day's file with its best known cost and the part of that which no schedule can change."""
    sets = defaultdict(list)
    for table in sorted([*folder.rglob("reference.csv"), *folder.rglob("published.csv")]):
        with table.open() as file:
            for row in csv.DictReader(file):
                best, offset = row.get("best_known") or row.get("published", ""), float(row.get("offset") or 0)
                path = table.parent / row.get("set", "") / f"{row['instance']}.json"
                if re.fullmatch(r"[\d.]+", best) and float(best) > 0 and path.exists():
                    name = row.get("set") or row["instance"].rpartition("-")[0]
                    sets[name].append((str(path.resolve()), float(best) + offset, offset))
    return sets


def lower_bound(path, best, seconds):
    """With only the public functions, which every release has. None if this checkout cannot take the day."""
    from distributed_solver import InputError, bound, read_instance

    try:
        day = read_instance(path)
        counted = bound(day, formulation="counting").lower_bound
    except InputError:
        return None
    trucks = len(day.inbound) + len(day.outbound)
    is_worth_trying = {
        "tree": trucks <= EXACT_TRUCKS,
        "compact": trucks <= MILP_TRUCKS,
        "relaxed": trucks <= PRICED_PAPER_TRUCKS or set(day.weights) != {"makespan"},
    }
    for formulation in (name for name in is_worth_trying if is_worth_trying[name] and counted < best):
        try:
            limit = seconds if formulation == "relaxed" else EXACT_TIME * seconds
            return float(bound(day, formulation=formulation, time_limit=limit, workers=1).lower_bound)
        except InputError:
            continue
    return float(counted)


def bounds_from(checkout, days, seconds):
    """By file. This script runs again, in a process that imports the other checkout's package."""
    jobs = json.dumps([(path, best, seconds) for path, best, _ in days])
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    command = [sys.executable, "-P", __file__, "--worker"]
    answer = subprocess.run(command, input=jobs, stdout=subprocess.PIPE, text=True, env=environment, check=True)
    return json.loads(answer.stdout)


def mean_gap(days, bounds):
    """As a share of the best known cost, so that one bound near 0 cannot swamp a set."""
    if any(bounds[path] is None for path, _, _ in days):
        return "refused"
    return f"{mean((best - bounds[path]) / (best - offset) for path, best, offset in days):.2%}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--against", type=Path, help="another checkout")
    parser.add_argument("--days", type=int, default=3, help="of each set, evenly spread")
    parser.add_argument("--seconds", type=float, default=2.8, help="for a relaxation; exact methods get twice as long")
    parser.add_argument("--sets", nargs="+", help="only these")
    parser.add_argument("--each", action="store_true", help="also print each day's bounds")
    options = parser.parse_args()
    sets = {
        name: [days[place] for place in sorted({turn * len(days) // options.days for turn in range(options.days)})]
        for name, days in known_days(options.folder).items()
        if not options.sets or name in options.sets
    }
    if not sets:
        parser.error(f"{options.folder} has no table of known costs for such days")
    days, checkouts = [day for each in sets.values() for day in each], [Path(__file__).parents[1]]
    checkouts += [options.against] if options.against else []
    with ThreadPoolExecutor() as threads:
        results = list(threads.map(lambda checkout: bounds_from(checkout, days, options.seconds), checkouts))
    rows = [["set", "days", "mean gap", "in the other checkout"][: 2 + len(results)], ["---"] * (2 + len(results))]
    rows += [[name, len(each), *(mean_gap(each, bounds) for bounds in results)] for name, each in sets.items()]
    rows += [[Path(path).stem, best, *(bounds[path] for bounds in results)] for path, best, _ in days if options.each]
    for row in rows:
        print("|", " | ".join(map(str, row)), "|")
    if false := [Path(path).stem for path, best, _ in days if (results[0][path] or 0) > best]:
        sys.exit(f"The bound is above the known cost on {', '.join(false)}.")


if __name__ == "__main__":
    if sys.argv[1:] == ["--worker"]:
        json.dump({job[0]: lower_bound(*job) for job in json.load(sys.stdin)}, sys.stdout)
    else:
        main()
