"""Choosing the makespan that the local views aim at, and leaning on the rules that stay broken."""

import math

from .evaluation.price import harvest, refresh, retarget
from .stages import PACKED, LocalStage
from .state import Steering
from .workspace import FLOOR_PROBES, Workspace

_LEAST_GAIN, _MOST_GAIN = 0.02, 1.0  # in mean visits, for each review
_WEIGHT_KEPT = 0.95  # of what a rule has gained, from one review to the next


def steer(s: Workspace, stage: LocalStage, steering: Steering) -> Steering:
    """Move the target toward where one tick less would cost as much in broken rules as a tick is worth."""
    here, step = int(s.now["target"]), max(1, int(s.visit_length / 50))
    s.now["floor_scale"] = min(1.0, FLOOR_PROBES / here)
    refresh(s)
    reached = steering.reached
    if stage.view == PACKED:
        _reweigh(s, stage.weight_growth)
        harvest(s)
        if not s.now["overflow"]:
            reached = min(reached, int(s.now["makespan"]))
    slope = (retarget(s, max(1, here - step)) - retarget(s, here + step)) / (2 * step)
    push = math.log(min(5, max(0.2, slope / s.dial["pressure"])))
    gain = min(_MOST_GAIN, max(_LEAST_GAIN, steering.gain * (1.4 if push * steering.push > 0 else 0.4)))
    lowest = max(1, int(s.now["bound"]))  # aiming lower only bends the draft toward a day that cannot exist
    target = max(lowest, min(steering.target + s.visit_length * gain * push, reached - step))
    retarget(s, round(target))
    return Steering(target, gain, push, reached)


def _reweigh(s: Workspace, growth: float) -> None:
    """One late truck spoils the makespan however many are on time, so a stubborn fault must come to cost more."""
    for table, fault in ((s.queue, "shortage"), (s.truck, "overlap"), (s.door, "early")):
        table["weight"] = 1 + (table["weight"] - 1) * _WEIGHT_KEPT + growth * (table[fault] > 0)
