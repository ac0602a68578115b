"""The LP before any decision, for the schedules that end within a trial makespan.

A visit that is not made lasts no time: at its truck's release if inbound, and at the finish if outbound. So it has
times like any other, and the rows hold for it too.
"""

import numpy as np

from ...problem.day import Integers
from ..twins import like_trucks
from .layout import FAR, FINISH, ORIGIN, Layout

_LANES = 8  # a line of the tableau is a whole number of vectors long
_NUDGE = 0.1  # about the ticks by which the costs that break ties may mislead the simplex

Terms = list[tuple[int, int]]  # variables with their coefficients


class Root:
    """Every variable is `values + tableau @ slacks`, in whole numbers, where the slacks are those of the rows `tight`.

    That keeps the loads and each dock's balance of goods, which therefore need no rows. The last line is the cost.
    Row `v` keeps variable `v` from falling below 0, and the row after those keeps the finish within the trial.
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
        for inbound, start, end, ready in np.transpose([layout.inbound, layout.start, layout.end, self._ready()]):
            tail = inbound * (day.transfer + day.handling)
            opening = self._add_lag(ORIGIN, start, min(ready, self.trial - tail))
            closing = self._add_lag(end, FINISH, tail)
            tight.append(opening if inbound else closing)
        return tight

    def _ready(self) -> Integers:
        """The earliest start of each visit if it is made. Loading waits for the first goods that it could take."""
        layout, day = self.layout, self.layout.day
        release = day.release[layout.truck]
        arrival = release + np.maximum(layout.by_visit(layout.portion_least), day.handling) + day.transfer
        stock = np.repeat(np.arange(len(layout.stocks)), layout.stocks["last"] - layout.stocks["first"])
        first = np.full(len(layout.stocks), FAR)
        np.minimum.at(first, stock, np.where(layout.inbound, arrival, FAR)[layout.portion_visit])
        any_goods, sure_goods = np.full(len(release), FAR), np.zeros_like(release)
        np.minimum.at(any_goods, layout.portion_visit, first[stock])
        np.maximum.at(sure_goods, layout.portion_visit, first[stock] * (layout.portion_least > 0))
        return np.where(layout.inbound, release, np.max([release, any_goods, sure_goods], axis=0))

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
        layout, release = self.layout, self.layout.day.release
        for earlier, later in like_trucks(layout.day):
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
