"""How a chain spends its budget: in cycles, each of which cools one solution through the stages of a method."""

from typing import NamedTuple

import numpy as np

from . import settings
from .settings import Method, Stage
from .solution import View


class Phase(NamedTuple):
    stage: Stage
    share: float  # of the cycle
    skipped: float = 0.0  # the hot part of the stage that is left out


class Cycle(NamedTuple):
    """`begin` and `end` are shares of the run."""

    begin: float
    end: float
    phases: tuple[Phase, ...]

    def locate(self, progress: float) -> tuple[int, float]:
        """Which phase the run's `progress` falls in, and how far through its stage."""
        left = max(0.0, progress - self.begin) / (self.end - self.begin)
        for index, phase in enumerate(self.phases):
            if left < phase.share or index == len(self.phases) - 1:
                break
            left -= phase.share
        return index, phase.skipped + (1 - phase.skipped) * min(1.0, left / phase.share)


class Situation(NamedTuple):
    progress: float
    budget: float  # about how many moves the whole run has
    trucks: int
    is_first: bool
    reheats: bool  # whether it starts from the best schedule so far


def should_reheat(is_exact: bool, progress: float, random: np.random.Generator) -> bool:
    return random.random() < settings.REHEAT_CHANCE if is_exact else progress > settings.REHEAT_AFTER


def plan_cycle(method: Method, now: Situation) -> Cycle:
    may_be_exact = method is settings.EXACT or now.trucks < settings.LARGE_TRUCKS
    stages = [(stage, share) for stage, share in method.stages if may_be_exact or stage.view != View.EXACT]
    phases = [Phase(stage, share / sum(share for _, share in stages)) for stage, share in stages]
    end = _cycle_end(now, method.moves_per_pair)
    if method is settings.EXACT and not now.reheats:
        melting = min(0.5, (settings.MELTING_TRUCKS / now.trucks) ** 3)
        phases = [Phase(settings.MELTING, melting), phases[0]._replace(share=1 - melting)]
    elif method is not settings.EXACT and now.is_first and now.reheats:  # a schedule that the user gave
        last = [phase for phase in phases if phase.stage.view != View.EXACT][-1]
        phases, end = [Phase(last.stage, 1, 0.4)], min(1, now.progress + settings.INITIAL_SHARE)
    elif now.reheats:
        cycles_left = round((1 - now.progress) / (end - now.progress))
        phases[0] = phases[0]._replace(skipped=settings.REHEAT_SKIPS[cycles_left % len(settings.REHEAT_SKIPS)])
    return Cycle(now.progress, end, tuple(phases))


def _cycle_end(now: Situation, moves_per_pair: int) -> float:
    """What is left of the run is cut into equal cycles, each with at least enough moves."""
    left = 1 - now.progress
    share = left / max(1, int(left * now.budget / (moves_per_pair * now.trucks**2)))
    if now.is_first and share > 3 * settings.FIRST_SHARE and settings.FIRST_SHARE * now.budget > 100 * now.trucks:
        share = (
            settings.FIRST_SHARE
        )  # a good schedule early, for those who interrupt and for days that meet their bound
    return now.progress + share
