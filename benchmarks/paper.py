"""The paper's experiment on our instances of its ten sizes: the MILP, its three algorithms and ours.

    python -m benchmarks.paper            # about 6 minutes on 2 cores
    python -m benchmarks.paper --quick

The same command again resumes. Every search is one chain on one core, with the same time and without the MILP's help.
"""

import argparse
import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from distributed_solver import read_instance

from .processes import CHECKOUT, folder_for, run, run_batch, solver_command
from .tables import markdown, number

ALGORITHMS = {"paper-tabu": "tabu", "paper-sa-sigmoid": "sigmoid", "paper-sa-metropolis": "Metropolis", "auto": "ours"}

# Table 2 of Phuc, Thanh and Tram (2022): per cent above CPLEX for tabu, sigmoid and Metropolis, on their own data.
PUBLISHED = [*[(0, 0, 0)] * 4, (7.94, 7.94, 7.94), (9.03, 10.08, 9.03), (9.5, 13.57, 9.5), (0.48, 1.92, 0.48)]


def parse():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add(
        "--instances",
        type=Path,
        default=CHECKOUT / "instances" / "small",
        help="holds table1-01.json to table1-10.json",
    )
    add("--seeds", type=int, default=10)
    add("--time-limit", type=float, default=1, help="seconds for each search")
    add("--milp-time-limit", type=float, default=25, help="seconds for each MILP")
    add("--workers", type=int, default=os.cpu_count())
    add("--results", type=Path, default=CHECKOUT / "results" / "paper")
    add("--quick", action="store_true", help="a trial: 2 seeds, 0.1 s for a search and 2 s for a MILP")
    if parser.parse_args().quick:
        parser.set_defaults(seeds=2, time_limit=0.1, milp_time_limit=2)
    return parser.parse_args()


def solve_milp(path, folder, seconds):
    """What `bound` writes: a status, a lower bound and perhaps a makespan."""
    output = folder / path.name
    if not output.exists():
        command = solver_command("bound", path, "--time-limit", seconds, "--output", output)
        finished = run(command, timeout=seconds + 60)
        if finished.code not in (0, 4):
            sys.exit(f"bound ended with exit code {finished.code} on {path}: {finished.errors}")
        print(f"{path.stem}: MILP done after {finished.seconds} s", file=sys.stderr)
    return json.loads(output.read_text())


class Problem:
    """One row. Gaps are to the shortest schedule that anything found, which is the optimum if it meets the bound."""

    def __init__(self, path, milp, runs):
        self.instance, self.milp = read_instance(path), milp
        self.makespans = {algorithm: [] for algorithm in ALGORITHMS}
        for (name, algorithm, _), found in runs.items():
            if name == self.instance.name:
                self.makespans[algorithm].append(found["makespan"])
        everything = [milp["makespan"], *(makespan for found in self.makespans.values() for makespan in found)]
        self.reference = min(filter(None, everything), default=None)

    def gaps(self, algorithm):
        return [100 * (makespan / self.reference - 1) for makespan in self.makespans[algorithm] if makespan]

    def cell(self, algorithm):
        gaps, runs = self.gaps(algorithm), len(self.makespans[algorithm])
        unsolved = f", none in {runs - len(gaps)} of {runs}" if len(gaps) < runs else ""
        return f"{fmean(gaps):.2f} ({min(gaps):.2f}){unsolved}" if gaps else "none"

    def row(self, published):
        proven = self.reference is not None and self.reference == self.milp["lower_bound"]
        return [
            self.instance.name,
            f"{len(self.instance.inbound)} + {len(self.instance.outbound)}",
            number(self.milp["lower_bound"]),
            number(self.milp["makespan"]) or "none",
            f"{number(self.reference)}{'*' if proven else ''}",
            *map(self.cell, ALGORITHMS),
            " / ".join(f"{gap:.2f}" for gap in published) or "no CPLEX result",
        ]


def mean_cell(problems, algorithm):
    means = [fmean(gaps) for problem in problems if (gaps := problem.gaps(algorithm))]
    return f"{fmean(means):.2f} on {len(means)}" if means else "none"


def main():
    options = parse()
    paths = [options.instances / f"table1-{problem:02}.json" for problem in range(1, 11)]
    contents = [path.read_bytes() for path in paths]
    folder = folder_for(options.results, contents, options.milp_time_limit)
    with ThreadPoolExecutor(options.workers) as threads:
        milps = list(threads.map(lambda path: solve_milp(path, folder, options.milp_time_limit), paths))
    store = folder_for(options.results, contents, "search", options.time_limit)
    budget = ["--time-limit", options.time_limit, "--islands", 1, "--no-milp", "--workers", options.workers]
    runs = run_batch(paths, store, algorithms=ALGORITHMS, seeds=options.seeds, options=budget)

    problems = [Problem(path, milp, runs) for path, milp in zip(paths, milps, strict=True)]
    rows = [problem.row(published) for problem, published in zip(problems, [*PUBLISHED, (), ()], strict=True)]
    published = " / ".join(f"{fmean(gaps):.2f}" for gaps in zip(*PUBLISHED, strict=True))
    means = ["**mean**", *[""] * 4, *(mean_cell(problems, name) for name in ALGORITHMS), f"{published} on 8"]
    header = [
        "instance",
        "trucks",
        "MILP bound",
        "MILP makespan",
        "best found",
        *ALGORITHMS.values(),
        "the paper's gaps",
    ]
    print(markdown(header, [*rows, means]))
    print(
        f"\nGaps are per cent above the best found (*: proven optimal): the mean of {options.seeds} seeds, and in",
        f"brackets the best. A search has {options.time_limit:g} s on one core, a MILP {options.milp_time_limit:g} s.",
        "The paper's gaps (tabu / sigmoid / Metropolis) are to CPLEX, on other instances of the same sizes.",
        sep="\n",
    )
    print(f"\nFor pictures and tests: distributed-solver report {store} --output paper.html", file=sys.stderr)


if __name__ == "__main__":
    main()
