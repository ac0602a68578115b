"""The way between a workspace and the solutions and plans that are small enough to send."""

from typing import NamedTuple

import numpy as np

from ....problem.day import Day, Integers, Plan
from .tables import door_index
from .workspace import Workspace


class Solution(NamedTuple):
    """A schedule in the making: four columns with a row for each visit, and two with a row for each portion."""

    visit: Integers  # truck * dock_count + dock
    door: Integers
    start: Integers
    hold: Integers
    portion: Integers  # line * dock_count + dock
    units: Integers


EMPTY = Solution(*np.zeros((6, 0), np.int64))


def visit_numbers(s: Workspace) -> Integers:
    return _members(s.truck["docks"], np.arange(s.truck_count), s.dock_count)


def save_solution(s: Workspace) -> Solution:
    numbers, portions = visit_numbers(s), _members(s.peer["docks"], s.peer["line"], s.dock_count)
    visits = s.visit[numbers]
    door, start, hold = (visits[name].copy() for name in ("door", "start", "hold"))
    return Solution(numbers, door, start, hold, portions, s.portion[portions])


def load_solution(s: Workspace, solution: Solution) -> None:
    held = _members(s.peer["docks"], s.peer["line"], s.dock_count)
    _add_portions(s, held, -s.portion[held])
    s.truck["docks"] = s.peer["docks"] = 0
    line, dock, truck = _add_portions(s, solution.portion, solution.units)
    np.bitwise_or.at(s.truck["docks"], truck, 1 << dock)
    np.bitwise_or.at(s.peer["docks"], s.line["peer"][line], 1 << dock)

    truck, dock = np.divmod(solution.visit, s.dock_count)
    fields = {"id": solution.visit, "truck": truck, "dock": dock, "side": truck >= s.inbound_count}
    for name, values in (fields | {"door": solution.door, "start": solution.start, "hold": solution.hold}).items():
        s.visit[name][solution.visit] = values


def solution_of_plan(s: Workspace, day: Day, plan: Plan) -> Solution:
    truck = day.line_truck[plan.line]
    numbers, row = np.unique(truck * s.dock_count + plan.dock, return_index=True)
    side = (truck[row] >= day.inbound_count).astype(np.int64)
    door = door_index(s.group, s.dock["shared"], plan.dock[row], side, plan.door[row])
    return Solution(numbers, door, plan.start[row], plan.start[row], plan.line * s.dock_count + plan.dock, plan.units)


def best_plan(s: Workspace) -> Plan:
    rows = s.best[: s.now["best_rows"]]
    return Plan(int(s.now["best_cost"]), int(s.now["best_makespan"]), *(rows[name].copy() for name in Plan._fields[2:]))


def _add_portions(s: Workspace, portions: Integers, units: Integers) -> tuple[Integers, Integers, Integers]:
    line, dock = np.divmod(portions, s.dock_count)
    truck, units = s.line["truck"][line].astype(np.int64), units.astype(np.int64)
    s.portion[portions] += units
    np.add.at(s.visit["units"], truck * s.dock_count + dock, units)
    profile = dock * s.product_count + s.line["product"][line]
    np.add.at(s.profile["balance"], profile, np.where(truck < s.inbound_count, units, -units))
    return line, dock, truck


def _members(masks: Integers, owners: Integers, dock_count: int) -> Integers:
    """`owner * dock_count + dock` for each dock in each owner's mask."""
    bits = np.unpackbits(masks.astype("<i8").view(np.uint8).reshape(-1, 8), axis=1, count=dock_count, bitorder="little")
    index, dock = np.nonzero(bits)
    return owners[index].astype(np.int64) * dock_count + dock
