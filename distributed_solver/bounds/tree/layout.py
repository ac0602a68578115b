"""A paper day as the variables of an LP: two times for every visit that could be made, and its portions.

A portion is what a visit moves of one line. It is measured in ticks of handling, so that every row has one scale.
"""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from ...jit import record, table
from ...problem.day import Day, Integers
from ..trucks import Trucks, shortest_paths

# The variables are these two, the start and the end of each visit, and the portions. All but portions are events.
ORIGIN, FINISH, FIRST_START = range(3)
FAR = 2**30  # beyond any trial

# Each of these names the range `first` to `last`, without the last.
_GROUP = record(i8="first last doors pause")  # of `members`: visits that take turns, at a dock's side or on a truck
_STOCK = record(i8="first first_taken last")  # of variables: one product's portions at a dock, the inbound ones first
_DOCK = record(i8="first last space")  # of `stocks`

_LANES = 8  # a line of the tableau is a whole number of vectors long
_NUDGE = 0.1  # about the ticks by which the costs that break ties may mislead the simplex

Terms = list[tuple[int, int]]  # variables with their coefficients


class Layout:
    """Visits are numbered by dock and then by truck. The first groups are each dock's inbound and outbound visits.

    So in those groups a member's place is the number of its visit. Docks that handle none of the goods are left out.
    """

    def __init__(self, day: Day) -> None:
        self.day = day
        line, dock = np.nonzero(day.handles[:, day.line_product].T)
        order = np.lexsort((line, day.line_product[line], dock))
        self.portion_line, self.portion_dock = line[order], dock[order]
        self.portion_product = day.line_product[self.portion_line]
        self.portion_most = day.handling * day.line_units[self.portion_line]
        self.portion_least = self.portion_most * (day.handles.sum(axis=0)[self.portion_product] == 1)

        docks, place = np.unique(self.portion_dock, return_inverse=True)
        keys = place * len(day.release) + day.line_truck[self.portion_line]
        visits, self.portion_visit = np.unique(keys, return_inverse=True)
        self.dock, self.truck = np.divmod(visits, len(day.release))
        self.inbound = self.truck < day.inbound_count
        self.ready = Trucks(day).earliest_start[docks[self.dock], self.truck]  # if the visit is made
        self.travel = shortest_paths(day.travel[np.ix_(docks, docks)])

        self.start = FIRST_START + 2 * np.arange(len(visits))
        self.end = self.start + 1
        self.events = FIRST_START + 2 * len(visits)
        self.variables = self.events + len(line)
        self.stocks, self.docks = self._stocks(docks)
        self.groups, self.members = self._groups(docks)

    def by_visit(self, of_portions: Integers) -> Integers:
        totals = np.zeros((len(self.truck), *of_portions.shape[1:]), np.int64)
        np.add.at(totals, self.portion_visit, of_portions)
        return totals

    def _stocks(self, docks: Integers) -> tuple[np.ndarray, np.ndarray]:
        keys = self.portion_dock * self.day.handles.shape[1] + self.portion_product
        _, first, counts = np.unique(keys, return_index=True, return_counts=True)
        brought, variable = (
            np.add.reduceat(self.inbound[self.portion_visit], first, dtype=np.int64),
            self.events + first,
        )
        stocks = table(_STOCK, len(first), first=variable, first_taken=variable + brought, last=variable + counts)
        since, until = (np.searchsorted(self.portion_dock[first], docks, side) for side in ("left", "right"))
        space = [min(self.day.handling * units, FAR) for units in self.day.capacity[docks].tolist()]
        return stocks, table(_DOCK, len(docks), first=since, last=until, space=space)

    def _groups(self, docks: Integers) -> tuple[np.ndarray, Integers]:
        day, groups = self.day, []
        for place, dock in enumerate(docks):
            for side in range(2):
                visits = np.flatnonzero((self.dock == place) & (self.inbound != side))
                groups.append((visits, min(day.doors[side, dock], len(visits)), day.changeover))
        for truck in range(len(day.release)):
            if len(visits := np.flatnonzero(self.truck == truck)) > 1:
                legs = self.travel[np.ix_(self.dock[visits], self.dock[visits])]
                groups.append((visits, 1, legs[~np.eye(len(visits), dtype=np.bool_)].min()))
        members, doors, pause = zip(*groups, strict=True)
        edges = np.cumsum([0, *map(len, members)])
        rows = table(_GROUP, len(groups), first=edges[:-1], last=edges[1:], doors=doors, pause=pause)
        return rows, np.concatenate(members)


class Root:
    """The LP before any decision, for the schedules that end within a trial makespan.

    Every variable is `values + tableau @ slacks`, in whole numbers, where the slacks are those of the rows `tight`.

    That keeps the loads and each dock's balance of goods, which therefore need no rows. The last line is the cost.
    Row `v` keeps variable `v` from falling below 0, and the row after those keeps the finish within the trial.

    A visit that is not made lasts no time: at its truck's release if inbound, and at the finish if outbound. So it has
    times like any other, and the rows hold for it too.
    """

    def __init__(self, layout: Layout, trial: int) -> None:
        self.layout, self.trial = layout, trial
        self.rows: list[tuple[Terms, int]] = [([(variable, 1)], 0) for variable in range(layout.variables)]
        self.rows.append(([(FINISH, -1)], -trial))
        self.least_lags = np.full((layout.events, layout.events), -trial)
        self.least_lags[ORIGIN] = self.least_lags[:, FINISH] = 0
        np.fill_diagonal(self.least_lags, 0)
        self.least_lags[layout.start, layout.end] = layout.by_visit(layout.portion_least)
        self.least_lags[layout.end, layout.start] = -np.minimum(layout.by_visit(layout.portion_most), trial)
        self._solve(self._add_windows())
        self._order_like_trucks()
        self.is_possible = self._close_lags()

    def _add_lag(self, earlier: int, later: int, lag: int) -> int:
        self.least_lags[earlier, later] = max(self.least_lags[earlier, later], lag)
        self.rows.append(([(later, 1), (earlier, -1)], lag))
        return len(self.rows) - 1

    def _add_windows(self) -> list[int]:
        """Returns the rows that hold inbound visits as early and outbound ones as late as they can be."""
        layout, day, tight = self.layout, self.layout.day, []
        for inbound, start, end, ready in np.transpose([layout.inbound, layout.start, layout.end, layout.ready]):
            tail = inbound * (day.transfer + day.handling)
            opening = self._add_lag(ORIGIN, start, min(ready, self.trial - tail))
            closing = self._add_lag(end, FINISH, tail)
            tight.append(opening if inbound else closing)
        return tight

    def _solve(self, window_rows: list[int]) -> None:
        """Costs are put on the slacks themselves, so the point where all are 0 is the cheapest."""
        layout, ins, outs = self.layout, self.layout.inbound, ~self.layout.inbound
        free, portions = _portions(layout)
        tight = [FINISH, *window_rows, *(layout.events + free)]
        self.tight = np.pad(tight, (0, -len(tight) % _LANES))
        lines = np.zeros((layout.variables + 1, len(self.tight) + 1), np.int64)  # the values are the last column
        lines[FINISH, 0] = 1
        lines[layout.events : -1, [*range(len(tight) - len(free), len(tight)), -1]] = portions
        length, slack = layout.by_visit(lines[layout.events : -1]), np.eye(len(ins), lines.shape[1], 1, np.int64)
        lines[layout.start[ins]] = slack[ins]
        lines[layout.start[ins], -1] = np.array([self.rows[row][1] for row in window_rows])[ins]
        lines[layout.end[ins]] = lines[layout.start[ins]] + length[ins]
        lines[layout.end[outs]] = lines[FINISH] - slack[outs]
        lines[layout.start[outs]] = lines[layout.end[outs]] - length[outs]
        self.tableau, self.values = lines[:, :-1].astype(np.float64), lines[:, -1].astype(np.float64)
        # Unequal costs keep the simplex from cycling, and visits that could be anywhere out of each other's way.
        nudges = _NUDGE / (max(self.trial, 1) * len(tight)) * np.random.default_rng(0).uniform(1, 2, len(tight) - 1)
        self.tableau[-1, : len(tight)] = [1, *nudges]

    def _order_like_trucks(self) -> None:
        """Two trucks of one side with the same load can swap their visits, so only one way need be searched.

        Where they have only one dock to go to, the one that is released first may go first. Where they are released
        together, the first may be the one that moves more at their first dock.
        """
        layout, release = self.layout, self.layout.day.release
        for earlier, later in _like_trucks(layout.day):
            (first, *others), (second, *_) = (np.flatnonzero(layout.truck == truck) for truck in (earlier, later))
            if not others:
                self._add_lag(layout.start[first], layout.start[second], 0)
            elif release[earlier] == release[later]:
                longer = [(layout.end[first], 1), (layout.start[first], -1)]
                self.rows.append(([*longer, (layout.end[second], -1), (layout.start[second], 1)], 0))

    def _close_lags(self) -> bool:
        lags = self.least_lags
        for via in range(len(lags)):
            np.maximum(lags, lags[:, via, None] + lags[via], out=lags)
            if lags.diagonal().any():
                return False
        return True


def _portions(layout: Layout) -> tuple[Integers, Integers]:
    """The portions that can be chosen freely, and all portions in terms of those and a constant.

    A portion is in one line and one stock, so these are the equations of a network, and every pivot is 1 or -1.
    """
    count = len(layout.portion_line)
    equations = [np.append(layout.portion_line == line, 0) for line in range(len(layout.day.line_units))]
    for equation, units in zip(equations, layout.day.line_units, strict=True):
        equation[-1] = -layout.day.handling * units
    for first, first_taken, last in layout.stocks.tolist():
        counts = [first - layout.events, first_taken - first, last - first_taken, layout.variables + 1 - last]
        equations.append(np.repeat([0, 1, -1, 0], counts))
    portions = np.eye(count + 1, dtype=np.int64)
    for equation in equations:
        terms = np.flatnonzero(equation)
        remainder = equation[terms] @ portions[terms]
        for pivot in np.flatnonzero(remainder[:-1])[:1]:
            changed = np.flatnonzero(portions[:, pivot])
            portions[changed] -= np.outer(portions[changed, pivot] * remainder[pivot], remainder)
    free = np.flatnonzero(portions.diagonal()[:-1])
    return free, portions[:-1, [*free, -1]]


def _like_trucks(day: Day) -> list[tuple[int, int]]:
    """Each truck with the next of the same side and load that is released."""
    alike = defaultdict(list)
    for truck in np.argsort(day.release, kind="stable").tolist():
        lines = slice(day.first_line[truck], day.first_line[truck + 1])
        load = frozenset(zip(day.line_product[lines].tolist(), day.line_units[lines].tolist(), strict=True))
        alike[truck < day.inbound_count, load].append(truck)
    return [pair for trucks in alike.values() for pair in pairwise(trucks)]
