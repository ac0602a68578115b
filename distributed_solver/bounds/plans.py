"""How a solution that only counts doors becomes a plan."""

import numpy as np

from ..problem.day import Day, Integers, Plan, plan_of
from ..problem.encoding import Encoding
from ..problem.rules import check
from .doors import door_groups
from .trucks import Trucks


def checked_plan(
    encoding: Encoding, line: Integers, dock: Integers, start: Integers, units: Integers, group: Integers | None = None
) -> Plan | None:
    """The plan with these rows, if the checker passes it. `group` is of doors, where a dock's side has several."""
    plan = _with_doors(encoding.day, line, dock, start, units, group)
    return plan if plan and not check(encoding.instance, encoding.schedule(plan)) else None


def _with_doors(
    day: Day, line: Integers, dock: Integers, start: Integers, units: Integers, group: Integers | None
) -> Plan | None:
    """Give each visit in turn the first free door of its group, which never takes more than are needed at once."""
    trucks, groups = Trucks(day), door_groups(day, by_announcement=True)
    truck, door = day.line_truck[line], np.zeros_like(line)
    if group is None:  # a paper day has a group for each side of each dock
        group = 2 * dock + ~trucks.inbound[truck]
    free_from: dict[tuple[int, int], int] = {}
    for begin, who, where in sorted(set(zip(start.tolist(), truck.tolist(), group.tolist(), strict=True))):
        rows = (truck == who) & (group == where)
        chosen = next((each for each in groups[where].doors if free_from.get((where, each), begin) <= begin), None)
        if chosen is None:
            return None
        door[rows] = chosen
        free_from[where, chosen] = begin + int(trucks.length(truck[rows][0], units[rows].sum())) + day.changeover
    return plan_of(day, line, dock, door, start, units)
