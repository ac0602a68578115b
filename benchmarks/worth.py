"""What each part of the search is worth: the change in cost without it, on generated days that use it.

    python -m benchmarks.worth --seconds 1 --seeds 3

Runs have one core and equal seconds, and teams equal moves for each member. Words as arguments choose parts by name.
"""

import argparse
from functools import cache
from statistics import fmean, stdev
from unittest.mock import patch

from distributed_solver import generate, solve
from distributed_solver.search import settings
from distributed_solver.search.moves import Kind
from distributed_solver.search.settings import Method
from distributed_solver.search.solution import View

from .tables import markdown

MAKESPANS, SUMS = (("zoned", 60), ("open", 300)), (("shift", 80), ("replan", 300))
METHODS = {name: method for name, method in vars(settings).items() if isinstance(method, Method)}


def with_stages(change):
    """Every method with each stage changed, or left out where `change` gives None."""
    return {
        name: method._replace(stages=tuple(pair for s, share in method.stages if (pair := (change(s), share))[0]))
        for name, method in METHODS.items()
        if name != "EXACT"
    }


def without_moves(*kinds):
    return with_stages(lambda stage: stage._replace(moves={**stage.moves, **dict.fromkeys(kinds, 0)}))


def without_view(view):
    return with_stages(lambda stage: None if stage.view == view else stage)


# The days, the settings that take the part away, and the number of islands.
PARTS = {
    **{f"move {kind.name.lower()}": (MAKESPANS + SUMS, without_moves(kind), 1) for kind in Kind},
    "adaptive shares": (MAKESPANS + SUMS, with_stages(lambda stage: stage._replace(leaning=0)), 1),
    "aiming": (MAKESPANS + SUMS, with_stages(lambda stage: stage._replace(aim=0)), 1),
    "pooled view": (MAKESPANS + SUMS, without_view(View.POOLED), 1),
    "packed view": (MAKESPANS + SUMS, without_view(View.PACKED), 1),
    "exact polishing": ((("zoned", 60), ("single", 40), ("shift", 80), ("crewed", 40)), without_view(View.EXACT), 1),
    "target": (MAKESPANS, {"TARGET": settings.SUM, "LARGE_TARGET": settings.SUM}, 1),
    "ordered view": ((("cota-m4", 120), ("cota-m10", 80)), {"HUB": settings.ONE_DOCK_TARGET}, 1),
    "mirror": ((("cota-m4", 120), ("cota-m10", 80)), {"MIRROR_EVERY": 10**9}, 1),
    "cut-off exact": ((("zoned", 16), ("shift", 16)), {"EXACT": settings.SUM}, 1),
    "cut-off large": ((("open", 300), ("zoned", 1000)), {"LARGE_TARGET": settings.TARGET}, 1),
    "cut-off hurried": ((("zoned", 5000),), {"HURRIED_MOVES": 0}, 1),
    "cut-off few doors": ((("bookings", 60), ("shift", 30)), {"FEW_DOORS_BELOW": 0}, 1),
    "cut-off crew": ((("crewed", 80), ("crewed", 300)), {"CREW_BINDS_BELOW": 0}, 1),
    "team on a makespan": ((("zoned", 1000),), {"SHARED_TRUCKS": 10**9}, 4),
    "team on a sum": ((("replan", 1000),), {"SHARED_TRUCKS": 10**9}, 4),
    "product cuts": ((("zoned", 1000),), {"MOST_PRODUCT_PARTS": 0}, 4),
}


def run(family, trucks, seed, islands, seconds):
    """Each seed has a day of its own."""
    budget = {"time_limit": seconds} if islands == 1 else {"iterations": int(seconds * 1_000_000)}
    with patch("distributed_solver.runner.run.POLISHING_SHARE", 0):
        return float(
            solve(
                generate(family, trucks=trucks, seed=2000 + seed), islands=islands, workers=1, milp=False, **budget
            ).cost
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=3)
    options, as_it_is, rows = parser.parse_args(), cache(run), []
    run("zoned", 4, 0, 1, 0.1)  # loads the kernels
    for name, (days, changes, islands) in PARTS.items():
        if not options.words or any(word in name for word in options.words):
            runs = [(*day, seed, islands, options.seconds) for day in days for seed in range(options.seeds)]
            with patch.multiple(settings, **changes):
                costs = [run(*each) for each in runs]
            shares = [cost / as_it_is(*each) - 1 for cost, each in zip(costs, runs, strict=True)]
            by_day = (fmean(shares[at : at + options.seeds]) for at in range(0, len(shares), options.seeds))
            each_day = ", ".join(
                f"{family} {trucks}: {share:+.1%}" for (family, trucks), share in zip(days, by_day, strict=True)
            )
            rows.append([name, f"{fmean(shares):+.1%} ± {stdev(shares) / len(shares) ** 0.5:.1%}", each_day])
            print(*rows[-1], sep="  ", flush=True)
    print(markdown(["without", "cost", "by day"], rows))


if __name__ == "__main__":
    main()
