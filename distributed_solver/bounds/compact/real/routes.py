"""A truck drives from where the past left it through its visits, the pinned ones included."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from ...model import pairs_within, total_by
from .visits import Times, Visits


def routes(visits: Visits) -> Iterator[cp.Constraint]:
    """A binary says that one stop comes straight after another, so travel times may break the triangle inequality."""
    day, real = visits.day, visits.trucks.real
    truck, dock = np.append(visits.truck, real.stops[:, 0]), np.append(visits.dock, real.stops[:, 1])
    starts, ends = visits.starts.followed_by(real.stops[:, 2]), visits.ends.followed_by(real.stops[:, 3])
    made = cp.hstack([visits.made, np.ones(len(real.stops))]) if len(real.stops) else visits.made

    is_first = cp.Variable(len(truck), boolean=True)
    driven = np.where(real.left_dock[truck] >= 0, real.left_at[truck] + day.travel[real.left_dock[truck], dock], 0)
    yield total_by(truck, len(day.release), is_first) == 1
    yield Times(cp.Constant(driven), driven, driven).not_after(starts, where=is_first)

    origin, target = pairs_within(truck, truck)
    origin, target = origin[origin != target], target[origin != target]
    if not len(origin):
        yield is_first == made
        return
    drives = cp.Variable(len(origin), boolean=True)
    yield is_first + total_by(target, len(truck), drives) == made
    yield total_by(origin, len(truck), drives) <= made
    yield ends.at(origin).later_by(day.travel[dock[origin], dock[target]]).not_after(starts.at(target), where=drives)
