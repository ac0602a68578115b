"""The rows on goods. At the start of each period, no more of a product has been loaded than has come to any dock.

A product has a row for all its lines. An outbound line may have one of its own, in which no inbound line counts for
more than it needs: otherwise a sixth of a large truck, served early, would pass for a whole small load.
One more row keeps what has come and not gone within the floor of all docks.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...problem.day import UNLIMITED, Integers
from ..trucks import Trucks
from .grid import Floats, Grid
from .prices import added_up, so_far

MOST_PAIRS = 200_000  # of an inbound and an outbound line of one product
PIECES = 3


class Pieces(NamedTuple):
    """A line's first units, its next, and so on, as they count in the rows: above 0 for loading."""

    line: Integers
    before: Integers  # the line's units in earlier pieces
    rows: csr_array  # [piece, row]


class Goods:
    def __init__(self, trucks: Trucks) -> None:
        self.trucks, day, real = trucks, trucks.day, trucks.real
        product, units, products = day.line_product, day.line_units, day.handles.shape[1]
        self._opening, pins = np.maximum(real.stock, 0).sum(axis=0), real.pinned_goods
        wanted = np.bincount(product, units * ~trucks.brought, products)
        scarce = np.flatnonzero(
            (wanted > 0) & (wanted + np.bincount(pins[:, 2], pins[:, 3].clip(max=0) * -1, products) > self._opening)
        )
        largest, sources = np.zeros(products, np.int64), np.bincount(product[trucks.brought], minlength=products)
        np.maximum.at(largest, product[trucks.brought], units[trucks.brought])
        small = np.flatnonzero(~trucks.brought & (self._opening[product] < units) & (units < largest[product]))
        small = small[: len(small) * int(sources[product[small]].sum() <= MOST_PAIRS)]

        self.product = np.concatenate([scarce, product[small]])  # [row]
        self._owner = np.concatenate([np.full(len(scarce), -1), small])
        self._enough = np.concatenate([np.full(len(scarce), units.max()), units[small]])
        usual = wanted[scarce] / np.bincount(product[~trucks.brought], minlength=products)[scarce]
        self._scale = 1 / np.append(usual, units[small]).astype(np.float64)  # all prices are about those of one line
        self._rows_of = csr_array(
            (np.ones(len(self.product)), (self.product, np.arange(len(self.product)))), (products, len(self.product))
        )
        self.floor_use = np.where(trucks.inbound, 1, -1) * trucks.units / trucks.units.mean()  # [truck]

    def room(self, grid: Grid) -> Floats:
        """[1, period]. The past may have overfilled a floor, and its goods on the way are left out."""
        day, real = self.trucks.day, self.trucks.real
        if (day.capacity >= UNLIMITED).any():
            return np.zeros((0, grid.periods))
        pins = real.pinned_goods[real.pinned_goods[:, 4] > 0]
        pinned = added_up(grid.next_period(pins[:, 0]), pins[:, 3], grid.periods + 1)
        return (
            np.maximum(day.capacity - real.stock.sum(axis=1), 0).sum() - so_far(pinned[None])
        ) / self.trucks.units.mean()

    def supply(self, grid: Grid) -> Floats:
        """[row, period]: opening stock and pinned visits."""
        pins = self.trucks.real.pinned_goods
        pin, row = self._rows_of[pins[:, 2]].nonzero()
        changes = np.zeros((len(self.product), grid.periods + 1))
        changes[:, 0] = self._opening[self.product]
        counted = (pins[pin, 3] > 0) | (self._owner[row] < 0)
        np.add.at(changes, (row, grid.next_period(pins[pin, 0])), pins[pin, 3] * counted)
        return so_far(changes) * self._scale[:, None]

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
        place, row = self._rows_of[self.trucks.day.line_product[line]].nonzero()
        brought, owner = self.trucks.brought[line[place]], self._owner[row]
        units = np.maximum(np.minimum(until[place], self._enough[row]) - before[place], 0)
        kept = (units > 0) & (brought | (owner < 0) | (owner == line[place]))
        return place[kept], row[kept], (np.where(brought, -units, units) * self._scale[row])[kept]
