"""Paper days that are no harder than a given real day. Whatever bounds such a day bounds the real one too."""

from dataclasses import replace

import numpy as np

from ..problem.day import Day
from ..problem.encoding import Encoding
from ..problem.features import Feature, features
from .trucks import Trucks
from .tuning import IDLE_AFTER

# Each of these only forbids some schedules. Without a break, a visit is shorter and can move its goods as before.
RESTRICTIONS = frozenset({Feature.CLOSED, Feature.BREAKS, Feature.CREW, Feature.DOOR_TYPE, Feature.AFTER})


def without_restrictions(encoding: Encoding) -> Encoding | None:
    """The day as a paper day with the same costs, if it is one but for rules that only forbid some schedules."""
    if encoding.day.real is not None and not features(encoding.instance) <= RESTRICTIONS:
        return None
    return replace(encoding, day=encoding.day._replace(real=None))


def is_paper_day_in_effect(encoding: Encoding, makespan_bound: int) -> bool:
    """Whether it has no rule beyond the paper's that is likely to bind. This only guides the choice of a method."""
    day, real = encoding.day, encoding.day.real
    if real is None or not without_restrictions(encoding):
        return real is None
    is_short = real.roster[:, 2] < day.doors.sum(axis=0)[real.roster[:, 0]] * real.crew.max()
    begins = np.concatenate([real.closed[:, 3], real.breaks[:, 1], real.roster[is_short, 1]])
    return bool((begins >= IDLE_AFTER * makespan_bound).all() and max(real.door_type.max(), real.after.max()) < 0)


def with_quickest_times(trucks: Trucks) -> tuple[Day, int] | None:
    """A paper day for any real one, with the ticks by which the real day surely lasts longer. Its floors mean nothing.

    Every visit gets the quickest truck's times, each side gets all shared doors, and all restrictions and pins go. The
    fixed part of a visit moves into the changeover and the travel, from the front of unloading and the back of loading.
    Only products stay of which every unit comes on one of these trucks and leaves on another.
    """
    day, real = trucks.day, trucks.real
    brought, taken = (
        np.bincount(day.line_product, day.line_units * side, day.handles.shape[1])
        for side in (trucks.brought, ~trucks.brought)
    )
    passing = (brought == taken) & (brought > 0) & ~real.stock.any(axis=0)
    passing[real.pinned_goods[:, 2]] = False
    handles = day.handles & passing & (day.doors.min(axis=0) > 0)[:, None]
    carriers = day.line_truck[passing[day.line_product]]
    if not handles.any() or not real.handling[carriers].all():
        return None
    fixed = int(real.visit_time[carriers].min())
    paper = day._replace(
        handling=int(real.handling[carriers].min()),
        changeover=day.changeover + fixed,
        travel=day.travel + fixed * (1 - np.eye(len(day.travel), dtype=np.int64)),
        doors=np.maximum(day.doors, 1),
        handles=handles,
        release=trucks.earliest_start.min(axis=0) + fixed * trucks.inbound,
        real=None,
    )
    return paper, fixed
