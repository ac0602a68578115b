"""Which method has a real chance to lift the counting bound, known before any is loaded."""

import math

import numpy as np

from ..problem.day import Day
from ..problem.encoding import Encoding
from .limits import compact_constraints, refusal
from .proof import Formulation
from .trucks import Trucks

PROMISING_CONSTRAINTS = 9_000  # about 30 trucks at one dock, or 20 at three
PROMISING_REAL_CONSTRAINTS = 2_500  # about 18 trucks at one dock; beyond that the relaxation does better
PROMISING_PAPER_TRUCKS = 300  # for the relaxations; on larger days the search has better use for the time
PROMISING_SPLIT_OPTIONS, MOST_SPLIT_OPTIONS = 200_000, 1_200_000  # 180 and 1,100 trucks of 33 units at 5 unlike docks
MOST_SPLIT_UNITS, MOST_SPLIT_LINES = 300, 5_000  # on one truck, and in the day
ROUTE_OPTIONS = 30  # listing a route takes as long as so many sizes do
MOST_FIRST_HOURS_UNITS = 10**5  # in a line, for a solver's tolerances


def worth_trying(encoding: Encoding) -> Formulation | None:
    """The MILP on small days, and on others a relaxation."""
    day = encoding.day
    if not len(day.release):
        return None
    promising = PROMISING_REAL_CONSTRAINTS if day.real else PROMISING_CONSTRAINTS
    if len(day.release) <= 100 and compact_constraints(day) <= promising:
        longest_line = int(day.release.max() + day.handling * day.line_units.max())
        if not refusal(day, "compact", longest_line):
            return "compact"
    if day.real is None:
        # Where trucks have a choice of docks, counting sees more than the general relaxation.
        has_method = suits_splits(day, PROMISING_SPLIT_OPTIONS) or Trucks(day).most_visits.max() == 1
        if len(day.release) > PROMISING_PAPER_TRUCKS or not has_method:
            return None
    return None if refusal(day, "relaxed", 0) else "relaxed"


def suits_first_hours(day: Day) -> bool:
    is_small = len(day.release) <= PROMISING_PAPER_TRUCKS and int(day.line_units.max()) <= MOST_FIRST_HOURS_UNITS
    return day.real is None and len(day.handles) == 1 and is_small


def suits_splits(day: Day, most_options: int = MOST_SPLIT_OPTIONS) -> bool:
    """An option is a truck, a route and the size of a visit."""
    if day.real is not None or len(day.handles) == 1 or len(day.line_units) > MOST_SPLIT_LINES:
        return False
    routes = math.prod((np.unique(day.handles, axis=0, return_counts=True)[1] + 1).tolist())
    units = int(Trucks(day).units.max())
    return units <= MOST_SPLIT_UNITS and len(day.release) * routes * max(units, ROUTE_OPTIONS) <= most_options
