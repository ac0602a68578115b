"""Setting the kernels' parameters from a stage and how far it has come."""

from collections.abc import Mapping

import numpy as np

from ..moves.kinds import NEED_TWO_DOCKS, Kind
from ..solution.convert import visit_numbers
from ..solution.tables import MOST_PERIODS
from ..solution.workspace import QUANTA, Workspace
from .stages import Stage

_AT_RISK = 0.03  # how much of its lateness rate a truck feels while it is on time
_LATE = 0.3
_PERIODS_A_VISIT = 10
_TRUCKS_A_DOOR, _MOST_STRETCH = 14, 8  # with more, moves reach further
_STEADY = (
    *("aim", "growth", "kept", "door_step", "floor_step", "door_share", "floor_reserve"),
    *("repay_in_full", "noise", "distance", "extra_visits"),
)
_SPARE_TIME = 1.1  # the horizon, as a multiple of the makespan


def tick_worth(s: Workspace) -> float:
    """What a tick of delay costs a mean truck, in the current solution."""
    visits = s.visit[visit_numbers(s)]
    late = np.zeros(s.truck_count, np.bool_)
    late[visits["truck"][visits["end"] > s.truck["due"][visits["truck"]]]] = True
    rates = s.truck["turnaround"] + s.truck["lateness"] * (_AT_RISK + _LATE * late)
    fees = s.truck["late_fee"].mean() + s.change_fee * len(s.announced) / s.truck_count + s.visit_fee
    return float(rates.mean() + 0.3 * fees / s.visit_length + s.makespan_rate / s.door_count) or 1.0


def set_horizon(s: Workspace, horizon: int) -> None:
    """Cut the time until `horizon` into the periods by which doors and floors are counted."""
    periods = max(1, min(int(_PERIODS_A_VISIT * horizon / s.visit_length), horizon, MOST_PERIODS))
    s.now["horizon"], s.now["periods"], s.now["supplied"] = horizon, periods, 0
    s.now["quanta_a_tick"] = periods * QUANTA / horizon


def horizon_after(s: Workspace, makespan: int) -> int:
    return int(_SPARE_TIME * max(makespan, s.last_pinned) + 2 * s.visit_length) + s.transfer + 1


def set_parameters(
    s: Workspace, stage: Stage, progress: float, worth: float, tabu: bool, settings: Mapping[str, float]
) -> None:
    params, visit = s.params, worth * s.visit_length
    params["temperature"] = settings["heat"] * visit * stage.temperature.at(progress)
    params["flow_weight"] = worth * stage.flow.at(progress)
    params["visit_weight"] = s.visit_fee + visit * stage.visit.at(progress)
    params["margin"] = visit * stage.margin
    params["short_weight"] = worth * stage.shortage.at(progress)
    params["unit_weight"] = worth * stage.shortage_units.at(progress) / s.truckload
    params["overlap_weight"] = params["deadline_weight"] = worth * stage.overlap.at(progress)
    params["door_weight"], params["floor_weight"] = worth * stage.doors.at(progress), worth * stage.floor.at(progress)
    params["target_weight"] = s.makespan_rate / (s.visit_length * s.door_count * stage.makespan_width.at(progress))
    if tabu:
        params["candidates"] = max(1, stage.candidates.at(progress) / settings["heat"])
        params["tenure"], params["wear"] = settings["tenure"], settings["wear"] * params["temperature"]


def enter_stage(s: Workspace, stage: Stage) -> None:
    """Set what does not change during the stage."""
    s.now["stage"] = stage.view
    for name in _STEADY:
        s.params[name] = getattr(stage, name)
    s.params["reach"] = stage.reach * min(max(1, s.truck_count / s.door_count / _TRUCKS_A_DOOR), _MOST_STRETCH)
    shares = np.array([stage.moves.get(kind, 0.0) for kind in Kind])
    if s.dock_count == 1:
        shares[NEED_TWO_DOCKS] = 0
    s.kind["share"][: len(Kind)] = shares.cumsum() / shares.cumsum()[-1]
