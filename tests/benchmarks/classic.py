"""Published benchmarks that are special cases of our days, beside CP-SAT. Needs ../shared.

    python -m tests.benchmarks.classic openshop pcmax --cpsat

Gaps are taken on the cost less the offset that turning them into days adds. The referee judges every schedule.
"""

import argparse
import csv
import json
import tempfile
from pathlib import Path
from statistics import fmean

from distributed_solver.search.algorithms import compile_kernels

from . import baselines
from .processes import SHARED
from .tables import markdown, number, percent

CLASSIC = SHARED / "instances" / "classic"


def parse():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", nargs="+", choices=["openshop", "pcmax", "tardiness"])
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cpsat", action="store_true", help="run CP-SAT too")
    parser.add_argument("--cpsat-venv", type=Path, default=Path.home() / ".cache" / "cpsat-venv")
    parser.add_argument("--first", type=int, help="only so many instances of each set")
    return parser.parse_args()


def costs(row, options):
    """By solver, less the offset; None without a valid schedule."""
    path, budget = (
        CLASSIC / row["set"] / f"{row['instance']}.json",
        {"seconds": options.time_limit, "seed": options.seed},
    )
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        outcomes = {"ours": (baselines.run_ours(path, scratch, **budget, flags=[]), "ours.json")}
        if options.cpsat:
            outcome = baselines.run_cpsat(path, scratch, **budget, venv=options.cpsat_venv)
            outcomes["CP-SAT"] = outcome, f"cpsat-{outcome.get('formulation')}.json"
        answers = {
            solver: json.loads((scratch / file).read_text()) if outcome["status"] == "valid" else None
            for solver, (outcome, file) in outcomes.items()
        }
    return {
        solver: found and found.get("cost", found["makespan"]) - int(row["offset"]) for solver, found in answers.items()
    }


def table(rows, options):
    lines, gaps = [], {}
    for row in rows:
        found = costs(row, options)
        lines.append([row["instance"], row["published"], *("none" if c is None else number(c) for c in found.values())])
        for solver, cost in found.items():
            gaps.setdefault(solver, []).extend([] if cost is None else [cost / int(row["published"]) - 1])
    for name, summary in (("mean gap", fmean), ("largest gap", max)):
        lines.append([f"**{name}**", "", *(percent(summary(own) if own else None) for own in gaps.values())])
    return markdown(["instance", "published", *gaps], lines)


def main():
    options = parse()
    compile_kernels("auto")
    published = list(csv.DictReader((CLASSIC / "published.csv").read_text().splitlines()))
    for name in options.sets:
        rows = [row for row in published if row["set"] == name][: options.first]
        print(f"### {name}", "", table(rows, options), "", sep="\n", flush=True)


if __name__ == "__main__":
    main()
