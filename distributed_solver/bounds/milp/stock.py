"""Goods, floor space and crews as one rule: what is taken must have been given by then.

Goods are given by opening stock and unloading, and taken by loading. Floor space is given by the empty floor and
loading, and taken by unloading. A crew is given by the roster and at a visit's end, and taken at a visit's start and
when the roster shrinks. At the same instant all flows are open, which is how changes net out. What the past took is a
debt: it is not judged, but must be made good before the next taker that is.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from ...problem.day import UNLIMITED, Integers
from ..doors import Flags
from .model import pairs_within, total_by
from .visits import Times, Visits

FLOOR, CREW = -1, -2  # in place of a product


class Changes(NamedTuple):
    """Changes of what a dock has of a product, of floor space or of crew."""

    kind: Integers  # a number for the dock with the product
    event: Integers  # the place of its time
    gives: Flags
    is_judged: Flags
    most: Integers
    amount: cp.Expression
    happens: cp.Expression  # above 0 where it takes place, which for an inbound booking is with an amount of 0


def stock_rules(visits: Visits, extra_space: cp.Variable | None) -> Iterator[cp.Constraint]:
    ledger = _Ledger(visits, extra_space)
    times, changes = ledger.times(), ledger.changes()
    gives, judged = changes.gives, changes.is_judged
    is_taken = np.isin(changes.kind, changes.kind[~gives & judged])
    givers, takers, debts = (np.flatnonzero(is_taken & role) for role in (gives, ~gives & judged, ~gives & ~judged))
    if not len(takers):
        return
    giver, taker = pairs_within(changes.kind[givers], changes.kind[takers])
    if not len(giver):
        yield changes.amount[takers] == 0
        return
    giver, taker, count = givers[giver], takers[taker], len(gives)
    keys, pair = np.unique(changes.event[giver] * len(times.latest) + changes.event[taker], return_inverse=True)
    early, late = np.divmod(keys, len(times.latest))
    in_time, flow = cp.Variable(len(keys), boolean=True), cp.Variable(len(giver), nonneg=True)
    yield times.at(early).not_after(times.at(late), where=in_time)
    yield flow <= cp.multiply(np.minimum(changes.most[giver], changes.most[taker]), in_time[pair])
    yield total_by(taker, count, flow)[takers] == changes.amount[takers]
    given = total_by(giver, count, flow)
    for debt in debts.tolist():
        if len(rows := np.flatnonzero(changes.kind[giver] == changes.kind[debt])):
            repaid = cp.Variable(count, nonneg=True)
            given += repaid
            yield from _debt(times, changes, debt, giver[rows], taker[rows], in_time[pair[rows]], repaid)
    yield given[givers] <= changes.amount[givers]


def _debt(
    times: Times,
    changes: Changes,
    debt: int,
    giver: Integers,
    taker: Integers,
    in_time: cp.Expression,
    repaid: cp.Variable,
) -> Iterator[cp.Constraint]:
    """A taker comes before the debt, or does not happen, or the debt is `repaid` by givers that are in time for it."""
    takers, place = np.unique(taker, return_inverse=True)
    sooner, owes = (cp.Variable(len(takers), boolean=True) for _ in range(2))
    arises = times.at(np.full(len(takers), changes.event[debt]))
    yield times.at(changes.event[takers]).later_by(1).not_after(arises, where=sooner)
    yield changes.happens[takers] <= cp.multiply(np.maximum(changes.most[takers], 1), sooner + owes)
    yield repaid[giver] <= cp.multiply(changes.most[giver], in_time + 1 - owes[place])
    yield cp.sum(repaid[np.unique(giver)]) >= changes.most[debt] * owes


class _Ledger:
    """Lists all changes. The events are each visit's start, its end, the arrival of its goods, and fixed instants."""

    def __init__(self, visits: Visits, extra_space: cp.Variable | None) -> None:
        self.visits, self.real, self._parts = visits, visits.trucks.real, list[Changes]()
        self.instants = np.unique([0, *self.real.pinned_goods[:, 0], *self.real.roster[:, 1]])
        self.moment = np.arange(visits.count) + 2 * visits.count * visits.inbound  # at which a visit changes the stock
        self._goods()
        self._floors(extra_space)
        self._crews()

    def times(self) -> Times:
        visits = self.visits
        return visits.starts.followed_by(
            visits.ends, visits.ends.later_by(visits.day.transfer), Times.fixed(self.instants)
        )

    def changes(self) -> Changes:
        columns = list(zip(*self._parts, strict=True))
        return Changes._make([*map(np.concatenate, columns[:-2]), *map(cp.hstack, columns[-2:])])

    def _add(self, dock: Integers, product: Integers | int, event: Integers, *rest: Any) -> None:
        """The `rest` are the other fields of `Changes`. A flag may be one for all."""
        if len(dock):
            gives, is_judged, most, amount, happens = rest
            flags = np.broadcast_to(gives, dock.shape), np.broadcast_to(is_judged, dock.shape)
            self._parts.append(Changes(product * len(self.real.shared) + dock, event, *flags, most, amount, happens))

    def _add_fixed(self, dock: Integers, product: Integers | int, time: Integers, units: Integers, judged: Any) -> None:
        """Units above 0 are given."""
        event, amount = 3 * self.visits.count + np.searchsorted(self.instants, time), np.abs(units)
        self._add(dock, product, event, units > 0, judged, amount, amount, np.ones_like(amount))

    def _goods(self) -> None:
        visits, real, visit = self.visits, self.real, self.visits.portion_visit
        product, amounts = visits.day.line_product[visits.portion_line], (visits.portion, visits.portion)
        self._add(
            visits.portion_dock, product, self.moment[visit], visits.inbound[visit], True, visits.portion_most, *amounts
        )
        dock, product = np.nonzero(real.stock)
        self._add_fixed(dock, product, 0 * dock, real.stock[dock, product], False)
        time, dock, product, units, judged = real.pinned_goods[real.pinned_goods[:, 3] != 0].T
        self._add_fixed(dock, product, time, units, judged > 0)

    def _floors(self, extra_space: cp.Variable | None) -> None:
        visits, real, capacity = self.visits, self.real, self.visits.day.capacity
        time, dock, _, units, judged = real.pinned_goods.T
        arriving, docks = (visits.trucks.most * visits.trucks.inbound).sum(axis=1), np.arange(len(capacity))
        np.add.at(arriving, dock, np.maximum(units, 0))
        room = np.minimum(capacity - real.stock.sum(axis=1), arriving)
        can_fill = (capacity < UNLIMITED) & (room < arriving)
        amounts = visits.most, visits.units, visits.made
        self._add(visits.dock, FLOOR, self.moment, ~visits.inbound, can_fill[visits.dock], *amounts)
        self._add_fixed(dock, FLOOR, time, -units, (judged > 0) & can_fill[dock])
        self._add_fixed(docks, FLOOR, 0 * docks, room, False)
        extra, most = (0 * docks, 0 * docks) if extra_space is None else (extra_space, arriving - room)
        self._add(docks, FLOOR, np.full(len(docks), 3 * visits.count), True, False, most, extra, extra)

    def _crews(self) -> None:
        visits, (dock, time, size) = self.visits, self.real.roster.T
        need = self.real.crew[visits.truck]
        if len(held := np.flatnonzero(np.isin(visits.dock, dock) & (need > 0))):
            amounts = need[held], cp.multiply(need[held], visits.made[held]), visits.made[held]
            self._add(visits.dock[held], CREW, held, False, True, *amounts)
            self._add(visits.dock[held], CREW, visits.count + held, True, True, *amounts)
            self._add_fixed(dock, CREW, time, size - np.where(time > 0, np.roll(size, 1), 0), True)
