"""The rows on goods. At the start of each period, no more of a product has been loaded than has come to any dock.

A product has a row for all its lines. That alone would let a sixth of a large truck, served early, pass for a whole
small load. So there are also *covers*. A cover takes some outbound lines of a product, and counts some inbound lines as
there already. If the outbound ones then still lack `d` units, either they leave `d` units unloaded or other inbound
lines bring them, and no line counts for more than `d`. Each outbound line has a cover of its own, and so have the
first two that are due, the first three, and so on.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...problem.day import Integers
from ..doors import NEVER, Floats
from ..trucks import Trucks
from ..tuning import COVERED_LINES, MOST_LINE_PAIRS, PIECES
from .grid import Grid, so_far


class Row(NamedTuple):
    product: int
    lines: Integers
    enough: int  # no line counts for more units than this: its first if inbound, and its last if outbound
    supply: int
    usual: float  # the units in a line, so that all prices are about those of one line


class Pieces(NamedTuple):
    """An inbound line's first units, its next, and so on. Those of an outbound line are counted from its last."""

    line: Integers
    before: Integers  # the line's units in earlier pieces
    rows: csr_array  # [piece, row], above 0 for loading


class Goods:
    def __init__(self, trucks: Trucks) -> None:
        self.trucks, rows = trucks, list(_rows(trucks))
        self.product, self._enough, self._supply = np.reshape([row[:1] + row[2:4] for row in rows], (-1, 3)).T.astype(
            np.int64
        )
        self._scale = 1 / np.array([row.usual for row in rows])
        lines, edges = (
            np.concatenate([[], *(row.lines for row in rows)]),
            np.cumsum([0, *(len(row.lines) for row in rows)]),
        )
        self._rows_of = csr_array(csr_array((np.ones(len(lines)), lines, edges), (len(rows), len(trucks.taken))).T)

    def supply(self, grid: Grid) -> Floats:
        """[row, period]: opening stock and pinned visits. A cover leaves out what pinned visits load."""
        time, _, product, units, _ = self.trucks.real.pinned_goods.T
        cells, shape = (product, grid.next_period(time)), (self.trucks.day.handles.shape[1], grid.periods + 1)
        net, brought = (csr_array((each, cells), shape)[self.product].toarray() for each in (units, units.clip(0)))
        pinned = so_far(np.where(self._enough[:, None] < NEVER, brought, net))
        return (self._supply[:, None] + pinned) * self._scale[:, None]

    def by_truck(self) -> csr_array:
        """[truck, row]"""
        day = self.trucks.day
        line, row, amount = self._entries(np.arange(len(day.line_units)), 0 * day.line_units, day.line_units)
        return csr_array((amount, (day.line_truck[line], row)), (self.trucks.count, len(self.product)))

    def pieces(self, lines: Integers) -> Pieces:
        """A line that moves in one visit stays whole."""
        units, shares = self.trucks.day.line_units[lines, None], np.arange(PIECES + 1)
        edges = np.where(self.trucks.confined[lines, None], units * (shares > 0), units * shares // PIECES)
        place, number = np.nonzero(np.diff(edges))
        piece, row, amount = self._entries(lines[place], edges[place, number], edges[place, number + 1])
        return Pieces(
            lines[place], edges[place, number], csr_array((amount, (piece, row)), (len(place), len(self.product)))
        )

    def _entries(self, line: Integers, before: Integers, until: Integers) -> tuple[Integers, Integers, Floats]:
        place, row = self._rows_of[line].nonzero()
        units = np.minimum(until[place], self._enough[row]) - before[place]
        amount = np.where(self.trucks.brought[line[place]], -units, units) * self._scale[row]
        return place[units > 0], row[units > 0], amount[units > 0]


def _rows(trucks: Trucks) -> Iterator[Row]:
    day, real, units, products = trucks.day, trucks.real, trucks.day.line_units, trucks.day.handles.shape[1]
    opening, pins = np.maximum(real.stock, 0).sum(axis=0), real.pinned_goods
    wanted = np.bincount(day.line_product, units * trucks.taken, products)
    is_scarce = (wanted > 0) & (wanted - np.bincount(pins[:, 2], pins[:, 3].clip(max=0), products) > opening)
    sources, targets = (np.bincount(day.line_product, side, products) for side in (trucks.brought, trucks.taken))
    # Outbound lines are in the order in which they should be loaded, and inbound ones in that in which they can come.
    has_due = ~trucks.inbound & (real.rates.due < NEVER)
    turn = np.where(has_due, real.rates.due - trucks.work, trucks.earliest_departure)
    order = np.lexsort((turn[day.line_truck], day.line_product))
    edges = np.searchsorted(day.line_product[order], np.arange(products + 1))
    for product in np.flatnonzero(is_scarce).tolist():
        lines, stock = order[edges[product] : edges[product + 1]], int(opening[product])
        yield Row(product, lines, NEVER, stock, wanted[product] / targets[product])
        if sources @ targets <= MOST_LINE_PAIRS:
            for taken, brought, lack in _covers(units, lines[trucks.taken[lines]], lines[trucks.brought[lines]], stock):
                supply = int(np.minimum(units[taken], lack).sum()) - lack
                yield Row(product, np.append(taken, brought), lack, supply, lack)


def _covers(
    units: Integers, taken: Integers, brought: Integers, stock: int
) -> Iterator[tuple[Integers, Integers, int]]:
    """Each with its outbound lines, the inbound ones that do not count as there, and the units that are lacking."""
    lacks = units[taken] - stock
    for place in np.flatnonzero((lacks > 0) & (lacks < units[brought].max(initial=0))):
        yield taken[place : place + 1], brought, int(lacks[place])
    if len(taken) <= COVERED_LINES:
        there = stock + np.append(0, np.cumsum(units[brought]))
        for count, total in enumerate(np.cumsum(units[taken]).tolist(), 1):
            given = int(np.searchsorted(there, total)) - 1
            if 0 <= given < len(brought) and (count > 1 or given > 0):
                yield taken[:count], brought[given:], int(total - there[given])
