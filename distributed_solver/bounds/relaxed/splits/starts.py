"""When a visit of each size may take place before a deadline, and the door time and stock that it then uses.

A visit is placed by the instant at which it changes the stock. A door's price is constant within a period, the price of
stock is linear, and a product's is constant within a phase. So a visit is cheapest where its start, its instant or the
end of its changeover meets an edge, or at its release or its deadline. Those are the only instants tried, and
nothing is rounded however fine the ticks are.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ....problem.day import Day, Integers
from ..grid import Floats

PERIODS = 192


class Side(NamedTuple):
    """The instants of one side, in order of size and time."""

    row: Integers  # [instant]: its size and phase as one number
    uses: csr_array  # [instant, edge]: of the inbound doors, the outbound doors and the stock
    first: Integers  # [truck, phase, size]: the first instant that is open to it, or -1


class Starts:
    """Each side, size and phase has a row of instants. They are in a table by slot and row, at the places `cells`."""

    def __init__(self, day: Day, sizes: Integers, deadline: int, phases: int) -> None:
        self.day, self.sizes, self.deadline, self.phases = day, sizes, deadline, phases
        self.edges = np.arange(PERIODS + 1) * (deadline + day.changeover) // PERIODS
        inbound, outbound = self._side(0), self._side(1)
        row = np.append(inbound.row, len(sizes) * phases + outbound.row)
        slot = np.arange(len(row)) - np.searchsorted(row, row)
        self.shape = int(slot.max(initial=0)) + 1, 2 * len(sizes) * phases
        self.cells = slot * self.shape[1] + row
        self.uses = csr_array(vstack([inbound.uses, outbound.uses]))  # [cell, edge]
        self.fits = np.concatenate([inbound.first, outbound.first]) >= 0  # [truck, phase, size]
        first = np.concatenate([inbound.first, len(inbound.row) + outbound.first])
        self.first_cell = np.append(self.cells, 0)[first]  # the same; the rest of its row is open to it too

    def _side(self, side: int) -> Side:
        day, deadline, sizes = self.day, self.deadline, self.sizes
        releases, lengths = np.split(day.release, [day.inbound_count])[side], day.handling * sizes
        phase_edges, held = np.arange(self.phases + 1) * deadline // self.phases, lengths + day.changeover
        lead = np.zeros_like(lengths) if side else lengths + day.transfer  # from the start to the instant
        last = deadline - (lengths if side else np.full_like(lengths, day.handling))  # goods must still be loaded

        instants = np.tile(np.concatenate([self.edges, phase_edges, phase_edges - 1])[:, None], len(sizes))
        starts = np.append(self.edges, releases)[:, None]
        tried = np.vstack([instants, starts + lead, self.edges[:, None] - held + lead, last])
        keys = np.unique(((sizes - 1) * deadline + tried)[(lead <= tried) & (tried <= last)])
        size, instant = np.divmod(keys, deadline)
        row = size * self.phases + np.searchsorted(phase_edges, instant, "right") - 1

        start = instant - lead[size]
        door = self._between_edges(start + held[size]) - self._between_edges(start)
        stock = self._between_edges(instant).multiply((sizes if side else -sizes)[size, None])
        no_door = csr_array(door.shape)
        uses = csr_array(hstack([no_door, door, stock] if side else [door, no_door, stock]))

        earliest = np.maximum(releases[:, None, None] + lead, phase_edges[:-1, None])
        first = np.searchsorted(keys, (sizes - 1) * deadline + earliest)
        is_in_phase = np.append(row, -1)[first] == (sizes - 1) * self.phases + np.arange(self.phases)[:, None]
        return Side(row, uses, np.where(is_in_phase, first, -1))

    def _between_edges(self, times: Integers) -> csr_array:
        """[time, edge]: the weights that interpolate between two edges."""
        period = np.minimum(np.searchsorted(self.edges, times, "right"), PERIODS) - 1
        share: Floats = (times - self.edges[period]) / np.diff(self.edges)[period]
        places = np.tile(np.arange(len(times)), 2), np.append(period, period + 1)
        return csr_array((np.append(1 - share, share), places), (len(times), PERIODS + 1))
