"""A plan as the tables that kernel.py keeps under delays."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..jit import by_reference, table
from ..kernel_cache import fill_cache
from ..problem.day import UNLIMITED, Integers
from ..problem.dock import merged
from ..problem.instance import Instance, Side
from ..problem.schedule import Visit
from ..problem.times import thousandths
from . import kernel
from .kernel import DOCK, DOOR, LINE, LOT, NOBODY, SHELF, SPAN, STEP, VISIT, Tables, keep_plan


class Outcomes(NamedTuple):
    leaves: Integers  # [scenario, truck], in thousandths; below 0 for a truck that has no visit
    blame: Integers  # [scenario, truck]: the truck whose delay makes it leave later than planned, or NOBODY
    overtime: np.ndarray  # [scenario]: whether a crew had to stay on after the last step of its roster


class Replay:
    """Keeps valid `visits` under delays. Each keeps its door, its load and its turn, and never starts early."""

    def __init__(self, instance: Instance, visits: Sequence[Visit]) -> None:
        self.trucks = sorted(instance.fleet)  # so that a scenario does not depend on the order of a table's rows
        self.visits = sorted(visits, key=attrgetter("start"))
        self._instance, self._spans = instance, list[tuple[int, int]]()
        docks, roster = self._docks()
        shelves, lines = self._goods()
        visit, doors = self._visits()
        self._tables: dict[str, Any] = {
            "visits": len(visit),
            "trucks": len(self.trucks),
            "docks": len(docks),
            "doors": doors,
            "shelves": len(shelves),
            "changeover": thousandths(instance.changeover_time),
            "transfer": thousandths(instance.transfer_time),
            "visit": visit,
            "line": lines,
            "shelf": shelves,
            "lot": table(LOT, len(lines)),
            "door": table(DOOR, doors),
            "dock": docks,
            "step": roster.copy(),
            "roster": roster,
            "span": np.array(self._spans, SPAN),
            "release": np.array([thousandths(instance.fleet[key].release) for key in self.trucks], np.int64),
        }

    def under(self, delays: Integers) -> Outcomes:
        """`delays` are in thousandths, with a row for each scenario and a column for each of `trucks`."""
        found = Outcomes(np.full(delays.shape, -UNLIMITED), np.full(delays.shape, NOBODY), np.zeros(len(delays), bool))
        columns: dict[str, Any] = {name: values.ravel() for name, values in found._asdict().items()}
        tables = by_reference(Tables(**self._tables, **columns, delay=delays.ravel()))
        fill_cache(Path(kernel.__file__), lambda: keep_plan(tables, 0))
        keep_plan(tables, len(delays))
        return found

    @property
    def starts(self) -> Integers:
        """Of `visits`, in thousandths, in the last scenario that was replayed."""
        return self._tables["visit"]["start"]

    def _add_spans(self, spans: Iterable[tuple[int, int]]) -> tuple[int, int]:
        first = len(self._spans)
        self._spans += spans
        return first, len(self._spans)

    def _docks(self) -> tuple[np.ndarray, np.ndarray]:
        calls, rows, steps = Counter(visit.dock for visit in self.visits), [], list[tuple[int, int, int]]()
        for dock in self._instance.docks:
            roster = [(-UNLIMITED, 0, NOBODY), *((thousandths(s.start), s.size, NOBODY) for s in dock.roster)]
            rows.append((*self._add_spans(dock.pauses), len(steps), 0, len(roster)))
            steps += roster + [(0, 0, NOBODY)] * (2 * calls[dock.name] if dock.roster else 0)
        return np.array(rows, DOCK), np.array(steps, STEP)

    def _goods(self) -> tuple[np.ndarray, np.ndarray]:
        shelves: dict[tuple[str, str], int] = {}
        lots, balance, lines = Counter[int](), Counter[int](), []
        for visit in self.visits:
            stock = self._instance.dock_named[visit.dock].stock
            for product, units in visit.load.items():
                shelf = shelves.setdefault((visit.dock, product), len(shelves))
                lots[shelf] += visit.side == "inbound"
                balance[shelf] += units if visit.side == "inbound" else -units
                lines.append((shelf, units, stock.get(product, 0) + balance[shelf]))
        first_lots = [0, *accumulate(lots[shelf] for shelf in shelves.values())]
        return np.array([*pairwise(first_lots)], SHELF), np.array(lines, LINE)

    def _visits(self) -> tuple[np.ndarray, int]:
        """With the number of doors in use."""
        instance, rows, line = self._instance, [], 0
        trucks = {key: number for number, key in enumerate(self.trucks)}
        docks = {dock.name: number for number, dock in enumerate(instance.docks)}
        doors: dict[tuple[str, str, int], int] = {}
        closures: dict[tuple[str, Side, int], tuple[int, int]] = {}
        latest: dict[tuple[Side, str] | None, int] = {}
        for number, visit in enumerate(self.visits):
            key, place = (visit.side, visit.truck), (visit.dock, visit.side, visit.door)
            truck, dock, is_past = instance.fleet[key], instance.dock_named[visit.dock], instance.is_past(visit)
            if place not in closures:
                spans = ((thousandths(start), thousandths(end)) for start, end in dock.closures(visit.side, visit.door))
                closures[place] = self._add_spans(merged(spans))
            door = doors.setdefault((visit.dock, dock.door_group(visit.side, visit.door), visit.door), len(doors))
            start, work = thousandths(visit.start), instance.visit_length(truck, sum(visit.load.values()))
            before, latest[key] = latest.get(key, latest.get(truck.after, NOBODY)), number
            travel = 0 if before == NOBODY else instance.travel(self.visits[before].dock, visit.dock)
            row = {
                "truck": trucks[key],
                "dock": docks[visit.dock],
                "door": door,
                "planned": start,
                "work": thousandths(visit.end) - start if is_past else work,
                "crew": 0 if dock.crew is None else truck.crew,
                "before": before,
                "travel": thousandths(travel),
                "first_line": line,
                "last_line": (line := line + len(visit.load)),
                "first_closure": closures[place][0],
                "last_closure": closures[place][1],
                "is_past": is_past,
                "is_inbound": visit.side == "inbound",
            }
            rows.append(row)
        return table(VISIT, len(rows), **{name: [row[name] for row in rows] for name in rows[0]}), len(doors)
