"""The algorithms of Phuc, Thanh and Tram (2022), as baselines. docs/paper.md lists how we read the paper.

Figs. 1 and 2 are in assignment.py, which places each truck by routing.py; Figs. 3 to 6 are in search.py.
Importing this does not import Numba.
"""

from ..chain import Parameter

_SHARED = {
    "adjacent_share": Parameter(0.1, 0, 1, "share of swaps that exchange two neighbours rather than any two"),
    "requeue": Parameter(1, 0, 1, "1: a truck that cannot go moves to the end of its sequence; 0: it keeps its place"),
    "lookahead": Parameter(200, 1, 1e6, "waiting trucks of a side that the assignment looks at"),
    "restart_swaps": Parameter(2, 0, 1e4, "random swaps of the best solution from which each further run starts"),
}

_TABU = {
    "neighbours": Parameter(8, 1, 1e6, "neighbours evaluated in each loop"),
    "max_tabu_size": Parameter(50, 1, 1e5, "solutions in the tabu list (maxTabuSize)"),
    "max_loop": Parameter(300, 1, 1e12, "loops in one run (max_loop)"),
}

_ANNEALING = {
    "temperature": Parameter(0.2, 1e-9, 1e6, "first temperature (T), in mean handling times of a truck"),
    "min_temperature": Parameter(0.03, 1e-9, 1e6, "temperature that ends a run (minT), in the same unit"),
    "cooling": Parameter(0.999, 1e-9, 1, "factor on the temperature after each move (beta)"),
    "num_run": Parameter(1e12, 1, 1e12, "most moves in one run (numrun)"),
}

_COLDER = {"min_temperature": _ANNEALING["min_temperature"]._replace(default=0.01)}

PARAMETERS: dict[str, dict[str, Parameter]] = {
    "paper-tabu": _TABU | _SHARED,
    "paper-sa-sigmoid": _ANNEALING | _COLDER | _SHARED,
    "paper-sa-metropolis": _ANNEALING | _SHARED,
}
