"""Every tuned setting of the search, and every cut-off by a day's size. docs/search.md says what each part is worth.

Costs are in what a tick is worth to a mean truck (with a target: in ticks), times are in mean visits and goods are in
mean truckloads, so that the same numbers suit days of any scale. This file does not import Numba.
"""

from collections.abc import Mapping
from typing import NamedTuple

from .moves import Kind
from .solution import View


class Fade(NamedTuple):
    """A value that moves geometrically through a stage."""

    first: float
    last: float

    def at(self, progress: float) -> float:
        return self.first * (self.last / self.first) ** progress


Setting = float | Fade


class Stage(NamedTuple):
    """A stretch of a cycle in one view. The fields from `temperature` on become the kernels' parameters."""

    view: View
    moves: Mapping[Kind, float]  # their shares, before leaning toward those that pay
    has_target: bool = False
    loads: Setting = 1  # a factor on the shares of the moves between docks
    leaning: float = 0.3  # toward the kinds of move that have lately gained most; 0 keeps the shares
    closes_up: bool = False  # whether pooled outbound visits are also shifted toward the inbound ones, all at once
    # Acceptance
    temperature: Setting = 0
    candidates: Setting = 1  # that a tabu step looks at, which acts as its temperature
    # Proposing
    reach: Setting = 2  # how far a move usually takes a visit, where doors serve a usual number
    same_door: Setting = 0.25  # the chance that a relocated visit keeps its door
    pause: Setting = 1  # the longest between a visit and one that is split from it
    aim: Setting = 0  # the share of moves that start from a visit that breaks a rule
    look_every: Setting = 20  # moves for each visit, between two looks for such visits
    # Giving up early: a move that looks worse than this before its stock, or its floor space, is counted
    margin: Setting = 0.1
    aimed_margin: Setting = 1e9
    floor_margin: Setting = 0.1
    # Repaying goods that change docks
    visit_price: Setting = 1  # what a visit more is taken to cost
    credit: Setting = 2.5  # what a move may usually seem to cost before it is given up, in such visits
    noise: Setting = 2  # on the cost of each way, in such visits
    repay_in_full: Setting = 0.25  # the chance of doing so though the dock has units to spare
    # Slopes for a cost that is flat
    flow_weight: Setting = 0  # a tick of any truck's stay
    visit_weight: Setting = 0  # a truck's second or later visit
    work_weight: Setting = 0  # with a target: a tick more at a door
    softness: Setting = 0.02  # exact: doors that end within this share of the makespan count toward it
    makespan_width: Setting = Fade(0.5, 0.02)  # in a sum: how far past its soft target trucks may end, for each door
    pressure: Setting = 1  # with a target: what a tick of it is worth, for each door
    # Broken rules, for each tick
    short_weight: Setting = Fade(0.7, 3.2)  # goods that are loaded before they are there
    unit_weight: Setting = Fade(2.0, 4.0)  # and each truckload of them
    overlap_weight: Setting = Fade(3.0, 4.0)  # a truck in two places, or outside its hours
    door_weight: Setting = Fade(0.25, 3.8)  # a door or one of the crew too many; with a target, backlog
    deep_weight: Setting = 0  # the square of a backlog: packing hides many small ones, but not one deep one
    floor_weight: Setting = Fade(0.25, 3.4)
    # Learning, at each review
    growth: Setting = 1.06  # a factor on the weight of a rule that stays broken
    growth_step: Setting = 0  # and what is added to it
    kept: Setting = 0.99  # of what a rule that is kept has gained
    door_step: Setting = 0.5  # of a price toward its resource's overuse
    floor_step: Setting = 0.3
    door_share: Setting = 0.985  # of the doors' and the crew's time that can be filled
    floor_reserve: Setting = 0.05  # kept free on average, for the peaks within a period


def _shares(*shares: float) -> dict[Kind, float]:
    """In the order of `Kind`."""
    return dict(zip(Kind, shares, strict=True))


# The columns of `_shares`: relocate, retime, swap, segments, tails, trucks, reroute, visit, merge, line, units.

EXPLORING = Stage(
    View.EXACT,
    _shares(0.25, 0.08, 0.15, 0.04, 0.06, 0.03, 0.05, 0.07, 0.06, 0.06, 0.18),
    temperature=Fade(0.6, 0.01),
    candidates=Fade(4, 100),
    flow_weight=Fade(0.1, 0.003),
    softness=Fade(0.024, 0.006),
)
# On a day of a few trucks, one move changes so much that the usual heat never leaves the start's choice of docks.
MELTING = EXPLORING._replace(temperature=Fade(4.0, 0.6), candidates=Fade(1, 4), flow_weight=0.1)
POLISHING = EXPLORING._replace(temperature=Fade(0.05, 0.005), candidates=Fade(60, 300), flow_weight=Fade(0.01, 0.001))

POOLING = Stage(
    View.POOLED,
    _shares(0.13, 0.1, 0.21, 0, 0, 0.02, 0.08, 0.2, 0.08, 0.1, 0.1),
    loads=0.62,
    leaning=0.1,
    temperature=Fade(0.65, 0.03),
    candidates=Fade(3, 50),
    reach=1.05,
    aim=0.1,
    visit_price=0.55,
    credit=Fade(2.6, 1.3),
    noise=0.27,
    flow_weight=Fade(0.12, 0.012),
    visit_weight=Fade(0.01, 0.001),
    unit_weight=Fade(1.2, 2.4),
    overlap_weight=Fade(2.0, 2.8),
    door_weight=Fade(0.29, 1.8),
    floor_weight=Fade(0.14, 1.9),
    floor_reserve=0.065,
)
PACKING = Stage(
    View.PACKED,
    _shares(0.22, 0.07, 0.25, 0.09, 0.05, 0.02, 0.03, 0.06, 0.04, 0.06, 0.13),
    leaning=0.1,
    temperature=Fade(0.13, 0.011),
    candidates=Fade(20, 300),
    reach=1.65,
    aim=0.1,
    margin=0.04,
    floor_margin=0.04,
    visit_price=0.8,
    credit=1.5,
    noise=0.5,
    flow_weight=Fade(0.025, 0.002),
    visit_weight=Fade(0.01, 0.001),
    short_weight=Fade(1.0, 25.0),
    unit_weight=Fade(1.8, 2.3),
    overlap_weight=Fade(1.3, 15.0),
    door_weight=Fade(4.0, 45.0),
    floor_weight=Fade(2.1, 45.0),
    floor_step=0.09,
    floor_reserve=0.28,
)
# With few doors at one dock there is nothing to pool, so packing has to start hot.
HOT_PACKING = PACKING._replace(
    moves=_shares(0.3, 0.02, 0.53, 0.1, 0.05, 0.02, 0.03, 0.06, 0.04, 0.06, 0.13),
    leaning=0,
    temperature=Fade(12.0, 0.02),
    reach=4.0,
    flow_weight=Fade(0.003, 0.0001),
)
# Where no truck gains by waiting, what counts is which trucks get the doors' time, and then to fill every gap.
FULL_POOLING = POOLING._replace(temperature=Fade(2.0, 0.1), flow_weight=0.003, door_share=1)
FULL_PACKING = HOT_PACKING._replace(moves=_shares(0.1, 0, 0.45, 0.4, 0.05, *[0] * 6), temperature=Fade(0.4, 0.02))
# A crew is no door that could be packed, so pooling has to end cold.
CREWED_POOLING = POOLING._replace(temperature=Fade(0.65, 0.02), door_weight=Fade(0.25, 12.0))
# For polish.py, which has no time to mend a broken rule
TIDYING = PACKING._replace(temperature=Fade(0.05, 0.005), short_weight=1000, overlap_weight=1000, floor_weight=30)

TARGET_POOLING = Stage(
    View.POOLED,
    _shares(0.326, 0, 0.13, 0, 0, 0.035, 0.03, 0.08, 0.04, 0.06, 0.033),
    has_target=True,
    temperature=Fade(0.1, 0.03),
    candidates=Fade(8, 60),
    reach=1.2,
    pause=1.7,
    margin=0.25,
    floor_margin=0.02,
    visit_price=0.25,
    credit=Fade(1.9, 0.45),
    noise=0.2,
    work_weight=0.2,
    pressure=Fade(10.0, 5.4),
    short_weight=0.33,
    unit_weight=Fade(2.2, 4.4),
    overlap_weight=Fade(1.1, 1.8),
    door_weight=Fade(0.45, 0.9),
    deep_weight=2.2,
    floor_weight=Fade(1.0, 3.0),
    growth=1,
    floor_step=0.1,
)
TARGET_PACKING = TARGET_POOLING._replace(
    view=View.PACKED,
    moves=_shares(0.15, 0.03, 0.5, 0.05, 0.08, 0.065, 0.045, 0.065, 0.06, 0.1, 0.13),
    temperature=Fade(0.023, 0.0047),
    candidates=Fade(30, 300),
    reach=2.0,
    same_door=0.5,
    aim=0.32,
    look_every=1,
    margin=0.2,
    aimed_margin=0.2,
    visit_price=0.1,
    credit=1.9,
    noise=0.5,
    work_weight=0.13,
    pressure=Fade(2.2, 0.55),
    short_weight=Fade(0.56, 0.7),
    unit_weight=Fade(0.85, 1.0),
    overlap_weight=Fade(1.2, 1.0),
    floor_weight=Fade(5.0, 10.0),
    growth=0.95,
    growth_step=0.2,
    kept=0.95,
)
HOT_TARGET_PACKING = TARGET_PACKING._replace(temperature=Fade(0.09, 0.006), candidates=Fade(8, 300))
# With many trucks, pooling decides the result. It gets further by caring more for visits and less for clashes, of which
# packing, with so many doors, mends most.
LARGE_TARGET_POOLING = TARGET_POOLING._replace(
    moves=_shares(0.326, 0, 0.055, 0, 0, 0.04, 0.036, 0.025, 0.015, 0.023, 0.005),
    loads=Fade(1.3, 2.0),
    temperature=Fade(0.147, 0.02),
    reach=1.3,
    credit=Fade(2.4, 0.25),
    noise=0.17,
    work_weight=0.28,
    pressure=Fade(12.0, 3.7),
    short_weight=Fade(0.2, 0.27),
    unit_weight=Fade(1.2, 2.5),
    overlap_weight=Fade(0.4, 0.7),
    door_weight=Fade(0.23, 0.64),
    deep_weight=1.4,
)
# With few moves for each truck, ending visits gains sooner than finding better times does.
HURRIED_TARGET_POOLING = LARGE_TARGET_POOLING._replace(loads=Fade(3.2, 1.7), pressure=Fade(8.4, 2.6))
HUGE_TARGET_POOLING = HURRIED_TARGET_POOLING._replace(loads=Fade(3.2, 0.8), pressure=Fade(8.4, 4.0), closes_up=True)
LARGE_TARGET_PACKING = TARGET_PACKING._replace(temperature=Fade(0.012, 0.003), aim=0.55)
# Here `softness` is the share of the cost that is the mean end of the doors.
ORDERING = EXPLORING._replace(view=View.ORDERED, temperature=Fade(1.2, 0.06), softness=0.8)


class Method(NamedTuple):
    """The stages of a cycle, each with its share of the moves."""

    stages: tuple[tuple[Stage, float], ...]
    moves_per_pair: int  # of trucks, in a cycle: small days gain from many restarts, and large ones from one cooling


EXACT = Method(((EXPLORING, 1),), 600)
SUM = Method(((POOLING, 0.65), (PACKING, 0.28), (POLISHING, 0.07)), 1000)
FEW_DOORS = Method(((HOT_PACKING, 0.93), (POLISHING, 0.07)), 50)
FULL_DOORS = Method(((FULL_POOLING, 0.5), (FULL_PACKING, 0.47), (POLISHING, 0.03)), 100)
CREWED = Method(((CREWED_POOLING, 0.7), (POLISHING, 0.3)), 1000)
TARGET = Method(((TARGET_POOLING, 0.44), (TARGET_PACKING, 0.44), (POLISHING, 0.12)), 300)
ONE_DOCK_TARGET = Method(((HOT_TARGET_PACKING, 0.9), (POLISHING, 0.1)), 100)
LARGE_TARGET = Method(((LARGE_TARGET_POOLING, 0.68), (LARGE_TARGET_PACKING, 0.32)), 300)
HURRIED_TARGET = Method(((HURRIED_TARGET_POOLING, 0.68), (LARGE_TARGET_PACKING, 0.32)), 300)
HUGE_TARGET = Method(((HUGE_TARGET_POOLING, 0.87), (LARGE_TARGET_PACKING, 0.13)), 300)
HUB = Method(((ORDERING, 0.85), (TARGET_PACKING, 0.15)), 100)

# Cut-offs by a day's size
EXACT_BELOW = 20  # trucks; the default of the parameter `exact_below`
MELTING_TRUCKS = 4  # with more, the share of an exact cycle that melts its start soon falls
LARGE_TRUCKS = 100  # from here on, timing the whole day at each move is too slow, and a target pools longer
SHARED_TRUCKS = 400  # from here on, a team shares one solution
HUGE_TRUCKS = 20_000  # there packing is so slow that it seldom beats dispatching
HURRIED_MOVES = 1000  # for each truck, in a whole run
FEW_DOORS_BELOW = 6  # for a side of a single dock
CREW_BINDS_BELOW = 0.8  # of the crew that working every door would take

# Cycles, in shares of the run
FIRST_SHARE = 0.03  # for a quick first cycle
INITIAL_SHARE = 0.15  # for improving a schedule that the user gave
REHEAT_AFTER = 0.2  # from here on, cycles build on the best schedule
REHEAT_CHANCE = 0.3  # the same for an exact cycle
REHEAT_SKIPS = 0.15, 0.3, 0.45  # shares of the first stage, in turn, so that a team's members choose alike

# Reviews
REVIEW_EVERY = 18  # moves for each visit
FEWEST_REVIEWS = 300  # in a cycle, or prices, weights and the target have no time to settle
DECODE_EVERY = 8  # reviews, in the pooled view of a sum
MIRROR_EVERY = 8  # reviews, in the ordered view
PERIODS_A_VISIT = 10
TRUCKS_A_DOOR, MOST_STRETCH = 14, 8  # with more trucks for each door, moves reach further, up to this factor

# Teams
WINDOW_TRUCKS, WINDOW_VISITS = 100, 4.5  # in a narrower window, too few trucks can trade goods or places
MOST_PRODUCT_PARTS, PRODUCTS_IN_A_PART = 6, 4  # with more parts, too many of them fill the same idle doors
