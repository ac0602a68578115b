"""The search alone against brute force, on little days whose floors hold less than a truck or two.

python -m tests.search.tight_days FIRST_SEED END_SEED
"""

import random
import sys

from distributed_solver import Dock, Instance, Truck
from distributed_solver.problem.encoding import encode
from tests.brute_force import optimum
from tests.search.chains import checked_makespan, search

MOVES = 100_000


def tight_day(seed):
    """Three days in four have one dock. Those with two have less to carry, or brute force would take too long."""
    draw = random.Random(seed)
    docks, most_trucks, most_lots, most_units = (1, 4, 7, 6) if seed % 4 else (2, 3, 3, 3)
    loads = [[{} for _ in range(draw.randint(2, most_trucks))] for _ in range(2)]
    for _ in range(draw.randint(3, most_lots)):
        product, units = draw.choice("AABC"), draw.randint(1, most_units)
        for load in map(draw.choice, loads):
            load[product] = load.get(product, 0) + units
    trucks = [[Truck(f"T{n}", load, draw.choice([0, 0, 2, 4, 10])) for n, load in enumerate(s) if load] for s in loads]
    largest = max(sum(load.values()) for side in loads for load in side)
    return Instance(
        [
            Dock(
                f"D{n}",
                inbound_doors=draw.choice([1, 1, 2, 3]),
                outbound_doors=draw.choice([1, 1, 2, 3]),
                capacity=draw.randint(0, largest // docks),
            )
            for n in range(docks)
        ],
        *trucks,
        **{name: draw.choice([0, 1, 2]) for name in ("travel_time", "changeover_time", "transfer_time")},
    )


def found_and_best(instance, algorithm="auto"):
    """The search stops as soon as it has the optimum."""
    best, encoding = optimum(instance), encode(instance)
    moves, bound = (MOVES, encoding.ticks(best)) if best else (MOVES // 50, 0)
    plan = search(encoding.day, moves, algorithm, bound=bound).best
    return plan and checked_makespan(encoding, plan), best


if __name__ == "__main__":
    outcomes = {seed: found_and_best(tight_day(seed)) for seed in range(*map(int, sys.argv[1:]))}
    missed = {seed: outcome for seed, outcome in outcomes.items() if outcome[0] != outcome[1]}
    feasible = sum(best is not None for _, best in outcomes.values())
    print(f"{len(outcomes)} days, {feasible} with a schedule, {len(missed)} missed (found, best): {missed}")
