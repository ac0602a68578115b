"""One epoch of annealing or tabu search."""

import time

from ..problem.day import Day
from .chain import Chain, Epoch
from .walker import Walker

_USUAL_RATE = 600_000  # moves a second; only the number of restarts depends on it


def run_epoch(day: Day, chain: Chain, epoch: Epoch) -> Chain:
    began, span = time.monotonic(), max(1e-9, epoch.end - epoch.begin)
    budget = (epoch.seconds * _USUAL_RATE if epoch.seconds else epoch.moves) / span
    walker = Walker(day, chain, epoch.begin, budget, epoch.bound)
    # Short spells let even a small budget pass through every stage.
    spell = max(1, int(budget / 32))
    while epoch.moves and not walker.meets_bound:
        made = walker.evaluations - chain.evaluations
        done = (time.monotonic() - began) / epoch.seconds if epoch.seconds else made / epoch.moves
        if done >= 1 and made:
            break
        progress = epoch.begin + min(done, 1) * span
        walker.advance(min(progress, 1 - 1e-9), spell if epoch.seconds else min(spell, epoch.moves - made))
    return walker.finish()
