"""The way into annealing and tabu search, and the list of what must be compiled for them."""

from ..problem.encoding import encode
from ..problem.instance import Dock, Instance, Truck
from .chain import Chain, Epoch
from .epoch import run_epoch
from .ordering import make_orders, time_in_order
from .solution.tables import make_workspace

__all__ = ["run_epoch", "run_every_kernel"]


def run_every_kernel() -> None:
    """On a hub and on two docks, whose methods pass through all views between them."""
    trucks = [Truck("one", {"A": 2}), Truck("two", {"B": 1})]
    for docks in ([Dock("east")], [Dock("east"), Dock("west")]):
        day = encode(Instance(docks, trucks, trucks)).day
        run_epoch(day, Chain("sa", {"exact_below": 0, "heat": 1}, 0, 0), Epoch(32, 0, 1))
    space = make_workspace(day)
    time_in_order(space, make_orders(space), 0, False)
