"""The docks at which a truck may call, and what it can and must move at each of them."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.sparse import csr_array

from ....problem.day import Day, Integers
from ...trucks import Flags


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
