"""What each model can express and how large it would be, known before it is built."""

import numpy as np

from ..problem.day import UNLIMITED, Day
from ..problem.features import REAL_DAY_FEATURES, Feature
from .doors import door_groups
from .proof import Formulation
from .trucks import Trucks

# The rules and terms that each formulation knows. A day with any other is refused.
FEATURES = {
    **dict.fromkeys(("counting", "relaxed", "compact"), REAL_DAY_FEATURES),
    **dict.fromkeys(("paper", "tree"), frozenset[Feature]()),
}

# Solvers take a binary within a millionth of 1 for 1. Times a longer horizon, that is more than a tick.
LONGEST_HORIZON = 10**6
HIGHEST_COST = 10**12  # in the steps that divide all costs
MOST_CONSTRAINTS = 10**6
MOST_TREE_VARIABLES = 600
MOST_TREE_TRUCKS = 60  # on each side: a set of them is the bits of an integer
MOST_RELAXED_LINES, MOST_RELAXED_GROUPS, MOST_RELAXED_PLACES = 50_000, 1_000, 300_000


def serial_horizon(day: Day) -> int:
    """A day that has a schedule has a best one this short: the time it takes if nothing ever happens at once."""
    trucks, pause = Trucks(day), max(day.changeover, day.transfer, int(day.travel.max()))
    real, visits = trucks.real, trucks.most_visits
    work = int((trucks.length(slice(None), trucks.units) + real.visit_time * (visits - 1) + pause * visits).sum())
    fixed = np.concatenate([real.closed[:, 4], real.pinned_goods[:, 0], real.left_at[real.left_dock >= 0]])
    return max(int(day.release.max()), int(fixed.max()) + pause if len(fixed) else 0) + work


def serial_cost(day: Day) -> int:
    """A day that has a schedule has one this cheap."""
    trucks, horizon = Trucks(day), serial_horizon(day)
    rates, by_truck = trucks.real.rates, trucks.cost(slice(None), np.full(len(day.release), horizon))
    return rates.makespan * horizon + int(by_truck.sum()) + rates.change_fee * len(rates.announced)


def compact_constraints(day: Day) -> int:
    """About how many constraints the compact model has. Most concern three visits, or two lines of one product."""
    possible = (Trucks(day).most.T > 0).astype(np.float64)
    ins, outs = possible[: day.inbound_count].sum(axis=0), possible[day.inbound_count :].sum(axis=0)
    split, products = day.first_line[day.inbound_count], day.handles.shape[1]
    sources, targets = (np.bincount(part, minlength=products) for part in np.split(day.line_product, [split]))
    flows = day.handles.sum(axis=0) * sources.astype(np.float64) * targets
    if day.real is not None:
        return int((6 * (ins + outs + 2) ** 2).sum() + (possible.sum(axis=1) ** 2).sum() + flows.sum())
    return int(
        ((ins**3 + outs**3) / 3 + 4 * (ins + outs + 1) ** 2).sum() + (possible.sum(axis=1) ** 3).sum() + flows.sum()
    )


def highest_trial(day: Day, formulation: Formulation) -> int:
    if formulation == "compact":
        return UNLIMITED if day.real else LONGEST_HORIZON
    return MOST_CONSTRAINTS // _paper_constraints_a_tick(day) - 1


def refusal(day: Day, formulation: Formulation, lower_bound: int) -> str | None:
    """Why the model cannot be built for a day that costs at least `lower_bound`."""
    if formulation == "relaxed":
        return _too_large_to_relax(day)
    if formulation == "tree" and (reason := _beyond_the_tree(day)):
        return reason
    if formulation == "paper" and (reason := _beyond_the_paper(day)):
        return f"the paper's model cannot express this day: {reason}"
    count = _paper_constraints_a_tick(day) * (lower_bound + 1) if formulation == "paper" else compact_constraints(day)
    if count > MOST_CONSTRAINTS:
        return f"the {formulation} model would have about {count:,} constraints, and the limit is {MOST_CONSTRAINTS:,}"
    if day.real and serial_cost(day) > HIGHEST_COST:
        return "its costs are too large, or too finely divided, for a solver's tolerances; round the weights"
    if (ticks := serial_horizon(day) if day.real else lower_bound) > LONGEST_HORIZON:
        return (
            f"the day {'may last' if day.real else 'lasts at least'} {ticks:,} of the steps that divide all its times, "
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
    if day.real is not None:
        return "the tree takes only paper days"
    if max(day.inbound_count, len(day.release) - day.inbound_count) > MOST_TREE_TRUCKS:
        return f"the tree takes at most {MOST_TREE_TRUCKS} trucks on each side"
    variables = 2 * np.count_nonzero(Trucks(day).most) + int(day.handles[:, day.line_product].sum())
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
