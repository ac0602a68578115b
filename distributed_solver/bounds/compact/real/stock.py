"""Rules 6 and 7 as one: what is taken must have been given by then.

Goods are given by opening stock and unloading, and taken by loading. Floor space is given by the empty floor and
loading, and taken by unloading. At the same instant both flows are open, which is how changes net out. What the past
took is a debt: it is not judged, but must be made good before the next taker that is.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from ....problem.day import UNLIMITED, Integers
from ...model import pairs_within, total_by
from .visits import Times, Visits

FLOOR = -1  # in place of a product


class Changes(NamedTuple):
    """Changes of what a dock has of a product, or of floor space."""

    kind: Integers  # a number for the dock with the product
    event: Integers  # the place of its time
    amount: cp.Expression
    most: Integers


def stock_rules(visits: Visits, extra_space: cp.Variable | None) -> Iterator[cp.Constraint]:
    times, changes, gives, judged = _changes(visits, extra_space)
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
    """A taker comes before the debt, or takes nothing, or the debt is `repaid` by givers that are in time for it."""
    takers, place = np.unique(taker, return_inverse=True)
    sooner, owes = (cp.Variable(len(takers), boolean=True) for _ in range(2))
    arises = times.at(np.full(len(takers), changes.event[debt]))
    yield times.at(changes.event[takers]).later_by(1).not_after(arises, where=sooner)
    yield changes.amount[takers] <= cp.multiply(changes.most[takers], sooner + owes)
    yield repaid[giver] <= cp.multiply(changes.most[giver], in_time + 1 - owes[place])
    yield cp.sum(repaid[np.unique(giver)]) >= changes.most[debt] * owes


def _changes(visits: Visits, extra_space: cp.Variable | None) -> tuple[Times, Changes, np.ndarray, np.ndarray]:
    """With whether each one gives, and whether it is judged."""
    day, real = visits.day, visits.trucks.real
    arrivals, inbound = visits.ends.later_by(day.transfer), visits.inbound
    moments = Times(
        visits.start + cp.multiply(inbound, visits.length + day.transfer),
        np.where(inbound, arrivals.earliest, visits.starts.earliest),
        np.where(inbound, arrivals.latest, visits.starts.latest),
    )
    # Rows of (time, dock, product, what it gives or, below 0, takes, judged).
    pins, docks = real.pinned_goods, np.arange(len(day.capacity))
    opening = [(0, dock, product, real.stock[dock, product], 0) for dock, product in np.argwhere(real.stock)]
    room = np.minimum(day.capacity - real.stock.sum(axis=1), _most_arriving(visits))
    floors = [(0, dock, FLOOR, room[dock], 0) for dock in docks]
    fixed = np.array([*opening, *floors, *pins, *(pins * [1, 1, 0, -1, 1] + [0, 0, FLOOR, 0, 0])])
    instants, instant = np.unique(np.append(fixed[:, 0], 0), return_inverse=True)

    dock = np.concatenate([visits.portion_dock, visits.dock, fixed[:, 1], docks])
    floor = np.full(visits.count, FLOOR)
    product = np.concatenate([day.line_product[visits.portion_line], floor, fixed[:, 2], docks * 0 + FLOOR])
    event = [
        visits.portion_visit,
        np.arange(visits.count),
        visits.count + instant[:-1],
        docks * 0 + visits.count + instant[-1],
    ]
    extra, most_extra = (docks * 0, docks * 0) if extra_space is None else (extra_space, _most_arriving(visits) - room)
    changes = Changes(
        kind=product * len(docks) + dock,
        event=np.concatenate(event),
        amount=cp.hstack([visits.portion, visits.units, np.abs(fixed[:, 3]), extra]),
        most=np.concatenate([visits.portion_most, visits.most, np.abs(fixed[:, 3]), most_extra]),
    )
    gives = np.concatenate([inbound[visits.portion_visit], ~inbound, fixed[:, 3] >= 0, docks >= 0])
    judged = np.concatenate([np.ones(len(visits.portion_line) + visits.count), fixed[:, 4], docks * 0]) > 0
    has_room = (day.capacity >= UNLIMITED) | (room == _most_arriving(visits))
    return moments.followed_by(instants), changes, gives, judged & ~((product == FLOOR) & has_room[dock])


def _most_arriving(visits: Visits) -> Integers:
    """[dock]"""
    pins, units = visits.trucks.real.pinned_goods, (visits.trucks.most * visits.trucks.inbound).sum(axis=1)
    np.add.at(units, pins[:, 1], np.maximum(pins[:, 3], 0))
    return units
