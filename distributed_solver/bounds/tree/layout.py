"""A paper day as the variables of an LP: two times for every visit that could be made, and its portions.

A portion is what a visit moves of one line. It is measured in ticks of handling, so that every row has one scale.
"""

import numpy as np

from ...jit import record, table
from ...problem.day import Day, Integers
from ..trucks import shortest_paths

# The variables are these two, the start and the end of each visit, and the portions. All but portions are events.
ORIGIN, FINISH, FIRST_START = range(3)
FAR = 2**30  # beyond any trial

# Each of these names the range `first` to `last`, without the last.
_GROUP = record(i8="first last doors pause")  # of `members`: visits that take turns, at a dock's side or on a truck
_STOCK = record(i8="first first_taken last")  # of variables: one product's portions at a dock, the inbound ones first
_DOCK = record(i8="first last space")  # of `stocks`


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
