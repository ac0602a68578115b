"""The bounds against the reference instances: python -m tests.benchmarks.bounds [--quick] [tiny|small|counting]...

`tiny` takes about 2 minutes, `small` about 7, and `counting` a few seconds.
"""

import argparse
import csv
import time
from pathlib import Path
from statistics import mean

from distributed_solver import bound, read_instance, solve

INSTANCES = Path(__file__).parents[3] / "shared" / "instances"


def references(*sets):
    with (INSTANCES / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] in sets]
    return [(read_instance(INSTANCES / row["set"] / f"{row['instance']}.json"), row) for row in rows]


def line(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*names):
    print()
    line(*names)
    line(*["---"] * len(names))


def tiny(quick):
    header("`tiny`", "limit (s)", "proven and right", "slowest (s)")
    days = references("tiny")
    for formulation, limit, chosen in (("compact", 10, days), ("paper", 60, days[::2])):
        chosen = chosen[:1] if quick else chosen
        results = [bound(instance, formulation=formulation, time_limit=limit) for instance, _ in chosen]
        verdicts = [str(result.makespan) if result.status == "optimal" else result.status for result in results]
        right = sum(verdict == row["best_known"] for verdict, (_, row) in zip(verdicts, chosen, strict=True))
        line(formulation, limit, f"{right} of {len(chosen)}", f"{max(result.seconds for result in results):.1f}")


def small(quick):
    header("`small`", "status", "makespan", "bound", "reference bound", "seconds")
    proven = below = 0
    days = references("small")[3:4] if quick else references("small")
    for instance, row in days:
        began = time.monotonic()
        result = solve(instance, time_limit=10 if quick else 60)
        seconds = f"{time.monotonic() - began:.1f}"
        line(row["instance"], result.status, result.makespan, result.lower_bound, row["lower_bound"], seconds)
        proven += result.status == "optimal"
        below += result.lower_bound < float(row["lower_bound"])
    print(f"\n{proven} of {len(days)} proven optimal (target 5); {below} below the reference bound (target 0).")


def counting(quick):
    header("instance", "bound", "reference bound", "best known", "above the bound", "seconds")
    medium, below, slowest = [], 0, 0
    for instance, row in references("medium", "planted", "large", *([] if quick else ["public"])):
        result = bound(instance, formulation="counting")
        above = float(row["best_known"]) / result.lower_bound - 1
        known = row["lower_bound"], row["best_known"]
        line(row["instance"], result.lower_bound, *known, f"{above:.1%}", f"{result.seconds:.2f}")
        medium += [above] * (row["set"] == "medium")
        below += row["set"] in ("planted", "large") and result.lower_bound < float(row["lower_bound"])
        slowest = max(slowest, result.seconds)
    print(f"\nOn `medium`, the best known is {mean(medium):.1%} above the bound on average (target 15%).")
    print(
        f"On `planted` and `large`, {below} below the reference bound (target 0). Slowest {slowest:.2f} s (target 2)."
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (tiny, small, counting)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default all")
    parser.add_argument("--quick", action="store_true", help="only see that it runs")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        parts[name](arguments.quick)
