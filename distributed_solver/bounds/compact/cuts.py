"""What a dock's throughput implies for the makespan, whatever the order of its visits."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from .visits import Visits

TANGENTS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.55, 0.75, 1)  # at these shares of a dock's units in one visit


def throughput_cuts(visits: Visits, dock: int) -> Iterator[cp.Constraint]:
    day, ins, outs = visits.day, visits.at(dock, inbound=True), visits.at(dock, inbound=False)
    both = np.concatenate([ins, outs])
    in_doors, out_doors = min(day.doors[0, dock], len(ins)), min(day.doors[1, dock], len(outs))
    work, lengths = day.handling * cp.sum(visits.units[ins]), day.handling * visits.units[both]
    used = cp.Variable(bounds=[0, 1])
    yield used >= visits.made[both]
    head = visits.ready[ins].min() + day.transfer

    # Each side's work and changeovers, shared among its doors.
    for side, doors, idle in ((ins, in_doors, head + day.handling), (outs, out_doors, visits.ready[outs].min())):
        held = work + day.changeover * cp.sum(visits.made[side])
        yield (idle - day.changeover) * used + held / doors <= visits.makespan

    # Every unit is unloaded before a visit changes the stock or loaded after, and those of that visit are both.
    yield head * used + (work + lengths) / max(in_doors, out_doors) <= visits.makespan

    # The lag of loading behind unloading, in which `length ** 2 / work` is convex and so lies above its tangents.
    squares = cp.Variable(len(both), nonneg=True)
    for share in TANGENTS:
        yield squares >= 2 * share * lengths - share**2 * work
    yield head * used + (work / in_doors + work / out_doors + cp.sum(squares)) / 2 <= visits.makespan
