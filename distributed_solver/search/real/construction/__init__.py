"""A start at any size: each truck picks its docks, the docks are balanced, and trucks are served as they come."""

import numpy as np

from ..evaluation.review import decode
from ..solution.convert import EMPTY, Solution, load_solution, visit_numbers
from ..solution.workspace import ANY_DOOR, Workspace
from .split import split_loads

_RETIMINGS = 3  # each fills idle time that the one before left


def construct(s: Workspace, given: Solution = EMPTY) -> None:
    """Leave a solution in the workspace, keeping what is `given`. On a tight floor it may still overflow."""
    load_solution(s, given)
    wish = s.truck["release"] + (np.arange(s.truck_count) >= s.inbound_count) * int(s.visit_length)
    s.order["visit"][: s.truck_count] = np.argsort(wish, kind="stable")
    split_loads(s, s.truck_count)
    new = np.setdiff1d(visit_numbers(s), given.visit, assume_unique=True)
    s.visit["start"][new], s.visit["door"][new] = wish[new // s.dock_count], ANY_DOOR
    decode(s, False, True)
    for _ in range(0 if len(given.visit) else _RETIMINGS):
        decode(s, True, True)


def can_be_placed(s: Workspace) -> bool:
    """Whether each line has a dock that handles it and that its truck may visit."""
    return bool((s.product["docks"][s.line["product"]] & s.terms["may_visit"][s.line["truck"]]).all())
