"""The slow decisions, which Python takes between blocks of moves: parameters, shares of moves, and the target."""

import math
from collections.abc import Mapping

import numpy as np

from . import settings
from .moves import MOVE_LOADS, NEED_TWO_DOCKS
from .pricing.backlog import balanced_target
from .pricing.review import review
from .settings import Fade, Setting, Stage
from .solution import View
from .solution.convert import visit_numbers
from .solution.workspace import MOST_PERIODS, QUANTA, Workspace
from .state import Target
from .timetable.exact import decode
from .timing import INBOUND

_AT_RISK, _LATE = 0.03, 0.3  # how much of its lateness rate a truck feels while it is on time, and while it is late
_SPARE_TIME = 1.1  # the horizon, as a multiple of the makespan
_LEAST_GAIN, _MOST_GAIN = 0.02, 1.0  # of the target, in mean visits for each review
_CLOSING_STEP, _CLOSING_STEPS = 0.2, 4  # in mean visits; and at most in a review, as each reads the whole day

_FOR_A_VISIT = "temperature", "margin", "aimed_margin", "floor_margin", "visit_price", "visit_weight"
_FOR_A_TICK = (
    "flow_weight",
    "work_weight",
    "short_weight",
    "unit_weight",
    "overlap_weight",
    "door_weight",
    "floor_weight",
)


def tick_worth(s: Workspace) -> float:
    """What a tick of delay costs a mean truck, in the current solution."""
    visits, terms = s.visit[visit_numbers(s)], s.terms
    late = np.zeros(s.truck_count, np.bool_)
    late[visits["truck"][visits["end"] > terms["due"][visits["truck"]]]] = True
    rates = terms["turnaround"] + terms["lateness"] * (_AT_RISK + _LATE * late)
    fees = terms["late_fee"].mean() + s.change_fee * len(s.announced) / s.truck_count + s.visit_fee
    return float(rates.mean() + 0.3 * fees / s.visit_length + s.makespan_rate / s.door_count) or 1.0


def horizon_after(s: Workspace, makespan: int) -> int:
    return int(_SPARE_TIME * max(makespan, s.last_pinned) + 2 * s.visit_length) + s.transfer + 1


def set_horizon(s: Workspace, horizon: int) -> None:
    """Cut the time until `horizon` into the periods by which resources are counted."""
    periods = max(1, min(int(settings.PERIODS_A_VISIT * horizon / s.visit_length), horizon, MOST_PERIODS))
    s.now["horizon"], s.now["periods"], s.now["is_supplied"] = horizon, periods, 0
    s.now["quanta_a_tick"] = periods * QUANTA / horizon


def set_parameters(s: Workspace, stage: Stage, progress: float, worth: float, chosen: Mapping[str, float]) -> None:
    """From a stage and how far it has come. `chosen` are the user's parameters, which hold `tenure` for tabu search."""
    s.now["in_view"], s.now["has_target"], worth = stage.view, stage.has_target, 1 if stage.has_target else worth
    values = {name: _at(value, progress) for name, value in zip(stage._fields[3:], stage[3:], strict=True)}
    values |= {name: values[name] * worth for name in _FOR_A_TICK}
    values |= {name: values[name] * worth * s.visit_length for name in _FOR_A_VISIT}
    values["temperature"] *= chosen["heat"]
    values["unit_weight"] /= s.truckload
    values["credit"], values["noise"] = (values[name] * values["visit_price"] for name in ("credit", "noise"))
    values["visit_weight"] += s.visit_fee + values["work_weight"] * (s.changeover + s.mean_visit_time)
    values["pressure"] = max(1.2, values["pressure"] * s.door_count / 2)
    if not stage.has_target:
        values["makespan_weight"] = s.makespan_rate / (s.visit_length * s.door_count * values["makespan_width"])
        values["reach"] *= min(max(1, s.truck_count / s.door_count / settings.TRUCKS_A_DOOR), settings.MOST_STRETCH)
    if "tenure" in chosen:
        values["candidates"] = max(1, values["candidates"] / chosen["heat"])
        values["tenure"], values["wear"] = chosen["tenure"], chosen["wear"] * values["temperature"]
    else:
        values["candidates"] = 0
    for name in s.params.dtype.names:
        s.params[name] = values.get(name, 0)
    _share_moves(s, stage, values["loads"])


def _at(setting: Setting, progress: float) -> float:
    return setting.at(progress) if isinstance(setting, Fade) else setting


def _share_moves(s: Workspace, stage: Stage, loads: float) -> None:
    """Lean toward the kinds of move that have lately gained most for each try."""
    shares, kinds = np.array([*stage.moves.values()], float), s.kind
    own_docks = (int(s.now["docks"]) & (1 << s.dock_count) - 1).bit_count()
    shares[MOVE_LOADS] *= loads * (s.dock_count - 1) / max(own_docks - 1, 1)  # most draws lead to another's dock
    shares[NEED_TWO_DOCKS] *= s.dock_count > 1
    gain = (kinds["gained"] + 1e-9) / (kinds["tried"] + 1)
    usual = gain @ shares / shares.sum()
    cumulative = (shares * np.minimum(np.maximum(gain / usual, 0.1), 10) ** stage.leaning).cumsum()
    kinds["share"] = cumulative / cumulative[-1]
    kinds["gained"] *= 0.9
    kinds["tried"] *= 0.9


def steer_target(s: Workspace, stage: Stage, target: Target) -> Target:
    """Review the day, and move the target toward where a tick less would cost what a tick is worth."""
    review(s, True, int(s.now["target"]))
    if stage.view == View.PACKED:
        return _move_target(s, target)
    _stretch_day(s, int(_within_reason(s, balanced_target(s), target.reached - 1)))
    if stage.closes_up:
        _close_up(s)
    return target._replace(makespan=int(s.now["target"]))


def _stretch_day(s: Workspace, target: int) -> None:
    """Pooled: stretch the times at which the stock changes. No order changes, so nothing runs short."""
    if target != s.now["target"]:
        numbers = s.order["visit"][: s.now["visits"]]
        visits = s.visit[numbers]
        events = np.where(visits["side"] == INBOUND, visits["end"] + s.transfer, visits["start"])
        later = np.rint(events * (target / s.now["target"] - 1)).astype(np.int64)
        s.visit["start"][numbers], s.visit["end"][numbers] = visits["start"] + later, visits["end"] + later
        s.now["target"] = target
        review(s, False, target)


def _close_up(s: Workspace) -> None:
    """Pooled: bring all outbound visits forward while that pays. With few moves, they would be slow to get there."""
    target, cost, step = int(s.now["target"]), float(s.now["cost"]), math.ceil(_CLOSING_STEP * s.visit_length)
    for _ in range(_CLOSING_STEPS):
        sooner = int(_within_reason(s, target - step, target))
        if (dearer := review(s, False, sooner)) - cost >= (target - sooner) * s.params["pressure"]:
            review(s, False, target)
            return
        target, cost = sooner, dearer


def _move_target(s: Workspace, aim: Target) -> Target:
    """Packed: steps grow while the slope keeps its side, and shrink when it changes."""
    here, step = int(s.now["target"]), max(1, int(s.visit_length / 50))
    reached = min(aim.reached, int(s.now["makespan"])) if decode(s, False, False) else aim.reached
    slope = (review(s, False, max(1, here - step)) - review(s, False, here + step)) / (2 * step)
    push = math.log(min(5, max(0.2, slope / s.params["pressure"])))
    gain = min(_MOST_GAIN, max(_LEAST_GAIN, aim.gain * (1.4 if push * aim.push > 0 else 0.4)))
    target = _within_reason(s, aim.makespan + s.visit_length * gain * push, reached - step)
    review(s, False, round(target))
    return Target(target, gain, push, reached)


def _within_reason(s: Workspace, target: float, highest: float) -> float:
    """Aiming below a bound only bends the solution toward a day that cannot exist."""
    work, doors = s.truck_count * s.visit_length, s.door_count
    return max(1, int(work / doors) - s.changeover, int(s.now["bound"]), min(target, highest, int(s.now["horizon"])))
