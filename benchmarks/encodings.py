"""Is it the paper's encoding or its searches that fall short? Decode every encoding of days of 7 trucks.

python -m benchmarks.encodings
"""

from dataclasses import replace
from itertools import permutations, product
from statistics import fmean

import numpy as np

from distributed_solver import generate, read_instance
from distributed_solver.jit import by_reference
from distributed_solver.problem.encoding import encode
from distributed_solver.search.published import PARAMETERS
from distributed_solver.search.published.epoch import decode
from distributed_solver.search.published.workspace import make_workspace
from tests.search.chains import search

from .processes import CHECKOUT
from .tables import markdown

DAYS, MOVES = 8, 100_000


def every_makespan(day):
    """Of each receiving, shipping and dock sequence; None where they deadlock."""
    workspace = by_reference(make_workspace(day, lookahead=len(day.release), requeue=True))
    sequences = range(day.inbound_count), range(day.inbound_count, len(day.release)), range(len(day.capacity))
    plans = (decode(workspace, np.concatenate(orders)) for orders in product(*map(permutations, sequences)))
    return [plan and plan.makespan for plan in plans]


def each_product_at_one_dock(day):
    products = sorted({name for truck in day.inbound for name in truck.load})
    return replace(
        day, docks=[replace(dock, products=products[n :: len(day.docks)]) for n, dock in enumerate(day.docks)]
    )


def shapes():
    def days(family, **sizes):
        return [generate(family, trucks=7, seed=seed, **sizes) for seed in range(DAYS)]

    yield "one dock, one door a side", days("roomy", docks=1, doors=1)
    yield "one dock, two doors a side", days("roomy", docks=1, doors=2)
    yield "two docks, each product at one", map(each_product_at_one_dock, days("roomy", docks=2, doors=1))
    yield "two docks, every product at both", days("open", docks=2, doors=1)
    yield "three docks, every product at all", days("open", docks=3, doors=1)


def main():
    rows = []
    for path in sorted((CHECKOUT / "instances" / "small").glob("*.json"))[:5]:
        encoding = encode(read_instance(path))
        makespans = every_makespan(encoding.day)
        found = [encoding.time(search(encoding.day, 5000, algorithm).best.makespan) for algorithm in PARAMETERS]
        rows.append(
            [path.stem, len(makespans), encoding.time(min(filter(None, makespans))), " / ".join(map(str, found))]
        )
    print(markdown(["instance", "encodings", "the best of them", "the three algorithms"], rows), end="\n\n")
    rows = []
    for shape, instances in shapes():
        days = [encode(instance).day for instance in instances]
        gaps = [min(filter(None, every_makespan(day))) / search(day, MOVES).best.makespan - 1 for day in days]
        rows.append([shape, f"{fmean(gaps):.1%}", f"{min(gaps):.1%} to {max(gaps):.1%}"])
    print(markdown(["7 trucks", "the best encoding above ours", f"range of {DAYS} days"], rows))


if __name__ == "__main__":
    main()
