"""Choosing the makespan that the local views aim at, and leaning on the rules that stay broken."""

import math

from ..evaluation import PACKED
from ..evaluation.price import decode, refresh, retarget
from ..solution.workspace import FLOOR_PROBES, Workspace
from .stages import LocalStage
from .state import Target

_LEAST_GAIN, _MOST_GAIN = 0.02, 1.0  # in mean visits, for each review
_WEIGHT_KEPT = 0.95  # of what a rule has gained, from one review to the next


def move_target(s: Workspace, stage: LocalStage, aim: Target) -> Target:
    """Move the target toward where one tick less would cost as much in broken rules as a tick is worth."""
    here, step = int(s.now["target"]), max(1, int(s.mean_visit / 50))
    s.now["floor_scale"] = min(1.0, FLOOR_PROBES / here)
    refresh(s)
    reached = aim.reached
    if stage.view == PACKED:
        _reweigh(s, stage.weight_growth)
        decode(s)
        if not s.now["overflow"]:
            reached = min(reached, int(s.now["makespan"]))
    slope = (retarget(s, max(1, here - step)) - retarget(s, here + step)) / (2 * step)
    push = math.log(min(5, max(0.2, slope / s.params["pressure"])))
    gain = min(_MOST_GAIN, max(_LEAST_GAIN, aim.gain * (1.4 if push * aim.push > 0 else 0.4)))
    lowest = max(1, int(s.now["bound"]))  # aiming lower only bends the solution toward a day that cannot exist
    target = max(lowest, min(aim.makespan + s.mean_visit * gain * push, reached - step))
    retarget(s, round(target))
    return Target(target, gain, push, reached)


def _reweigh(s: Workspace, growth: float) -> None:
    """One late truck spoils the makespan however many are on time, so a stubborn fault must come to cost more."""
    for table, fault in ((s.profile, "shortage"), (s.truck, "overlap"), (s.door, "early")):
        table["weight"] = 1 + (table["weight"] - 1) * _WEIGHT_KEPT + growth * (table[fault] > 0)
