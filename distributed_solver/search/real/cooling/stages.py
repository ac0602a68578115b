"""The settings of each stage of a cycle, tuned on days from `generate`.

Costs are in the worth of a tick to a mean truck, times are in mean visits and goods in mean truckloads, so that the
same numbers suit days of any scale.
"""

from collections.abc import Mapping
from typing import NamedTuple

from ...cooling.stages import Fade
from ..moves.kinds import Kind
from ..solution.workspace import EXACT, PACKED, POOLED


class Stage(NamedTuple):
    view: int
    temperature: Fade
    candidates: Fade  # what a tabu step looks at, which acts as its temperature
    moves: Mapping[Kind, float]
    reach: float  # how far a move usually takes a visit, where doors serve a usual number
    flow: Fade  # a tick of any truck's stay, which gives a flat objective a slope
    visit: Fade = Fade(0.01, 0.001)  # a truck's second or later visit
    aim: float = 0.1  # the share of moves that start from a visit in trouble
    margin: float = 0.1  # a move that looks worse than this before its stock is counted is given up
    # For each tick by which a rule is broken
    shortage: Fade = Fade(0.7, 3.2)
    shortage_units: Fade = Fade(2.0, 4.0)
    overlap: Fade = Fade(3.0, 4.0)
    doors: Fade = Fade(0.25, 3.8)
    floor: Fade = Fade(0.25, 3.4)
    growth: float = 1.06  # of a weight at each review, while its rule stays broken
    kept: float = 0.993  # of a weight whose rule is kept
    door_step: float = 0.5  # of a price toward its resource's overuse, at each review
    floor_step: float = 0.3
    door_share: float = 0.985  # of the doors' time that can be filled
    floor_reserve: float = 0.05  # kept free on average, for the peaks within a period
    makespan_width: Fade = Fade(0.5, 0.02)  # how far beyond the target makespan trucks may end, for each door
    # Repaying goods that change docks
    repay_in_full: float = 0.25
    noise: float = 1.7  # in choosing who repays, where causing a new visit counts 1
    distance: float = 3.3  # the same for being a whole day away
    extra_visits: float = 1.3  # a move that adds many more is rarely worth pricing


POOLING = Stage(
    view=POOLED,
    temperature=Fade(0.65, 0.042),
    candidates=Fade(3, 50),
    moves={
        Kind.RELOCATE: 0.13,
        Kind.RETIME: 0.1,
        Kind.SWAP: 0.19,
        Kind.REROUTE: 0.1,
        Kind.MOVE_VISIT: 0.2,
        Kind.MERGE_VISIT: 0.08,
        Kind.MOVE_LINE: 0.1,
        Kind.MOVE_UNITS: 0.1,
    },
    reach=0.85,
    flow=Fade(0.2, 0.02),
)
PACKING = Stage(
    view=PACKED,
    temperature=Fade(0.23, 0.015),
    candidates=Fade(20, 300),
    moves={
        Kind.RELOCATE: 0.22,
        Kind.RETIME: 0.07,
        Kind.SWAP: 0.25,
        Kind.SWAP_SEGMENTS: 0.09,
        Kind.SWAP_TAILS: 0.05,
        Kind.REROUTE: 0.03,
        Kind.MOVE_VISIT: 0.06,
        Kind.MERGE_VISIT: 0.04,
        Kind.MOVE_LINE: 0.06,
        Kind.MOVE_UNITS: 0.13,
    },
    reach=1.9,
    flow=Fade(0.025, 0.002),
    margin=0.04,
    shortage=Fade(1.0, 25.0),
    shortage_units=Fade(1.8, 2.3),
    overlap=Fade(1.3, 15.0),
    floor=Fade(2.6, 45.0),
    floor_step=0.09,
    floor_reserve=0.18,
    noise=1.1,
    extra_visits=2.0,
)
EXPLORING = Stage(
    view=EXACT,
    temperature=Fade(0.6, 0.02),
    candidates=Fade(4, 100),
    moves={
        Kind.RELOCATE: 0.25,
        Kind.RETIME: 0.08,
        Kind.SWAP: 0.15,
        Kind.SWAP_SEGMENTS: 0.04,
        Kind.SWAP_TAILS: 0.06,
        Kind.REROUTE: 0.05,
        Kind.MOVE_VISIT: 0.08,
        Kind.MERGE_VISIT: 0.06,
        Kind.MOVE_LINE: 0.08,
        Kind.MOVE_UNITS: 0.15,
    },
    reach=2.0,
    flow=Fade(0.1, 0.003),
)
ONE_DOCK_PACKING = PACKING._replace(temperature=Fade(6.0, 0.04), flow=Fade(0.003, 0.0001))
POLISHING = EXPLORING._replace(temperature=Fade(0.05, 0.005), candidates=Fade(60, 300), flow=Fade(0.01, 0.001))
# For polish.py, which has no time to mend a broken rule
TIDYING = PACKING._replace(
    temperature=Fade(0.05, 0.005), shortage=Fade(1000, 1000), overlap=Fade(1000, 1000), floor=Fade(30, 30)
)
