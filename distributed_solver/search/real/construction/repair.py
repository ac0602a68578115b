"""As much of somebody's wishes as the day still allows."""

from collections.abc import Iterable

import numpy as np

from ....problem.encoding import Encoding
from ....problem.instance import SIDES
from ....problem.schedule import Visit
from ..solution.convert import Solution
from ..solution.tables import door_index
from ..solution.workspace import ANY_DOOR, Workspace


def wished_solution(s: Workspace, encoding: Encoding, visits: Iterable[Visit]) -> Solution:
    """Units that a truck no longer has, or may not move at that dock, are left out, and so is a door that is gone."""
    day, docks = encoding.day, {dock.name: index for index, dock in enumerate(encoding.instance.docks)}
    names = ((*key, product) for key, load in encoding.loads.items() for product in load)
    lines, left = {name: index for index, name in enumerate(names)}, day.line_units.copy()
    allowed = s.product["docks"][day.line_product] & s.terms["may_visit"][day.line_truck]
    places: dict[int, tuple[int, int]] = {}
    portions: dict[int, int] = {}
    for visit in sorted(visits, key=lambda visit: visit.start):
        dock = docks.get(visit.dock)
        for product, wished in visit.load.items():
            line = lines.get((visit.side, visit.truck, product))
            if line is None or dock is None or not allowed[line] >> dock & 1 or min(wished, left[line]) <= 0:
                continue
            units, side, portion = min(wished, left[line]), SIDES.index(visit.side), line * s.dock_count + dock
            left[line] -= units
            portions[portion] = portions.get(portion, 0) + units
            has_door = 1 <= visit.door <= day.doors[side, dock]
            door = int(door_index(s.group, s.dock["shared"], dock, side, visit.door - 1)) if has_door else ANY_DOOR
            truck = day.line_truck[line]
            start = max(encoding.ticks(visit.start), day.release[truck])
            places.setdefault(truck * s.dock_count + dock, (door, start))
    doors, starts = np.array(list(places.values()), np.int64).reshape(-1, 2).T
    numbers, held, amounts = (np.fromiter(column, np.int64) for column in (places, portions, portions.values()))
    return Solution(numbers, doors, starts, starts, held, amounts)
