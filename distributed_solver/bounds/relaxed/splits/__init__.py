"""The relaxation for paper days with several docks, which prices each part of a split load where and when it moves."""

from collections.abc import Iterator

import numpy as np

from ....problem.encoding import Encoding
from ....problem.instance import SIDES
from ...proof import Bound, Proof, Task
from ...words import dock_names, time_of
from ..bottleneck import peak
from ..budget import Budget
from .ascent import Ascent
from .lagrangian import Lagrangian, Prices
from .partners import Partners
from .routes import Routes
from .starts import PERIODS

MOST_STEPS, ENOUGH_STEPS = 700, 300  # phases are made as fine as leaves time for enough steps
PHASES = range(4, 33)
LONGEST_STEP = 0.2  # seconds, which also limits memory
ROUND, CHECK_STEPS = 10, 1  # the steps between two checks of the prices, and as many as a check takes
LEAST_STRIDE = 5e-4  # of the deadline, where ticks are fine
HOPELESS, VERDICT_SHARE = 0.01, 0.6  # an ascent ends if its margin is this share of the deadline short by then
DEAR = 0.8  # of the highest price of a door: docks with as much are named


def split_proofs(task: Task, cutoffs: list[int]) -> Iterator[Proof]:
    """One ascent serves for all deadlines: whenever its prices rule one out, they are stretched to a later one."""
    day, budget, proof = task.encoding.day, Budget(task), Proof(task.lower_bound)
    routes = Routes(day)
    longest_step = min(budget.seconds_left() / ENOUGH_STEPS, LONGEST_STEP)
    phases = max((n for n in PHASES if _step_seconds(routes, n) <= longest_step), default=PHASES[0])
    relaxation = Lagrangian(day, routes, Partners(day, routes), task.lower_bound, phases)
    ascent = Ascent(relaxation)
    for shares in _rounds(budget, _step_seconds(routes, phases)):
        while (margin := relaxation.margin(ascent.prices)) > 0:
            found = Bound(relaxation.deadline + 1, _bottleneck(task.encoding, relaxation, ascent.prices))
            yield (proof := proof._replace(lower_bound=found.cost, bottleneck=found))
            # The margin falls by about a tick for each tick added, so half of it is a safe stride.
            relaxation = relaxation.by(found.cost + int(max(min(margin / 2, found.cost), LEAST_STRIDE * found.cost)))
        is_hopeless = ascent.share >= VERDICT_SHARE and margin < -HOPELESS * relaxation.deadline
        if is_hopeless or proof.lower_bound >= min(cutoffs, default=np.inf):
            return
        for share in shares:
            ascent.step(relaxation, share)


def _rounds(budget: Budget, step_seconds: float) -> Iterator[list[float]]:
    """For each step of a round, how much has passed: of the steps, or of the time if that ends sooner."""
    round_seconds, seconds = (ROUND + CHECK_STEPS) * step_seconds, budget.seconds_left()
    for first in range(0, MOST_STEPS, ROUND):
        if (left := budget.seconds_left()) < round_seconds * (1 if budget.is_counted else 2):
            break
        budget.charge(round_seconds)
        by_time = 1 - left / seconds if seconds < np.inf else 0
        yield [max((first + step) / MOST_STEPS, by_time) for step in range(ROUND)]
    yield []  # for a last check


def _step_seconds(routes: Routes, phases: int) -> float:
    """About, on one core."""
    kinds = routes.doors.shape[1]
    by_phase = routes.units.size + 2 * kinds * len(routes.unit_line)
    return 1e-3 + 3.5e-8 * (phases * by_phase + 8 * PERIODS * kinds * len(routes.sizes))


def _bottleneck(encoding: Encoding, relaxation: Lagrangian, prices: Prices) -> str:
    """For each side, the docks whose doors cost most, and when."""
    rents, named = (prices.doors + prices.all_doors[:, None]) * relaxation.widths, []
    for side in np.argsort(-rents.sum(axis=2).max(axis=1)):
        by_dock = rents[side, relaxation.routes.kind_of_dock]
        docks = np.flatnonzero(by_dock.sum(axis=1) >= DEAR * by_dock.sum(axis=1).max())
        if by_dock.any():
            since, until = (time_of(encoding, relaxation.starts.edges[n]) for n in peak(by_dock[docks].sum(axis=0)))
            named.append(f"the {SIDES[side]} doors of {dock_names(encoding, docks)} from {since} to {until}")
    return f"trucks compete most for {', and next for '.join(named)}"
