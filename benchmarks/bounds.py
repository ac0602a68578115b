"""The bounds against the reference instances: python -m benchmarks.bounds [--quick] [--seconds S] [PART]...

`corners` and `tiny` take about 2 minutes each, `tardiness` and `published` up to 3, and `counting` a few seconds.
`real`, `small` and `medium` run `solve` for `--seconds` on each of 7, 10 and 6 days; a proof ends a run early.
"""

import argparse
import csv
import math
from pathlib import Path
from statistics import mean

from distributed_solver import InputError, bound, read_instance, solve

INSTANCES = Path(__file__).parents[2] / "shared" / "instances"


def references(*sets, table="reference.csv"):
    with (INSTANCES / table).open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] in sets]
    folder = (INSTANCES / table).parent
    return [(read_instance(folder / row["set"] / f"{row['instance']}.json"), row) for row in rows]


def line(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*names):
    print()
    line(*names)
    line(*["---"] * len(names))


def proofs(name, days, formulation, limit):
    results = [bound(instance, formulation=formulation, time_limit=limit) for instance, _ in days]
    verdicts = [str(result.cost) if result.status == "optimal" else result.status for result in results]
    right = sum(verdict == row["best_known"] for verdict, (_, row) in zip(verdicts, days, strict=True))
    line(name, formulation, limit, f"{right} of {len(days)}", f"{max(result.seconds for result in results):.1f}")


def tiny(first, _seconds):
    header("set", "model", "limit (s)", "proven and right", "slowest (s)")
    proofs("`tiny`", references("tiny")[first], "compact", 10)
    proofs("`tiny`", references("tiny")[::2][first], "paper", 60)


def corners(first, _seconds):
    header("set", "model", "limit (s)", "proven and right", "slowest (s)")
    proofs("`corners`", references("corners", table="real/reference.csv")[first], "compact", 10)


def solved(days, seconds):
    """Each day's result with its row, once it is printed."""
    header("instance", "status", "cost", "bound", "above the bound", "reference bound", "seconds")
    for instance, row in days:
        result = solve(instance, time_limit=seconds)
        figures = result.cost, result.lower_bound, f"{above(result):.1%}", row["lower_bound"], f"{result.seconds:.1f}"
        line(row["instance"], result.status, *figures)
        yield result, row


def above(result, cost=None):
    return float(cost or result.cost) / result.lower_bound - 1 if result.lower_bound else math.inf


def real(first, seconds):
    runs = list(solved(references("shift", "replan", table="real/reference.csv")[first], seconds))
    least = [above(result, row["best_known"]) for result, row in runs if row["instance"].endswith("-s")]
    print(f"\nOn `-s`, the optimum is at most {max(least):.1%} above the bound.")
    if larger := [(result, row) for result, row in runs if not row["instance"].endswith("-s")]:
        below = sum(result.lower_bound < float(row["lower_bound"]) for result, row in larger)
        print(f"On the others, our cost is {mean(above(result) for result, _ in larger):.1%} above it.")
        print(f"{below} bounds are below the reference bound.")


def small(first, seconds):
    results = [result for result, _ in solved(references("small")[first], seconds)]
    proven, widest = sum(result.status == "optimal" for result in results), max(map(above, results))
    print(f"\n{proven} of {len(results)} proven optimal; the widest gap is {widest:.1%}.")


def medium(first, seconds):
    gaps = [above(result) for result, _ in solved(references("medium")[first], seconds)]
    print(f"\nOur makespan is {mean(gaps):.1%} above the bound on average.")


def tardiness(first, seconds):
    """With the processor time that `solve` would give the relaxation, and without its search."""
    header("instance", "published", "bound", "above the bound", "seconds")
    gaps = []
    for instance, row in references("tardiness", table="classic/published.csv")[first]:
        if len(instance.outbound) <= 50:
            result = bound(instance, formulation="relaxed", time_limit=max(seconds / 5, 2))
            gaps.append(above(result, row["published"]))
            line(row["instance"], row["published"], result.lower_bound, f"{gaps[-1]:.1%}", f"{result.seconds:.1f}")
    print(f"\nThe published value is {mean(gaps):.1%} above the bound on average.")


def published(first, _seconds):
    header("instance", "best known", "relaxed", "compact", "tree")
    days = [
        (day, int(row["published"]) + int(row["offset"]))
        for day, row in references("openshop", "pcmax", "tardiness", table="classic/published.csv")
    ]
    false = 0
    for instance, best in days[first]:
        bounds = [proven_in(2.5, instance, formulation) for formulation in ("relaxed", "compact", "tree")]
        false += sum(each != "refused" and (each is None or each > best) for each in bounds)
        line(instance.name, best, *bounds)
    print(f"\n{false} bounds are false.")


def proven_in(seconds, instance, formulation):
    try:
        return bound(instance, formulation=formulation, time_limit=seconds).lower_bound
    except InputError:
        return "refused"


def counting(first, _seconds):
    header("instance", "bound", "reference bound", "best known", "above the bound", "seconds")
    below = slowest = 0
    for instance, row in references("medium", "planted", "large", "public")[first]:
        result = bound(instance, formulation="counting")
        gap = f"{float(row['best_known']) / result.lower_bound - 1:.1%}"
        line(row["instance"], result.lower_bound, row["lower_bound"], row["best_known"], gap, f"{result.seconds:.2f}")
        below += row["set"] in ("planted", "large") and result.lower_bound < float(row["lower_bound"])
        slowest = max(slowest, result.seconds)
    print(f"\nOn `planted` and `large`, {below} below the reference bound. Slowest {slowest:.2f} s.")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (corners, real, tardiness, small, medium, tiny, counting, published)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default all")
    parser.add_argument("--quick", action="store_true", help="only see that it runs")
    parser.add_argument("--seconds", type=float, default=60, help="the time limit of `solve`")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        parts[name](slice(1 if arguments.quick else None), 20 if arguments.quick else arguments.seconds)
