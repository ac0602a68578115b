"""What each model can express and how large it would be, known before it is built."""

import math

import numpy as np

from ..problem.day import UNLIMITED, Day
from ..problem.features import REAL_DAY_FEATURES, Feature
from .doors import door_groups
from .paper_day import RESTRICTIONS
from .proof import Formulation
from .trucks import Trucks

# The rules and terms that each method knows. A day with any other is refused, until that rule is added to its entry.
_CREWED_DAY_FEATURES = {Feature.CREW, Feature.BREAKS, Feature.DOOR_TYPE, Feature.AFTER, Feature.BOOKING}
FEATURES: dict[str, frozenset[Feature]] = {
    "counting": REAL_DAY_FEATURES | _CREWED_DAY_FEATURES,  # and the causes of infeasibility
    "relaxed": REAL_DAY_FEATURES | _CREWED_DAY_FEATURES,
    "compact": REAL_DAY_FEATURES | _CREWED_DAY_FEATURES,
    "tree": RESTRICTIONS,  # it bounds the day without them
    "paper": frozenset(),
}

# Solvers take a binary within a millionth of 1 for 1. Times a longer horizon, that is more than a tick.
LONGEST_HORIZON = 10**6
HIGHEST_COST = 10**12  # in the steps that divide all costs
MOST_CONSTRAINTS = 10**6
MOST_TREE_VARIABLES = 600
MOST_TREE_TRUCKS = 60  # on each side: a set of them is the bits of an integer
MOST_RELAXED_LINES, MOST_RELAXED_GROUPS, MOST_RELAXED_PLACES = 50_000, 1_000, 300_000
MOST_SPLIT_UNITS, MOST_SPLIT_LINES = 300, 5_000  # on one truck, and in the day
MOST_SPLIT_OPTIONS = 1_200_000  # 1,100 trucks of 33 units at 5 unlike docks
ROUTE_OPTIONS = 30  # listing a route takes as long as so many sizes do


def serial_horizon(trucks: Trucks) -> int:
    """A day that has a schedule has a best one this short: the time it takes if nothing ever happens at once.

    That work may have to wait for the last release, pin, change of crew, closure and break. A closure or break that
    begins after it could be over does not count, since a best schedule without it also keeps it.
    """
    day, real, visits = trucks.day, trucks.real, trucks.most_visits
    pause = max(day.changeover, day.transfer, int(day.travel.max()))
    work = int((trucks.work + real.visit_time * (visits - 1) + pause * visits).sum())
    fixed = [real.pinned_goods[:, 0], real.roster[:, 1], real.leave_by[:, 2], real.left_at]
    horizon = max(int(day.release.max()), int(np.concatenate(fixed).max(initial=real.rates.last_pinned)) + pause) + work
    for since, until in sorted([*real.closed[:, 3:].tolist(), *real.breaks[:, 1:].tolist()]):
        if since <= horizon:
            horizon = max(horizon, until + pause + work)
    return horizon


def serial_cost(trucks: Trucks) -> int:
    """A day that has a schedule has one this cheap."""
    rates, horizon = trucks.real.rates, serial_horizon(trucks)
    by_truck = trucks.cost(slice(None), np.full(trucks.count, horizon))
    return rates.makespan * horizon + int(by_truck.sum()) + rates.change_fee * len(rates.announced)


def compact_constraints(trucks: Trucks) -> int:
    """About how many constraints the compact model has. Most concern two visits, or two lines of one product."""
    day, real, possible = trucks.day, trucks.real, trucks.reach.astype(np.float64)
    visits, products = possible.sum(axis=1), day.handles.shape[1]
    sources, targets = (np.bincount(day.line_product, side, products) for side in (trucks.brought, trucks.taken))
    flows = day.handles.sum(axis=0) * sources * targets
    steps, breaks = (np.bincount(rows[:, 0], minlength=len(visits)) for rows in (real.roster, real.breaks))
    by_dock = 6 * (visits + 2) ** 2 + 2 * (steps > 0) * (visits + steps / 2) ** 2 + 6 * visits * breaks
    return int(by_dock.sum() + (possible.sum(axis=0) ** 2).sum() + flows.sum())


def split_options(day: Day) -> float:
    """The size of the relaxation for split loads on a paper day: its trucks, times routes, times sizes of a visit."""
    units = int(np.add.reduceat(day.line_units, day.first_line[:-1]).max())
    if len(day.handles) == 1 or len(day.line_units) > MOST_SPLIT_LINES or units > MOST_SPLIT_UNITS:
        return math.inf
    routes = math.prod((np.unique(day.handles, axis=0, return_counts=True)[1] + 1).tolist())
    return len(day.release) * routes * max(units, ROUTE_OPTIONS)


def highest_trial(trucks: Trucks, formulation: Formulation) -> int:
    """The highest cost within which the model is small enough, and its times short enough, to be solved."""
    if formulation == "paper":
        return MOST_CONSTRAINTS // _paper_constraints_a_tick(trucks.day) - 1
    return UNLIMITED if serial_horizon(trucks) <= LONGEST_HORIZON else trucks.real.rates.makespan * LONGEST_HORIZON


def refusal(trucks: Trucks, formulation: Formulation, lower_bound: int) -> str | None:
    """Why the model cannot be built for a day that costs at least `lower_bound`."""
    day = trucks.day
    if formulation == "relaxed":
        return _too_large_to_relax(day)
    if formulation == "tree" and (reason := _beyond_the_tree(day)):
        return reason
    if formulation == "paper" and (reason := _beyond_the_paper(day)):
        return f"the paper's model cannot express this day: {reason}"
    is_paper = formulation == "paper"
    count = _paper_constraints_a_tick(day) * (lower_bound + 1) if is_paper else compact_constraints(trucks)
    if count > MOST_CONSTRAINTS:
        return f"the {formulation} model would have about {count:,} constraints, and the limit is {MOST_CONSTRAINTS:,}"
    highest = highest_trial(trucks, formulation)
    if min(serial_cost(trucks), highest) > HIGHEST_COST:
        return "its costs are too large, or too finely divided, for a solver's tolerances; round the weights"
    if highest < max(lower_bound, 1):
        return (
            f"the day may last {serial_horizon(trucks):,} of the steps that divide all its times, "
            f"and a solver's tolerances can be trusted up to {LONGEST_HORIZON:,}; round the times"
        )
    return None


def _too_large_to_relax(day: Day) -> str | None:
    if len(day.line_units) > MOST_RELAXED_LINES:
        return f"it has {len(day.line_units):,} load lines, and the relaxation's limit is {MOST_RELAXED_LINES:,}"
    groups = len(door_groups(day))
    if groups > MOST_RELAXED_GROUPS or groups * len(day.release) > MOST_RELAXED_PLACES:
        return f"{len(day.release):,} trucks at {groups:,} groups of like doors are too many for the relaxation"
    return None


def _beyond_the_tree(day: Day) -> str | None:
    if max(day.inbound_count, len(day.release) - day.inbound_count) > MOST_TREE_TRUCKS:
        return f"the tree takes at most {MOST_TREE_TRUCKS} trucks on each side"
    variables = 2 * np.count_nonzero(Trucks(day._replace(real=None)).reach) + int(
        day.handles[:, day.line_product].sum()
    )
    if variables > MOST_TREE_VARIABLES:
        return f"the tree's LP would have {variables:,} variables, and the limit is {MOST_TREE_VARIABLES:,}"
    return None


def _paper_constraints_a_tick(day: Day) -> int:
    docks, products = day.handles.shape
    return docks * (len(day.release) * (8 + 3 * products) + products)


def _beyond_the_paper(day: Day) -> str | None:
    legs = day.travel[~np.eye(len(day.travel), dtype=np.bool_)]
    if day.changeover != 1 or day.transfer != 1:
        return "it needs changeover_time and transfer_time to be one time step, of which every other time is a multiple"
    if len(set(legs.tolist())) > 1 or (legs == 0).any():
        return "it needs one travel_time, above 0, between all docks"
    return None
