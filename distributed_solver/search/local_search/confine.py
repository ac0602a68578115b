"""Keeping a member of a team to its part."""

import numpy as np

from ...problem.day import Integers
from ..cooling.state import Part
from ..evaluation.price import refresh
from ..solution.workspace import GROUP_PROBES, Workspace


def confine(s: Workspace, part: Part, trucks: Integers) -> None:
    s.now["docks"], s.now["owned"], s.owned[: len(trucks)] = part.docks, len(trucks), trucks
    s.now["opens"], s.now["closes"] = part.opens - s.mean_visit, part.closes + s.mean_visit
    s.now["focus"], s.truck["foreign"] = trucks[0], True
    s.truck["foreign"][trucks] = False
    if part.products:
        s.now["by_product"] = True
        s.product["docks"] *= np.isin(np.arange(s.product_count), list(part.products))  # the others' cannot move
    foreign = s.line[s.truck["foreign"][s.line["truck"]] != 0]
    np.bitwise_or.at(s.block["foreign"], foreign["block"], 1 << foreign["bit"].astype(np.int64))


def share_backlog(s: Workspace, part: Part) -> None:
    """From now on, work that is added where others add theirs counts as if each of them added the same."""
    depths = np.arange(1, GROUP_PROBES + 1) * s.now["target"] / GROUP_PROBES
    beyond = np.concatenate([depths > part.closes, depths > s.now["target"] - part.opens])
    beyond |= bool(part.products)
    s.leverage[:], s.now["levered"] = np.where(beyond, part.sharers, 1), True
    refresh(s)
