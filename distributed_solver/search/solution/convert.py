"""The way between a workspace and the solutions and plans that are small enough to send."""

import numpy as np

from ...problem.day import Day, Integers, Plan
from ..timing import earliest_starts_after, visit_lengths
from . import Solution
from .workspace import Workspace


def save_solution(s: Workspace) -> Solution:
    ids = _members(s.truck["docks"], s.dock_count)
    portions = _members(s.line["docks"], s.dock_count)
    visits = s.visit[ids]
    return Solution(
        ids, visits["door"].copy(), visits["priority"].copy(), visits["hold"].copy(), portions, s.portion[portions]
    )


def load_solution(s: Workspace, solution: Solution) -> None:
    s.visit["units"][_members(s.truck["docks"], s.dock_count)] = 0
    s.portion[_members(s.line["docks"], s.dock_count)] = 0
    s.truck["docks"] = s.line["docks"] = 0

    line, dock = np.divmod(solution.portion, s.dock_count)
    truck = s.line["truck"][line].astype(np.int64)
    s.portion[solution.portion] = solution.units
    np.add.at(s.visit["units"], truck * s.dock_count + dock, solution.units.astype(np.int64))
    np.bitwise_or.at(s.truck["docks"], truck, 1 << dock)
    np.bitwise_or.at(s.line["docks"], line, 1 << dock)

    truck, dock = np.divmod(solution.visit, s.dock_count)
    fields = {"id": solution.visit, "truck": truck, "dock": dock, "side": truck >= s.inbound_count}
    for name, values in (
        fields | {"door": solution.door, "priority": solution.priority, "hold": solution.hold}
    ).items():
        s.visit[name][solution.visit] = values


def solution_of_plan(day: Day, plan: Plan) -> Solution:
    """A solution that the packed view, aimed at the plan's makespan, times exactly as the plan does."""
    docks, truck = len(day.capacity), day.line_truck[plan.line]
    ids, row, visit_of_row = np.unique(truck * docks + plan.dock, return_index=True, return_inverse=True)
    inbound, start = truck[row] < day.inbound_count, plan.start[row]
    length = visit_lengths(day, np.bincount(visit_of_row, plan.units).astype(np.int64))
    doors = day.doors.T.flatten()
    door = (np.cumsum(doors) - doors)[2 * plan.dock[row] + ~inbound] + plan.door[row]
    depth = np.where(inbound, start, plan.makespan - start - length)

    order, packed = np.lexsort((depth, door)), inbound * day.release[truck[row]]
    ahead, behind = order[:-1], order[1:]
    free = earliest_starts_after(day, depth + length)[ahead] * (door[ahead] == door[behind])
    packed[behind] = np.maximum(packed[behind], free)
    priority = start + inbound * (length + day.transfer)
    return Solution(ids, door, priority, depth * (depth > packed), plan.line * docks + plan.dock, plan.units)


def best_plan(s: Workspace) -> Plan:
    rows = s.best[: s.now["best_rows"]]
    makespan = int(s.now["best_makespan"])
    return Plan(makespan, makespan, *(rows[name].copy() for name in Plan._fields[2:]))


def _members(masks: Integers, dock_count: int) -> Integers:
    """`owner * dock_count + dock` for each dock in each owner's mask."""
    bits = np.unpackbits(masks.astype("<i8").view(np.uint8).reshape(-1, 8), axis=1, count=dock_count, bitorder="little")
    return np.flatnonzero(bits.view(np.bool_))
