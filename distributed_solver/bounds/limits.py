"""What each model can express and how large it would be, known before it is built."""

import numpy as np

from ..problem.day import Day, Integers
from .proof import Formulation

# Solvers take a binary within a millionth of 1 for 1. Times a longer horizon, that is more than a tick.
LONGEST_HORIZON = 10**6
MOST_CONSTRAINTS = 10**6


def reach(day: Day) -> Integers:
    """[truck, dock]: the most units that one visit can move."""
    starts = day.first_line[:-1]
    return np.array([np.add.reduceat(day.line_units * handled[day.line_product], starts) for handled in day.handles]).T


def serial_horizon(day: Day) -> int:
    """A day that has a schedule has one this short: the time it takes if nothing ever happens at once."""
    units = np.add.reduceat(day.line_units, day.first_line[:-1])
    visits = int(np.minimum(np.count_nonzero(reach(day), axis=1), units).sum())
    pause = max(day.changeover, day.transfer, int(day.travel.max()))
    return int(day.release.max()) + day.handling * int(units.sum()) + pause * visits


def compact_constraints(day: Day) -> int:
    """About how many constraints the compact model has. Most concern three visits, or two lines of one product."""
    possible = (reach(day) > 0).astype(np.float64)
    ins, outs = possible[: day.inbound_count].sum(axis=0), possible[day.inbound_count :].sum(axis=0)
    split, products = day.first_line[day.inbound_count], day.handles.shape[1]
    sources, targets = (np.bincount(part, minlength=products) for part in np.split(day.line_product, [split]))
    flows = day.handles.sum(axis=0) * sources.astype(np.float64) * targets
    return int(
        ((ins**3 + outs**3) / 3 + 4 * (ins + outs + 1) ** 2).sum() + (possible.sum(axis=1) ** 3).sum() + flows.sum()
    )


def longest_horizon(day: Day, formulation: Formulation) -> int:
    if formulation == "compact":
        return LONGEST_HORIZON
    return MOST_CONSTRAINTS // _paper_constraints_a_tick(day) - 1


def refusal(day: Day, formulation: Formulation, lower_bound: int) -> str | None:
    """Why the model cannot be built for a day that lasts at least `lower_bound` ticks."""
    if formulation == "paper" and (reason := _beyond_the_paper(day)):
        return f"the paper's model cannot express this day: {reason}"
    count = _paper_constraints_a_tick(day) * (lower_bound + 1) if formulation == "paper" else compact_constraints(day)
    if count > MOST_CONSTRAINTS:
        return f"the {formulation} model would have about {count:,} constraints, and the limit is {MOST_CONSTRAINTS:,}"
    if lower_bound > LONGEST_HORIZON:
        return (
            f"the day lasts at least {lower_bound:,} of the steps that divide all its times, and a solver's tolerances "
            f"can be trusted up to {LONGEST_HORIZON:,}; round the times"
        )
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
