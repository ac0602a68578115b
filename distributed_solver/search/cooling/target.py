"""Choosing the makespan that the local views aim at, and leaning on the rules that stay broken."""

import math

import numpy as np

from ..evaluation.pooled import balanced_target
from ..evaluation.price import decode, refresh, retarget
from ..solution.workspace import FLOOR_PROBES, Workspace
from .state import Target

_LEAST_GAIN, _MOST_GAIN = 0.02, 1.0  # in mean visits, for each review
_CLOSING_STEP = 0.2  # in mean visits
_CLOSING_STEPS = 4  # at most in a review, as each reads the whole day
_WEIGHT_KEPT = 0.95  # of what a rule has gained, from one review to the next


def count_afresh(s: Workspace) -> None:
    s.now["floor_scale"] = min(1.0, FLOOR_PROBES / s.now["target"])
    refresh(s)


def stretch_day(s: Workspace, aim: Target) -> Target:
    """Pooled: stretch all times to the target that the backlog calls for. No order changes, so nothing runs short."""
    count_afresh(s)
    here, target = int(s.now["target"]), _within_reason(s, balanced_target(s), aim.reached - 1)
    if target != here:
        visits = s.order["visit"][: s.now["visits"]]
        s.visit["priority"][visits] = np.rint(s.visit["priority"][visits] * (target / here))
        s.now["target"] = target
        retarget(s, int(target))
    return aim._replace(makespan=target)


def close_up(s: Workspace, aim: Target) -> Target:
    """Pooled: bring all outbound visits forward while that pays. With few moves, they would be slow to get there."""
    target, cost, step = int(s.now["target"]), float(s.now["cost"]), math.ceil(_CLOSING_STEP * s.mean_visit)
    for _ in range(_CLOSING_STEPS):
        sooner = int(_within_reason(s, target - step, target))
        if (dearer := retarget(s, sooner)) - cost >= (target - sooner) * s.params["pressure"]:
            retarget(s, target)
            break
        target, cost = sooner, dearer
    return aim._replace(makespan=target)


def move_target(s: Workspace, aim: Target, weight_growth: float) -> Target:
    """Packed: move the target toward where one tick less would cost as much in broken rules as a tick is worth."""
    here, step = int(s.now["target"]), max(1, int(s.mean_visit / 50))
    count_afresh(s)
    _reweigh(s, weight_growth)
    decode(s)
    reached = aim.reached if s.now["overflow"] else min(aim.reached, int(s.now["makespan"]))
    slope = (retarget(s, max(1, here - step)) - retarget(s, here + step)) / (2 * step)
    push = math.log(min(5, max(0.2, slope / s.params["pressure"])))
    gain = min(_MOST_GAIN, max(_LEAST_GAIN, aim.gain * (1.4 if push * aim.push > 0 else 0.4)))
    target = _within_reason(s, aim.makespan + s.mean_visit * gain * push, reached - step)
    retarget(s, round(target))
    return Target(target, gain, push, reached)


def _within_reason(s: Workspace, target: float, highest: float) -> float:
    """Aiming below the bound only bends the solution toward a day that cannot exist."""
    return max(1, int(s.now["bound"]), min(target, highest))


def _reweigh(s: Workspace, growth: float) -> None:
    """One late truck spoils the makespan however many are on time, so a stubborn fault must come to cost more."""
    for table, fault in ((s.profile, "shortage"), (s.truck, "overlap"), (s.door, "early")):
        table["weight"] = 1 + (table["weight"] - 1) * _WEIGHT_KEPT + growth * (table[fault] > 0)
