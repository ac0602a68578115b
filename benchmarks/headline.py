"""The README's figures, from a clone alone: ours, CP-SAT and first come, first served on generated days.

    make benchmark

Every run has one core and the same seconds. The same command again resumes. It writes the days, the store and
report.html under results/benchmark.
"""

import argparse
import subprocess
import sys
from statistics import geometric_mean

from distributed_solver import generate, write_instance

from .processes import CHECKOUT, environment, folder_for, run_batch, solver_command
from .tables import markdown

OURS = "auto"
RIVALS = {"CP-SAT": "examples/cpsat.py:cpsat", "first come": "examples/first_come.py:first_come"}
DAYS = [(family, trucks) for family in ("shift", "replan", "zoned") for trucks in (25, 80, 300)]


def write_days(folder, seeds):
    folder.mkdir(parents=True, exist_ok=True)
    for family, trucks in DAYS:
        for seed in seeds:
            name = f"{family}-{trucks}-{seed}"
            write_instance(generate(family, trucks=trucks, seed=seed, name=name), folder / f"{name}.json")


def table(costs, seeds):
    """`costs` are by day's name and algorithm, and None where there is no schedule."""
    rows = []
    for family, trucks in DAYS:
        names = [f"{family}-{trucks}-{seed}" for seed in seeds]
        against = [_against([(costs[name, OURS], costs[name, rival]) for name in names]) for rival in RIVALS.values()]
        rows.append([f"`{family}`", trucks, *against])
    return markdown(["days", "trucks", *(f"our cost against {title}" for title in RIVALS)], rows)


def _against(pairs):
    if missed := sum(ours is None for ours, _ in pairs):
        return f"we found none on {missed} of {len(pairs)}"
    ratios = [ours / theirs for ours, theirs in pairs if theirs is not None]
    if not ratios:
        return "it found none"
    lacking = f" (it found none on {len(pairs) - len(ratios)})" if len(ratios) < len(pairs) else ""
    return f"{geometric_mean(ratios) - 1:+.1%}{lacking}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--days", type=int, default=3, help="of each family and size")
    options = parser.parse_args()
    folder = folder_for(CHECKOUT / "results" / "benchmark", options.time_limit, options.days)
    seeds, store = range(1001, 1001 + options.days), folder / "store"  # no setting was tuned on these seeds
    write_days(folder / "days", seeds)
    flags = ["--time-limit", options.time_limit, "--no-milp"]
    runs = run_batch([folder / "days"], store, algorithms=[OURS, *RIVALS.values()], seeds=1, options=flags)
    report = solver_command("report", store, "--output", folder / "report.html")
    subprocess.run(report, env=environment(), stdout=sys.stderr, check=True)
    by_label = {label.rpartition(":")[2]: label for label in (OURS, *RIVALS.values())}
    costs = {(name, by_label[label.rpartition(":")[2]]): run["cost"] for (name, label, _), run in runs.items()}
    print(table(costs, seeds))
    return int(any(run["status"] == "failed" for run in runs.values()))


if __name__ == "__main__":
    sys.exit(main())
