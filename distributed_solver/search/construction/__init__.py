"""A start at any size: loads are split over the docks, and trucks are served as doors fall free."""

import math

import numpy as np

from ...problem.day import Day, as_real
from .. import settings
from ..solution import ALL_DOCKS, Solution
from ..solution.arrays import masks
from ..solution.convert import EMPTY, load_solution, save_solution, visit_numbers
from ..solution.tables import use_docks
from ..solution.workspace import ANY_DOOR, Workspace
from ..timetable.exact import decode
from .by_product import split_by_product
from .by_truck import split_by_truck
from .dispatch import dispatch

_CAUTIONS = (0.0, 0.35, 0.6, 1.0)  # tried in turn, until no floor gets stuck
_DRAWS = 4


def construct(s: Workspace, day: Day, random: np.random.Generator, by_product: bool) -> float:
    """Leave a solution in the workspace, and give its cost: infinity if it is not valid, as on a tight floor.

    Keeping each product at one dock suits a makespan, and keeping each truck at one suits a sum. Where the way asked
    for gets a floor stuck, the split that spares floors is tried. A large day, which the search could not mend in time,
    then gets a few draws of the split by product.
    """
    ways = [(by_product, False), (False, True), *[(True, False)] * _DRAWS * (s.truck_count >= settings.LARGE_TRUCKS)]
    for keeps_products, spares_floors in ways[: None if s.dock_count > 1 else 1]:
        complete(s, split_by_product(s, day, random) if keeps_products else EMPTY, spares_floors)
        may_be_cautious = keeps_products or spares_floors or s.dock_count == 1
        if dispatch_with_care(s) if may_be_cautious else dispatch(s, 0.0):
            return int(s.now["exact_cost"])
    return int(s.now["exact_cost"]) if decode(s, True, True) else math.inf


def dispatch_with_care(s: Workspace) -> bool:
    """Says whether that gave a valid schedule."""
    return any(dispatch(s, caution) for caution in _CAUTIONS[: None if s.has_floors else 1])


def construct_on_enough_docks(s: Workspace, day: Day, random: np.random.Generator, by_product: bool) -> int:
    """Goods that are spread over more docks than their work needs make trucks stop for nothing.

    So this also tries half of the docks, a quarter and so on, while they have the doors for it. It leaves the
    cheapest start, and gives the docks worth searching: one step more than that start has.
    """
    real, count = as_real(day), s.dock_count
    use_docks(s, day, docks := ALL_DOCKS)
    least, start, useful = construct(s, day, random, by_product), None, ALL_DOCKS
    sides, length = np.arange(s.truck_count) >= s.inbound_count, s.now["makespan"]
    work = np.bincount(sides, real.visit_time + real.handling * np.bincount(day.line_truck, day.line_units), 2)
    ranked = np.lexsort((-day.doors.min(0), -day.handles.sum(1), ~real.stock.any(1)))
    while count > 1:
        count, wider = (count + 1) // 2, docks
        docks = int(masks(np.isin(np.arange(s.dock_count), ranked[:count])[None])[0])
        if (work > length * day.doors[:, ranked[:count]].sum(1)).any() or not use_docks(s, day, docks):
            break
        start = start or save_solution(s)
        if (cost := construct(s, day, random, by_product)) < least:
            least, start, useful = cost, save_solution(s), wider
    use_docks(s, day, useful)
    if start:
        load_solution(s, start)
        decode(s, False, True)
    return useful


def complete(s: Workspace, given: Solution, spares_floors: bool = False) -> None:
    """Keep what is `given`, place all other units, and have each new visit wish to start at its truck's release."""
    load_solution(s, given)
    wishes = s.truck["release"] + (np.arange(s.truck_count) >= s.inbound_count)
    s.order["visit"][: s.truck_count] = np.argsort(wishes, kind="stable")
    split_by_truck(s, spares_floors)
    new = np.setdiff1d(visit_numbers(s), given.visit, assume_unique=True)
    s.visit["start"][new] = s.visit["end"][new] = wishes[new // s.dock_count]
    s.visit["door"][new], s.visit["hold"][new] = ANY_DOOR, 0
