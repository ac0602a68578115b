"""Vary the parameters of one of the paper's algorithms, one at a time, at a fixed number of moves.

    python -m benchmarks.tune_paper paper-tabu neighbours=5,20,80 max_loop=200,2000

The instances come from `generate` with seeds that instances/ does not use. The result does not depend on the machine.
"""

import argparse

from distributed_solver import generate
from distributed_solver.problem.encoding import encode
from distributed_solver.search.algorithms import parameters_of, run_epoch, start_chain
from distributed_solver.search.chain import Epoch

from .tables import markdown, mean_with_error

FAMILIES = ("table1-07", "table1-08", "table1-09", "table1-10", "open", "zoned", "tight", "single")


def makespans(days, algorithm, parameters, moves):
    chains = (run_epoch(day, start_chain(algorithm, parameters, 0, 0), Epoch(moves, 0, 1)) for day in days)
    return [chain.best and chain.best.makespan for chain in chains]


def row(setting, found, usual):
    changes = [new / old - 1 for new, old in zip(found, usual, strict=True) if new and old]
    return [setting, mean_with_error(changes), found.count(None)]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("algorithm")
    parser.add_argument("sweeps", nargs="+", metavar="NAME=VALUE,...")
    parser.add_argument("--moves", type=int, default=40_000)
    parser.add_argument("--days", type=int, default=2, help="of each family")
    options = parser.parse_args()
    days = [encode(generate(family, seed=100 + seed)).day for family in FAMILIES for seed in range(options.days)]
    usual = makespans(days, options.algorithm, {}, options.moves)
    rows = [row("defaults", usual, usual)]
    for name, values in (sweep.split("=") for sweep in options.sweeps):
        for value in map(float, values.split(",")):
            if value != parameters_of(options.algorithm)[name].default:
                found = makespans(days, options.algorithm, {name: value}, options.moves)
                rows.append(row(f"{name}={value:g}", found, usual))
    print(markdown(["setting", "mean makespan against the defaults", "unsolved"], rows))


if __name__ == "__main__":
    main()
