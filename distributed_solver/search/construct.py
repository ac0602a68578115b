"""A start at any size: each product goes through one dock, and trucks are served as they come."""

import numpy as np

from ..problem.day import Day, Integers
from .dispatch import dispatch
from .draft import load_draft
from .state import Draft
from .workspace import Workspace

_CAUTIONS = (0.0, 0.35, 0.6, 0.85, 1.0)


def construct(s: Workspace, day: Day, random: np.random.Generator) -> None:
    """Leave a draft in the workspace. On a tight floor it may still overflow."""
    dock = _home_docks(day, random)[day.line_product]
    ids = np.unique(day.line_truck * s.dock_count + dock)
    nothing, release = np.zeros_like(ids), day.release[ids // s.dock_count]
    draft = Draft(ids, nothing, release, nothing, np.arange(len(dock)) * s.dock_count + dock, day.line_units)
    for caution in _CAUTIONS:
        load_draft(s, draft)
        dispatch(s, caution)
        if not s.now["overflow"]:
            return


def _home_docks(day: Day, random: np.random.Generator) -> Integers:
    """Give each product to the dock with the least work per door: first those with few docks to go to, and large."""
    volume = np.bincount(day.line_product, day.line_units)
    largest_line = np.zeros(len(volume), np.int64)
    np.maximum.at(largest_line, day.line_product, day.line_units)
    roomy = day.handles & (day.capacity[:, None] >= largest_line)
    barred = np.where(np.where(roomy.any(0), roomy, day.handles), 0, np.inf).T
    doors, work, home = day.doors.min(0), np.zeros(len(day.capacity)), np.zeros(len(volume), np.int64)
    for product in np.lexsort((-volume * random.uniform(0.5, 1, len(volume)), (barred == 0).sum(1) > 1)):
        home[product] = np.argmin((work + volume[product]) / doors + barred[product])
        work[home[product]] += volume[product]
    return home
