"""Do islands help? Each topology with each algorithm, at the same number of evaluations.

    python -m benchmarks.islands medium --seeds 5
    python -m benchmarks.islands --quick

Runs are counted in moves, so the table does not depend on the machine or its load. The same command again resumes.
"""

import argparse
from pathlib import Path
from statistics import fmean

from distributed_solver import read_instance

from .compare import find_cases
from .processes import CHECKOUT, folder_for, run_batch
from .tables import markdown, mean_with_error, percent

ALGORITHMS = ("auto", "sa", "tabu")
TOPOLOGIES = ("none", "ring", "full")


def parse():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("targets", nargs="*", default=[str(CHECKOUT / "instances" / "medium")], help="as for benchmarks.compare")
    add("--seeds", type=int, default=5)
    add("--iterations", type=int, default=200_000, help="moves for each island")
    add("--islands", type=int, default=8)
    add("--algorithm", action="append", help=f"repeatable; default {', '.join(ALGORITHMS)}")
    add("--workers", type=int)
    add("--results", type=Path, default=CHECKOUT / "results" / "islands")
    add("--quick", action="store_true", help="a trial: 1 seed and 1,000 moves")
    if parser.parse_args().quick:
        parser.set_defaults(seeds=1, iterations=1000)
    return parser.parse_args()


def measure(cases, algorithms, options):
    """The runs by (algorithm, topology), and within those by (instance, seed)."""
    paths, groups = [case.path for case in cases], {}
    budget = ["--iterations", options.iterations, "--islands", options.islands, "--no-milp"]
    workers = ["--workers", options.workers] if options.workers else []
    for topology in TOPOLOGIES:
        store = folder_for(options.results, [path.read_bytes() for path in paths], budget, topology)
        flags = [*budget, *workers, "--topology", topology]
        runs = run_batch(paths, store, algorithms=algorithms, seeds=options.seeds, options=flags)
        for (instance, algorithm, seed), run in runs.items():
            groups.setdefault((algorithm, topology), {})[instance, seed] = run
    return groups


def references(cases, groups):
    """The best known makespan of each instance, or where there is none the best of these runs."""
    found = {}
    for runs in groups.values():
        for (instance, _), run in runs.items():
            if run["makespan"] is not None:
                found[instance] = min(run["makespan"], found.get(instance, run["makespan"]))
    known = {read_instance(case.path).name: case.quoted("best_known").number for case in cases}
    return {instance: known.get(instance) or makespan for instance, makespan in found.items()}


def gaps_of(runs, reference):
    return {key: run["makespan"] / reference[key[0]] - 1 for key, run in runs.items() if run["makespan"] is not None}


def paired(gaps, others):
    """The mean difference over the instances and seeds that both solved."""
    return "" if gaps is others else mean_with_error([gap - others[key] for key, gap in gaps.items() if key in others])


def table(groups, reference, algorithms):
    gaps = {setting: gaps_of(runs, reference) for setting, runs in groups.items()}
    rows = []
    for algorithm in algorithms:
        for topology in TOPOLOGIES:
            own, runs = gaps[algorithm, topology], groups[algorithm, topology].values()
            quality = [percent(fmean(own.values()) if own else None), paired(own, gaps[algorithm, "none"])]
            quality += [paired(own, gaps[algorithms[0], topology]), f"{len(own)} of {len(runs)}"]
            effort = [f"{fmean(run[name] or 0 for run in runs):,.0f}" for name in ("evaluations", "adopted")]
            rows.append([f"`{algorithm}`", f"`{topology}`", *quality, *effort])
    header = ["algorithm", "topology", "mean gap", "against `none`", f"against `{algorithms[0]}`", "solved"]
    return markdown([*header, "evaluations a run", "migrants adopted"], rows, labels=2)


def main():
    options = parse()
    cases = [case for target in options.targets for case in find_cases(target)]
    algorithms = options.algorithm or ALGORITHMS
    groups = measure(cases, algorithms, options)
    print(table(groups, references(cases, groups), algorithms))
    base = "best known" if all(case.reference for case in cases) else "best of these runs, or the best known if listed"
    print(
        f"\n{len(cases)} instances, {options.seeds} seed(s), {options.islands} islands,",
        f"{options.iterations:,} moves an island. Gaps are to the {base}.",
        "Differences are paired by instance and seed, with their standard error; below zero is better.",
        sep="\n",
    )


if __name__ == "__main__":
    main()
