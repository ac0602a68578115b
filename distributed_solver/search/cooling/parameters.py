"""Setting the kernels' parameters from a stage and how far it has come."""

from collections.abc import Mapping

import numpy as np

from ..moves.kinds import MOVE_LOADS, NEED_TIGHT_FLOOR, NEED_TWO_DOCKS, Kind
from ..solution.workspace import Workspace
from .stages import ExactStage, LocalStage, Stage

# On a large day, annealing tries several moves in a row on one truck, while its data are in the processor's cache.
_DWELL, _DWELL_TRUCKS = 16, 400
_TIGHT_FLOOR = 3  # in mean truckloads; a larger one seldom needs visits to meet at one instant
_FEW_TRUCKS = 8  # with more, moving many visits at once seldom pays
_LEANING = 0.3  # toward moves that pay; 0 would keep the stage's shares


def set_parameters(s: Workspace, stage: Stage, progress: float, tabu: bool, settings: Mapping[str, float]) -> None:
    params = s.params
    if isinstance(stage, LocalStage):
        _weigh_rules(s, stage, progress)
        unit = s.mean_visit
    elif isinstance(stage, ExactStage):
        unit = 2 * s.mean_visit / s.door_count
        _weigh_times(s, stage, progress, unit)
    params["temperature"] = settings["heat"] * unit * stage.temperature.at(progress)
    params["aim"], params["reach"] = stage.aim, stage.reach
    price = params["visit_price"] = stage.visit_price * s.mean_visit
    params["credit"], params["noise"] = price * stage.credit.at(progress), price * stage.noise
    params["dwell"] = 0 if tabu or s.truck_count < _DWELL_TRUCKS else _DWELL
    if tabu:
        params["candidates"] = max(1, stage.candidates.at(progress) / settings["heat"])
        params["tenure"], params["wear"] = settings["tenure"], settings["wear"] * params["temperature"]
    _share_moves(s, stage, progress)


def _weigh_rules(s: Workspace, stage: LocalStage, progress: float) -> None:
    params = s.params
    params["pressure"] = max(1.2, stage.pressure.at(progress) * s.door_count / 2)
    params["depth_weight"], params["overlap_weight"], params["early_weight"] = stage.work, stage.overlap.at(progress), 1
    params["short_weight"] = stage.shortage.at(progress)
    params["unit_weight"] = stage.shortage_units.at(progress) / s.truckload
    params["floor_weight"] = stage.floor / s.truckload
    params["group_weight"], params["deep_weight"] = stage.backlog.at(progress) / s.mean_visit, stage.deep_backlog
    params["margin"] = stage.margin * s.mean_visit


def _weigh_times(s: Workspace, stage: ExactStage, progress: float, unit: float) -> None:
    params, fade = s.params, min(1, 1.05 - progress**4)  # in the end only the makespan counts
    params["softness"], params["flow_weight"] = stage.softness * max(fade, 0.15), stage.flow * fade
    params["inbound_weight"], params["overflow_weight"] = stage.inbound, stage.overflow * unit / s.truckload


def _share_moves(s: Workspace, stage: Stage, progress: float) -> None:
    """Lean toward the kinds of move that have lately gained most for each try."""
    shares = np.array([stage.moves.get(kind, 0.0) for kind in Kind])
    if isinstance(stage, LocalStage):
        shares[MOVE_LOADS] *= stage.loads.at(progress)
    if s.dock_count == 1:
        shares[NEED_TWO_DOCKS] = 0
    own_docks = (int(s.now["docks"]) & (1 << s.dock_count) - 1).bit_count()
    shares[MOVE_LOADS] *= (s.dock_count - 1) / max(own_docks - 1, 1)  # most of those drawn lead to another's dock
    tight = s.dock["capacity"].min() <= _TIGHT_FLOOR * s.truckload
    shares[NEED_TIGHT_FLOOR] *= tight * min(1, _FEW_TRUCKS / s.truck_count) ** 2
    kinds = s.kind[: len(Kind)]
    gain = (kinds["gained"] + 1e-9) / (kinds["tried"] + 1)
    usual = gain @ shares / shares.sum()
    cumulative = (shares * np.minimum(np.maximum(gain / usual, 0.1), 10) ** _LEANING).cumsum()
    kinds["share"] = cumulative / cumulative[-1]
    kinds["gained"] *= 0.9
    kinds["tried"] *= 0.9
