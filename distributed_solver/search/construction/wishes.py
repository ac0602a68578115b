"""As much of somebody's wishes as the day allows."""

from collections.abc import Iterable

import numpy as np

from ...problem.encoding import Encoding
from ...problem.schedule import Visit
from ..solution import Solution
from ..solution.workspace import ANY_DOOR, Workspace


def wished_solution(s: Workspace, encoding: Encoding, visits: Iterable[Visit]) -> Solution:
    """Units that a truck no longer has, or may not move at that dock, are left out, and so is a door that is gone."""
    day, docks = encoding.day, {dock.name: index for index, dock in enumerate(encoding.instance.docks)}
    names = ((*key, product) for key, load in encoding.loads.items() for product in load or [None])
    lines, left = {name: index for index, name in enumerate(names)}, s.line["units"].copy()
    places: dict[int, tuple[int, int]] = {}
    portions: dict[int, int] = {}
    for visit in sorted(visits, key=lambda visit: visit.start):
        dock = docks.get(visit.dock)
        for product, wished in visit.load.items() or [(None, 1)]:  # a booking has one unit of nothing
            line = lines.get((visit.side, visit.truck, product))
            if line is None or dock is None or not s.line["allowed"][line] >> dock & 1 or min(wished, left[line]) <= 0:
                continue
            units, truck, portion = min(wished, left[line]), day.line_truck[line], line * s.dock_count + dock
            left[line] -= units
            portions[portion] = portions.get(portion, 0) + units
            start = max(encoding.ticks(visit.start), day.release[truck])
            places.setdefault(truck * s.dock_count + dock, (_door(s, truck, dock, visit.door - 1), start))
    doors, starts = np.array(list(places.values()), np.int64).reshape(-1, 2).T
    numbers, held, amounts = (np.fromiter(column, np.int64) for column in (places, portions, portions.values()))
    return Solution(numbers, doors, starts, starts, 0 * starts, held, amounts)


def _door(s: Workspace, truck: int, dock: int, number: int) -> int:
    group = s.group[s.truck["groups"][truck] + 2 * dock]
    usable = s.usable[group["first_usable"] :][: group["doors"]]
    return int(next(iter(usable[s.door["number"][usable] == number]), ANY_DOOR))
