"""Visits in a row: at one side of a dock, or on one truck's route."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations

import cvxpy as cp
import numpy as np

from ...problem.day import Integers
from .visits import Visits


class Order:
    """For every two visits of a group, both ways round, `holds` says whether `first` comes before `second`."""

    def __init__(self, visits: Visits, groups: Sequence[Integers]) -> None:
        self.visits = visits
        pairs = [pair for group in groups for pair in combinations(group.tolist(), 2)]
        self.first: Integers = np.array([a for a, _ in pairs] + [b for _, b in pairs])
        self.second: Integers = np.roll(self.first, len(pairs))
        self.triples = np.array([triple for group in groups for triple in permutations(group.tolist(), 3)], np.int64)
        self._position = np.zeros((visits.count, visits.count), np.int64)
        self._position[self.first, self.second] = np.arange(len(self.first))
        forward = cp.Variable(len(pairs), boolean=True)
        self.holds = cp.hstack([forward, 1 - forward])
        # Visits that are not made stand on the outside, so where the order holds and `outer` is made, both are.
        inbound = visits.inbound[self.first]
        self.outer = np.where(inbound, self.first, self.second)
        self.inner = np.where(inbound, self.second, self.first)
        self.both_made = visits.made[self.outer]

    def position(self, first: Integers, second: Integers) -> Integers:
        return self._position[first, second]

    def before(self, first: Integers, second: Integers) -> cp.Expression:
        return self.holds[self.position(first, second)]

    def constraints(self) -> Iterator[cp.Constraint]:
        made = self.visits.made
        yield self.holds + made[self.outer] - made[self.inner] <= 1
        rising = np.flatnonzero(self.first < self.second)  # the order of two visits not made would be a symmetry
        yield self.holds[rising] >= 1 - made[self.first[rising]] - made[self.second[rising]]
        if len(self.triples):
            a, b, c = self.triples[self.triples[:, 0] == self.triples.min(axis=1)].T
            yield self.before(a, b) + self.before(b, c) + self.before(c, a) <= 2
