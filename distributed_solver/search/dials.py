"""Setting the kernels' dials from a stage and how far it has come."""

from collections.abc import Mapping

import numpy as np

from .moves.kinds import NEED_TWO_DOCKS, Kind
from .stages import ExactStage, LocalStage, Stage
from .workspace import Workspace

# On a large day, annealing tries several moves in a row on one truck, while its data are in the processor's cache.
_DWELL, _DWELL_TRUCKS = 16, 400
_LEANING = 0.3  # toward moves that pay; 0 would keep the stage's shares


def turn_dials(s: Workspace, stage: Stage, progress: float, tabu: bool, settings: Mapping[str, float]) -> None:
    dial = s.dial
    if isinstance(stage, LocalStage):
        _weigh_rules(s, stage, progress)
        unit = s.visit_length
    elif isinstance(stage, ExactStage):
        unit = 2 * s.visit_length / s.door_count
        _weigh_times(s, stage, progress, unit)
    dial["temperature"] = settings["heat"] * unit * stage.temperature.at(progress)
    dial["aim"], dial["reach"] = stage.aim, stage.reach
    dial["dwell"] = 0 if tabu or s.truck_count < _DWELL_TRUCKS else _DWELL
    if tabu:
        dial["candidates"] = max(1, stage.candidates.at(progress) / settings["heat"])
        dial["tenure"], dial["wear"] = settings["tenure"], settings["wear"] * dial["temperature"]
    _share_moves(s, stage)


def _weigh_rules(s: Workspace, stage: LocalStage, progress: float) -> None:
    dial = s.dial
    dial["pressure"] = max(1.2, stage.pressure.at(progress) * s.door_count / 2)
    dial["depth_weight"], dial["overlap_weight"], dial["early_weight"] = stage.work, stage.overlap, 1
    dial["short_weight"], dial["unit_weight"] = stage.shortage, stage.shortage_units / s.truckload
    dial["floor_weight"], dial["lane_weight"] = stage.floor / s.truckload, stage.backlog / s.visit_length
    dial["margin"] = stage.margin * s.visit_length


def _weigh_times(s: Workspace, stage: ExactStage, progress: float, unit: float) -> None:
    dial, fade = s.dial, min(1, 1.05 - progress**4)  # in the end only the makespan counts
    dial["softness"], dial["flow_weight"] = stage.softness * max(fade, 0.15), stage.flow * fade
    dial["inbound_weight"], dial["overflow_weight"] = stage.inbound, stage.overflow * unit / s.truckload


def _share_moves(s: Workspace, stage: Stage) -> None:
    """Lean toward the kinds of move that have lately gained most for each try."""
    shares = np.array([stage.moves.get(kind, 0.0) for kind in Kind])
    if s.dock_count == 1:
        shares[NEED_TWO_DOCKS] = 0
    gain = (s.kind["gained"] + 1e-9) / (s.kind["tried"] + 1)
    usual = gain @ shares / shares.sum()
    cumulative = (shares * np.minimum(np.maximum(gain / usual, 0.1), 10) ** _LEANING).cumsum()
    s.kind["share"] = cumulative / cumulative[-1]
    s.kind["gained"] *= 0.9
    s.kind["tried"] *= 0.9
