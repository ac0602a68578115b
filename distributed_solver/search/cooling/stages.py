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


@dataclass(frozen=True)
class Stage:
    view: int
    temperature: Fade
    candidates: Fade  # what a tabu step looks at, which acts as its temperature
    moves: Mapping[Kind, float]
    aim: float  # the share of moves that start from a visit in trouble
    reach: float  # how far a move usually takes a visit


@dataclass(frozen=True)
class LocalStage(Stage):
    """Costs are for each tick by which a rule is broken."""

    pressure: Fade  # what a tick of makespan is worth, for each door
    work: float  # a tick more at a door
    shortage: float
    shortage_units: float
    overlap: float
    floor: float
    backlog: float  # pooled only
    margin: float  # a move that looks worse than this before its stock is counted is given up
    weight_growth: float  # for a rule that stays broken


@dataclass(frozen=True)
class ExactStage(Stage):
    """Costs are in ticks of makespan, and temperatures are divided by the number of doors."""

    softness: float
    inbound: float
    flow: float
    overflow: float


POOLING = LocalStage(
    view=POOLED,
    temperature=Fade(0.096, 0.025),
    candidates=Fade(8, 60),
    moves={
        Kind.RELOCATE: 0.326,
        Kind.SWAP: 0.328,
        Kind.REORDER_ROUTE: 0.03,
        Kind.SWAP_TRUCKS: 0.035,
        Kind.MOVE_VISIT: 0.206,
        Kind.MERGE_VISIT: 0.097,
        Kind.MOVE_LINE: 0.145,
        Kind.MOVE_UNITS: 0.069,
    },
    aim=0.0,
    reach=1.2,
    pressure=Fade(8.0, 6.0),
    work=0.2,
    shortage=0.45,
    shortage_units=4.1,
    overlap=1.5,
    floor=1.0,
    backlog=0.74,
    margin=0.25,
    weight_growth=0.0,
)
PACKING = LocalStage(
    view=PACKED,
    temperature=Fade(0.025, 0.004),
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
    pressure=Fade(2.0, 0.5),
    work=0.16,
    shortage=0.7,
    shortage_units=1.0,
    overlap=1.0,
    floor=3.0,
    backlog=0.0,
    margin=0.2,
    weight_growth=0.14,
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
    temperature=Fade(0.14, 0.025),
    moves={**POOLING.moves, Kind.SWAP: 0.13, Kind.MOVE_LINE: 0.087, Kind.MOVE_UNITS: 0.028},
    reach=2.0,
    work=0.5,
    shortage=0.2,
    shortage_units=3.5,
    overlap=0.5,
)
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
