"""Keeping a member of a team to its part."""

import numpy as np

from ..problem.day import UNLIMITED, Integers
from .pricing.review import review
from .solution.workspace import PROBES, QUANTA, Workspace
from .state import Part

_LEEWAY = 0.75  # mean visits by which a start may leave its window


def confine(s: Workspace, part: Part, trucks: Integers) -> None:
    now, leeway = s.now, int(_LEEWAY * s.visit_length)
    now["docks"], now["opens"], now["closes"] = part.docks, part.opens - leeway, max(1, part.closes + leeway)
    now["movable"], s.movable[: len(trucks)] = len(trucks), trucks
    s.truck["frozen"] = s.product["keeps_spare"] = True
    s.truck["frozen"][trucks] = s.product["keeps_spare"][part.products] = False
    if part.by_product:
        now["by_product"] = True
        s.line["allowed"] *= np.isin(s.line["product"], part.products)
    frozen = s.line[s.truck["frozen"][s.line["truck"]] != 0]
    np.bitwise_or.at(s.block["frozen"], frozen["block"], 1 << frozen["bit"].astype(np.int64))
    # It sets the prices of the periods in which the middles of its visits lie.
    middles = (np.array([part.opens, part.closes]) + s.visit_length / 2) * now["quanta_a_tick"] / QUANTA
    now["first_period"], now["end_period"] = middles.clip(0, UNLIMITED)


def share_backlog(s: Workspace, part: Part) -> None:
    """From now on, work that is added where others add theirs counts as if each of them added the same."""
    target = int(s.now["target"])
    depths = np.arange(1, PROBES + 1) * target / PROBES
    beyond = np.concatenate([depths > part.closes, depths > target - part.opens]) | part.by_product
    s.leverage[:], s.now["sharers"] = np.where(beyond, part.sharers, 1), part.sharers
    review(s, False, target)
