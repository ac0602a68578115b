"""The way between a workspace and the solutions and plans that are small enough to send."""

import numpy as np

from ...problem.day import Day, Integers, Plan, as_real, ends_with_breaks
from ..timing import NEVER
from . import Solution
from .arrays import members
from .docks import door_index
from .workspace import Workspace

EMPTY = Solution(*np.zeros((len(Solution._fields), 0), np.int64))
_OF_A_VISIT = "door", "start", "end", "hold"


def visit_numbers(s: Workspace) -> Integers:
    return members(s.truck["docks"], s.dock_count)


def save_solution(s: Workspace) -> Solution:
    numbers, portions = visit_numbers(s), members(s.line["docks"], s.dock_count)
    door, start, end, hold = (s.visit[name][numbers] for name in _OF_A_VISIT)
    return Solution(numbers, door, start, end, hold, portions, s.portion[portions])


def load_solution(s: Workspace, solution: Solution) -> None:
    held = members(s.line["docks"], s.dock_count)
    _add_portions(s, held, -s.portion[held])
    s.truck["docks"] = s.line["docks"] = 0
    line, dock, truck = _add_portions(s, solution.portion, solution.units)
    np.bitwise_or.at(s.truck["docks"], truck, 1 << dock)
    np.bitwise_or.at(s.line["docks"], line, 1 << dock)
    truck, dock = np.divmod(solution.visit, s.dock_count)
    fields = {"id": solution.visit, "truck": truck, "dock": dock, "side": truck >= s.inbound_count}
    fields |= {"flow": s.truck["flow"][truck]} | {name: getattr(solution, name) for name in _OF_A_VISIT}
    for name, values in fields.items():
        s.visit[name][solution.visit] = values


def solution_of_plan(s: Workspace, day: Day, plan: Plan) -> Solution:
    truck, units = day.line_truck[plan.line], np.maximum(plan.units, 1)
    numbers, row, visit = np.unique(truck * s.dock_count + plan.dock, return_index=True, return_inverse=True)
    truck, dock, start = truck[row], plan.dock[row], plan.start[row]
    door = door_index(s.group, s.usable, dock, truck >= day.inbound_count, plan.door[row])
    work = s.truck["visit_time"][truck] + s.truck["handling"][truck] * np.bincount(visit, units).astype(np.int64)
    end = ends_with_breaks(as_real(day).breaks, dock, start, work)
    return Solution(numbers, door, start, end, np.zeros_like(start), plan.line * s.dock_count + plan.dock, units)


def has_best(s: Workspace) -> bool:
    return bool(s.now["best_cost"] < 2 * NEVER)


def best_plan(s: Workspace) -> Plan:
    rows = s.best[: s.now["best_rows"]]
    return Plan(int(s.now["best_cost"]), int(s.now["best_makespan"]), *(rows[name].copy() for name in Plan._fields[2:]))


def _add_portions(s: Workspace, portions: Integers, units: Integers) -> tuple[Integers, Integers, Integers]:
    line, dock = np.divmod(portions, s.dock_count)
    truck, units = s.line["truck"][line].astype(np.int64), units.astype(np.int64)
    s.portion[portions] += units
    np.add.at(s.visit["units"], truck * s.dock_count + dock, units)
    np.add.at(s.profile["balance"], dock * s.product_count + s.line["product"][line], s.truck["flow"][truck] * units)
    return line, dock, truck
