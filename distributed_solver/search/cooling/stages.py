"""The settings of each stage of a cycle, tuned on days from `generate`.

Temperatures and margins are in mean visit lengths, and weights of units are for a mean truckload, so that the same
numbers suit days of any scale.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..evaluation import EXACT, PACKED, POOLED
from ..moves.kinds import Kind


class Fade(NamedTuple):
    """A value that moves geometrically through a stage."""

    first: float
    last: float

    def at(self, progress: float) -> float:
        return self.first * (self.last / self.first) ** progress


_STEADY = Fade(1, 1)


@dataclass(frozen=True)
class Stage:
    view: int
    temperature: Fade
    candidates: Fade  # what a tabu step looks at, which acts as its temperature
    moves: Mapping[Kind, float]
    aim: float  # the share of moves that start from a visit in trouble
    reach: float  # how far a move usually takes a visit
    # For the rough cost of repaying goods that change docks
    visit_price: float  # what a visit more costs
    credit: Fade  # what a move may usually seem to cost before it is given up, in visits
    noise: float  # on the cost of each way, in visits


@dataclass(frozen=True)
class LocalStage(Stage):
    """Costs are for each tick by which a rule is broken."""

    pressure: Fade  # what a tick of makespan is worth, for each door
    work: float  # a tick more at a door
    shortage: Fade
    shortage_units: Fade
    overlap: Fade
    floor: float
    margin: float  # a move that looks worse than this before its stock is counted is given up
    loads: Fade = _STEADY  # a factor on the shares of the moves between docks
    # Pooled only
    backlog: Fade = _STEADY
    deep_backlog: float = 0  # the weight of its square: packing hides many small backlogs, but not one deep one
    closes_up: bool = False  # whether outbound visits are also shifted toward the inbound ones
    # Packed only
    weight_growth: float = 0  # for a rule that stays broken


@dataclass(frozen=True)
class ExactStage(Stage):
    """Costs are in ticks of makespan, and temperatures are divided by the number of doors."""

    softness: float
    inbound: float
    flow: float
    overflow: float


POOLING = LocalStage(
    view=POOLED,
    temperature=Fade(0.1, 0.03),
    candidates=Fade(8, 60),
    moves={
        Kind.RELOCATE: 0.326,
        Kind.SWAP: 0.13,
        Kind.REORDER_ROUTE: 0.03,
        Kind.SWAP_TRUCKS: 0.035,
        Kind.MOVE_VISIT: 0.08,
        Kind.MERGE_VISIT: 0.04,
        Kind.MOVE_LINE: 0.06,
        Kind.MOVE_UNITS: 0.033,
    },
    aim=0.0,
    reach=1.2,
    visit_price=0.25,
    credit=Fade(1.9, 0.45),
    noise=0.2,
    pressure=Fade(10.0, 5.4),
    work=0.2,
    shortage=Fade(0.33, 0.33),
    shortage_units=Fade(2.2, 4.4),
    overlap=Fade(1.1, 1.8),
    floor=1.0,
    margin=0.25,
    backlog=Fade(0.45, 0.9),
    deep_backlog=2.2,
)
PACKING = LocalStage(
    view=PACKED,
    temperature=Fade(0.023, 0.0047),
    candidates=Fade(30, 300),
    moves={
        Kind.RELOCATE: 0.15,
        Kind.SWAP: 0.5,
        Kind.SWAP_TAILS: 0.08,
        Kind.SWAP_PAIR: 0.05,
        Kind.REORDER_ROUTE: 0.045,
        Kind.SWAP_TRUCKS: 0.065,
        Kind.CHANGE_HOLD: 0.03,
        Kind.MOVE_VISIT: 0.065,
        Kind.MERGE_VISIT: 0.06,
        Kind.MOVE_LINE: 0.1,
        Kind.MOVE_UNITS: 0.13,
    },
    aim=0.32,
    reach=2.0,
    visit_price=0.1,
    credit=Fade(1.9, 1.9),
    noise=0.5,
    pressure=Fade(2.2, 0.55),
    work=0.13,
    shortage=Fade(0.56, 0.7),
    shortage_units=Fade(0.85, 1.0),
    overlap=Fade(1.2, 1.0),
    floor=3.0,
    margin=0.2,
    weight_growth=0.15,
)
EXPLORING = ExactStage(
    view=EXACT,
    temperature=Fade(0.22, 0.003),
    candidates=Fade(8, 100),
    moves={
        Kind.RELOCATE: 0.2,
        Kind.SWAP: 0.1,
        Kind.SWAP_TAILS: 0.08,
        Kind.SWAP_PAIR: 0.03,
        Kind.REORDER_ROUTE: 0.06,
        Kind.SWAP_TRUCKS: 0.035,
        Kind.MOVE_VISIT: 0.06,
        Kind.MERGE_VISIT: 0.065,
        Kind.MOVE_LINE: 0.047,
        Kind.MOVE_UNITS: 0.22,
        Kind.BRING_TOGETHER: 0.15,
        Kind.SCATTER: 0.05,
    },
    aim=0.13,
    reach=1.85,
    visit_price=1.0,
    credit=Fade(2.5, 2.5),
    noise=2.0,
    softness=0.024,
    inbound=0.21,
    flow=0.56,
    overflow=2.5,
)
# On a day of a few trucks, one move changes so much that the usual heat never leaves the start's choice of docks.
MELTING = replace(EXPLORING, temperature=Fade(2.0, 0.22), candidates=Fade(1, 8))
# With many trucks, pooling decides the result. It gets further by caring more for visits and less for clashes, of which
# packing, with so many doors, mends most.
LARGE_POOLING = replace(
    POOLING,
    temperature=Fade(0.147, 0.02),
    moves={
        Kind.RELOCATE: 0.326,
        Kind.SWAP: 0.055,
        Kind.REORDER_ROUTE: 0.036,
        Kind.SWAP_TRUCKS: 0.04,
        Kind.MOVE_VISIT: 0.025,
        Kind.MERGE_VISIT: 0.015,
        Kind.MOVE_LINE: 0.023,
        Kind.MOVE_UNITS: 0.005,
    },
    loads=Fade(1.3, 2.0),
    reach=1.3,
    visit_price=0.25,
    credit=Fade(2.4, 0.25),
    noise=0.17,
    pressure=Fade(12.0, 3.7),
    work=0.28,
    shortage=Fade(0.2, 0.27),
    shortage_units=Fade(1.2, 2.5),
    overlap=Fade(0.4, 0.7),
    backlog=Fade(0.23, 0.64),
    deep_backlog=1.4,
)
# With few moves for each truck, ending visits gains sooner than finding better times does.
HURRIED_POOLING = replace(LARGE_POOLING, loads=Fade(3.2, 1.7), pressure=Fade(8.4, 2.6))
HUGE_POOLING = replace(HURRIED_POOLING, loads=Fade(3.2, 0.8), pressure=Fade(8.4, 4.0), closes_up=True)
LARGE_PACKING = replace(PACKING, temperature=Fade(0.012, 0.003), aim=0.55)
# With one dock there is nothing to pool, so packing has to start hot.
ONE_DOCK_PACKING = replace(PACKING, temperature=Fade(0.09, 0.006), candidates=Fade(8, 300), floor=4.0)
POLISHING = replace(
    EXPLORING,
    temperature=Fade(0.02, 0.003),
    candidates=Fade(60, 300),
    moves={**EXPLORING.moves, Kind.SWAP: 0.2, Kind.MOVE_LINE: 0.08, Kind.MOVE_UNITS: 0.16},
    aim=0.25,
    reach=1.5,
)
