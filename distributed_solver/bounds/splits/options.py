"""What a truck may choose: a route, and at each of its docks a size, an instant and the units to move."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ...problem.day import Day, Integers
from ..doors import Flags, Floats
from ..tuning import SPLIT_PERIODS


class Routes:
    """Docks that handle the same products are of one kind, and have the same prices.

    A stop is a truck at a kind of dock, with the lines that are sure to move there, since no other dock of the route
    handles them. Units are numbered line by line. Each stop has a row of them, filled up with one that does not exist.
    """

    def __init__(self, day: Day) -> None:
        handles, self.kind_of_dock, copies = np.unique(day.handles, axis=0, return_inverse=True, return_counts=True)
        self.doors = day.doors @ (self.kind_of_dock[:, None] == np.arange(len(handles)))  # [side, kind]
        stops: dict[tuple[int, int, tuple[int, ...]], int] = {}
        owners: list[int] = []
        calls = []
        for truck in range(len(day.release)):
            lines = np.arange(*day.first_line[truck : truck + 2])
            handled = handles[:, day.line_product[lines]]
            for kinds in _covers(handled, copies):
                sole = handled[kinds].sum(axis=0) == 1
                for kind in kinds.tolist():
                    stop = truck, kind, tuple(lines[sole & handled[kind]].tolist())
                    calls.append((len(owners), stops.setdefault(stop, len(stops))))
                owners.append(truck)

        self.owner = np.array(owners)  # [route]
        self.first = np.searchsorted(self.owner, np.arange(len(day.release)))  # [truck]
        self.stops = csr_array((np.ones(len(calls)), tuple(np.transpose(calls))))  # [route, stop]
        self.truck, self.kind = np.array([stop[:2] for stop in stops]).T

        self.unit_line = np.repeat(np.arange(len(day.line_units)), day.line_units)
        self.first_unit = np.append(0, np.cumsum(day.line_units))  # [line]
        edges = self.first_unit[day.first_line]
        self.sizes = np.arange(1, np.diff(edges).max() + 1)
        units = edges[self.truck, None] + self.sizes - 1
        line = self.unit_line[np.minimum(units, edges[-1] - 1)]
        can_move = (units < edges[self.truck + 1, None]) & handles[self.kind[:, None], day.line_product[line]]
        is_sure = can_move & [np.isin(row, sure) for row, (_, _, sure) in zip(line, stops, strict=True)]
        self.units = np.where(can_move, units, edges[-1])  # [stop, place]
        self.priority = np.select([is_sure, can_move], [-np.inf, 0], np.inf)  # the same; the lowest move first
        self.may_move = (is_sure.sum(axis=1)[:, None] <= self.sizes) & (self.sizes <= can_move.sum(axis=1)[:, None])


def _covers(handled: Flags, copies: Integers) -> Iterator[Integers]:
    """The kinds of the docks that take all lines between them, and each at least one. `handled` is by kind and line."""
    for counts in product(*map(range, 1 + copies * handled.any(axis=1))):
        if (counts @ handled).all():
            yield np.repeat(np.arange(len(copies)), counts)


class Side(NamedTuple):
    """The instants of one side, in order of size and time."""

    row: Integers  # [instant]: its size and phase as one number
    uses: csr_array  # [instant, edge]: of the inbound doors, the outbound doors and the stock
    first: Integers  # [truck, phase, size]: the first instant that is open to it, or -1


class Starts:
    """When a visit of each size may take place before a deadline, and the door time and stock that it then uses.

    A visit is placed by the instant at which it changes the stock. A door's price is constant within a period, the
    price of stock is linear, and a product's is constant within a phase. So a visit is cheapest where its start, its
    instant or the end of its changeover meets an edge, or at its release or its deadline. Those are the only instants
    tried, and nothing is rounded however fine the ticks are.

    Each side, size and phase has a row of instants. They are in a table by slot and row, at the places `cells`.
    """

    def __init__(self, day: Day, sizes: Integers, deadline: int, phases: int) -> None:
        self.day, self.sizes, self.deadline, self.phases = day, sizes, deadline, phases
        self.edges = np.arange(SPLIT_PERIODS + 1) * (deadline + day.changeover) // SPLIT_PERIODS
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
        period = np.minimum(np.searchsorted(self.edges, times, "right"), SPLIT_PERIODS) - 1
        share: Floats = (times - self.edges[period]) / np.diff(self.edges)[period]
        places = np.tile(np.arange(len(times)), 2), np.append(period, period + 1)
        return csr_array((np.append(1 - share, share), places), (len(times), SPLIT_PERIODS + 1))
