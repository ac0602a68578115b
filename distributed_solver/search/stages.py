"""The settings of each stage of a cycle, tuned on days from `generate`.

Temperatures and margins are in mean visit lengths, and weights of units are for a mean truckload, so that the same
numbers suit days of any scale.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from .moves.kinds import Kind

POOLED, PACKED, EXACT = range(3)  # the views of evaluation/__init__.py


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


def _moves(*shares: float) -> dict[Kind, float]:
    return dict(zip(Kind, shares))


POOLING = LocalStage(
    POOLED,
    Fade(0.08, 0.02),
    Fade(8, 60),
    _moves(0.2, 0.15, 0, 0, 0.03, 0.05, 0, 0.2, 0.15, 0.12, 0.1),
    0.0,
    1.5,
    Fade(4.0, 4.0),
    0.3,
    0.3,
    1.5,
    0.5,
    1.0,
    1.0,
    0.2,
    0.0,
)
PACKING = LocalStage(
    PACKED,
    Fade(0.03, 0.005),
    Fade(30, 300),
    _moves(0.15, 0.3, 0.08, 0.05, 0.03, 0.05, 0.03, 0.05, 0.06, 0.1, 0.1),
    0.2,
    1.5,
    Fade(2.0, 0.4),
    0.2,
    0.7,
    1.0,
    1.0,
    2.0,
    0.0,
    0.2,
    0.1,
)
EXPLORING = ExactStage(
    EXACT,
    Fade(0.2, 0.003),
    Fade(8, 100),
    _moves(0.2, 0.2, 0.06, 0.03, 0.06, 0.05, 0, 0.08, 0.08, 0.08, 0.16),
    0.25,
    1.5,
    0.02,
    0.3,
    0.5,
    2.5,
)
POLISHING = replace(EXPLORING, temperature=Fade(0.02, 0.003), candidates=Fade(60, 300))
TUNE = dict(
    pooled=0.6,
    exact=0.1,
    exact_most=200.0,
    cycle=1500.0,
    power=2.0,
    first=0.03,
    revisit=0.5,
    rewind=0.5,
    patience=2.0,
    x1=1.0,
    x2=1.5,
    x3=1.0,
    x4=1.0,
    x5=0.0,
    x6=4.0,
    adapt=0.3,
    decay=0.95,
    tend=16.0,
    gain=0.02,
    cap=1.0,
    adopt=0.0,
    team=400.0,
    wear=0.1,
    tenure=5.0,
    solo=0.95,
)
