"""The time-indexed model of Phuc, Thanh and Tram (2022), Eqs. 2-52, with its letters.

The paper states each rule for receiving trucks and again for shipping trucks. Here the two are stacked, and a comment
gives both numbers. A row is a truck at a dock, except where a comment says otherwise. Each BigM is as small as it can
be. docs/bounds.md lists the corrections.
"""

# ruff: noqa: SIM300 - each inequality faces the same way as in the paper

from itertools import permutations

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from ...problem.day import Day, Integers
from .model import Model


def paper_model(day: Day, lower: int, horizon: int) -> Model:
    model = _Paper(day, lower, horizon)
    constraints = [*model.loads(), *model.times(), *model.routes(), *model.doors(), *model.stock()]
    line, dock = np.nonzero(day.handles[:, day.line_product].T)
    row = day.line_truck[line] * len(day.handles) + dock
    return Model(model.C_max, constraints, line, dock, model.Q[row, day.line_product[line]], model.E[row])


def _across(column: cp.Expression, count: int) -> cp.Expression:
    return cp.outer(column, np.ones(count))


def _sum_by(group: Integers, weight: Integers | None = None) -> csr_array:
    """The matrix that adds up the rows of each group."""
    return csr_array((np.ones(len(group)) if weight is None else weight, (group, np.arange(len(group)))))


class _Paper:
    def __init__(self, day: Day, lower: int, horizon: int) -> None:
        self.day, self.H = day, horizon
        (self.docks, self.products), trucks = day.handles.shape, len(day.release)
        rows, self.steps = trucks * self.docks, horizon + 1
        self.truck, self.dock = np.divmod(np.arange(rows), self.docks)
        self.shipping = self.truck >= day.inbound_count
        self.omega = np.zeros((trucks, self.products))
        self.omega[day.line_truck, day.line_product] = day.line_units

        self.C_max = cp.Variable(integer=True, bounds=[lower, horizon])
        self.E, self.L = (cp.Variable(rows, integer=True, bounds=[0, horizon]) for _ in range(2))
        self.Z = cp.Variable(rows, boolean=True)
        self.Y = cp.Variable((rows, self.products), boolean=True)
        self.Q = cp.Variable((rows, self.products), integer=True, nonneg=True)
        self.U, self.V, self.R = (cp.Variable((rows, self.steps), boolean=True) for _ in range(3))

    def loads(self) -> list[cp.Constraint]:
        beta, Z = self.day.handles[self.dock].astype(np.int64), _across(self.Z, self.products)
        return [
            self.Y <= beta,  # 3, 24
            self.Y <= Z,  # 4, 25
            self.Y >= beta + Z - 1,  # 5, 26
            self.Q <= cp.multiply(self.omega[self.truck], self.Y),  # 6, 27
            _sum_by(self.truck) @ self.Q == self.omega,  # 13, 34
        ]

    def times(self) -> list[cp.Constraint]:
        tau, handling = self.day.release[self.truck], self.day.handling * cp.sum(self.Q, axis=1)
        return [
            self.C_max >= self.L[np.flatnonzero(self.shipping)],  # 2
            tau <= self.E + cp.multiply(tau, 1 - self.Z),  # 7, 28
            self.L >= self.E + handling - self.H * (1 - self.Z),  # 8, 29
            self.L <= self.E + handling + self.H * (1 - self.Z),  # 9, 30
            self.E + self.L <= 2 * self.H * self.Z,  # added: the times of a visit not made would be free to roam
        ]

    def routes(self) -> list[cp.Constraint]:
        """A row is a truck at dock d and then at dock h."""
        if self.docks == 1:
            return []
        legs = np.array(list(permutations(range(self.docks), 2)))
        first_rows = np.arange(0, len(self.truck), self.docks)[:, None]
        d, h = (first_rows + legs[:, 0]).ravel(), (first_rows + legs[:, 1]).ravel()
        X, gamma = cp.Variable(len(d), boolean=True), self.day.travel[0, 1]
        reverse = X[np.lexsort((d, h))]
        return [
            X <= self.Z[d],  # 10, 31
            X + reverse <= 1,  # 11, 32
            X + reverse >= self.Z[d] + self.Z[h] - 1,  # added: otherwise every X could be 0
            self.E[h] >= self.L[d] + gamma - (self.H + gamma) * (1 - X),  # 12, 33
        ]

    def doors(self) -> list[cp.Constraint]:
        """A column is a time t."""
        E, L, Z = (_across(column, self.steps) for column in (self.E, self.L, self.Z))
        U, V, R, H = self.U, self.V, self.R, self.H
        t = np.tile(np.arange(self.steps), (len(self.truck), 1))
        eta = np.tile(self.day.doors.reshape(-1, 1), self.steps)
        return [
            t >= E - cp.multiply(H - t, 1 - U),  # 14, 35
            t <= E - 1 + cp.multiply(t + 1, U),  # 15, 36
            t <= L + cp.multiply(t, 1 - V),  # 16, 37
            t >= L + 1 - cp.multiply(H + 1 - t, V),  # 17, 38
            R <= U,  # 18, 39
            R <= V,  # 19, 40
            R <= Z,  # 20, 41
            R >= U + V + Z - 2,  # 21, 42
            _sum_by(self.truck) @ R <= 1,  # 22, 43
            _sum_by(self.shipping * self.docks + self.dock) @ R <= eta,  # 23, 44
        ]

    def stock(self) -> list[cp.Constraint]:
        """A row is a truck at a dock with a product that it carries, and a column is a time t."""
        row, product = np.nonzero(self.omega[self.truck])
        shipping = self.shipping[row]
        receiving_rows = np.count_nonzero(~self.shipping)
        counted = cp.vstack([1 - self.V[:receiving_rows], self.U[receiving_rows:]])[row]
        M = np.tile(self.omega[self.truck[row], product][:, None], self.steps)
        N, Q = cp.Variable((len(row), self.steps), nonneg=True), _across(self.Q[row, product], self.steps)
        I = _sum_by(self.dock[row] * self.products + product, np.where(shipping, -1, 1)) @ N  # noqa: E741
        rho = np.tile(np.minimum(self.day.capacity, self.omega.sum())[:, None], self.steps)
        return [
            N <= cp.multiply(M, counted),  # 45, 48
            N <= Q + cp.multiply(M, 1 - counted),  # 46, 49
            N >= Q - cp.multiply(M, 1 - counted),  # 47, 50
            I >= 0,  # 51
            kron(eye_array(self.docks), np.ones((1, self.products))) @ I <= rho,  # 52
        ]
